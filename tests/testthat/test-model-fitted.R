trial <- model_trial()
logistic <- glm(cured ~ arm + age, binomial, trial)

test_that("a class that only inherits from a known one is not taken for it", {
  .S3method("vcov", "own_variance", function(object, ...) diag(4))
  model <- structure(logistic, class = c("own_variance", "glm", "lm"))
  expect_refused(marginals_model(model, trial, "arm"), "own_variance", "model")

  class(model)[1] <- "mere_tag"
  expect_warning(
    x <- marginals_model(model, trial, "arm"), "mere_tag",
    class = "harmpriority_warning_class"
  )
  expect_identical(x$law, marginals_model(logistic, trial, "arm")$law)

  skip_if_not_installed("MASS")
  robust <- MASS::rlm(score ~ arm, trial)
  expect_refused(marginals_model(robust, trial, "arm"), "rlm", "model")
})

test_that("a fit is checked on all its rows, and on its own scale", {
  last <- logistic
  last$fitted.values[300] <- 0.999
  link <- make.link("probit")
  link$name <- "logit"
  for (model in list(last, glm(cured ~ arm + age, binomial(link), trial))) {
    expect_refused(marginals_model(model, trial, "arm"), "reproduce", "model")
  }
})

test_that("a frame that was not kept is rebuilt only from unchanged rows", {
  skip_if_not_installed("MASS")
  expected <- marginals_model(MASS::polr(grade ~ arm + age, trial), trial, arm)
  changing <- trial
  model <- MASS::polr(grade ~ arm + age, changing, model = FALSE)
  changing$age <- rev(changing$age)
  expect_equal(marginals_model(model, trial, arm)$law, expected$law)
  expect_refused(marginals_model(model, changing, arm), "model = TRUE", "model")

  # Draws under separation need the fit's own design.
  trial$cured[trial$arm == "b"] <- 0
  changing <- trial
  bare <- glm(cured ~ arm + age, binomial, changing, model = FALSE)
  models <- list(bare, update(bare, model = TRUE))
  changing$age <- rev(changing$age)
  pooled <- suppressMessages(lapply(models, marginals_model, trial, "arm", ~1,
    draws = 9, seed = 1
  ))
  expect_equal(pooled[[1]]$posterior, pooled[[2]]$posterior)
})
