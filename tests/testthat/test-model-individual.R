trial <- model_trial()
model <- glm(cured ~ arm * site + poly(age, 2), binomial, trial)

test_that("each row is a group, counted at its own arm", {
  x <- marginals_model(model, trial[c(5, 9), ], "arm")
  expect_identical(x$cells$groups, c("5", "9"))
  expect_identical(x$cells$arms, c("ctl", "b", "a"))
  expect_identical(x$cells$n, c(diag(3)[, trial$arm[c(5, 9)]]))
  expect_null(x$posterior)
  expect_identical(x$origin$kind, "model")
  rownames(trial) <- paste0("p", 1:300)
  x <- marginals_model(model, trial[-1], "arm")
  expect_identical(x$cells$groups, rownames(trial))
  expect_null(x$cells$n)
})

test_that("draws for each patient spread as predict()'s standard errors", {
  model <- lm(score ~ arm + age, trial)
  few <- trial[c(1, 2, 1), ]
  x <- marginals_model(model, few, "arm", draws = 4000, seed = 1)
  own <- all_draws(x)$mean[x$cells$n == 1, ]
  expected <- unname(predict(model, few, se.fit = TRUE)$se.fit)
  expect_equal(apply(own, 1, sd), expected, tolerance = 0.04)
  expect_identical(own[1, ], own[3, ])
  expect_equal(rowMeans(all_draws(x)$sd), x$law$sd, tolerance = 0.01)
  expect_error(
    marginals_model(model, model_trial(2000), "arm", draws = 10),
    class = "harmpriority_error_limit"
  )
})

test_that("new patients are predicted, with their rows and arms", {
  x <- marginals_model(model, trial, "arm")
  new <- data.frame(
    arm = c("A ", "b", "ctl"), site = "south", age = c(30, NA, 70)
  )
  result <- predict_marginals(x, new)
  expect_identical(result$row, c(1L, 3L))
  expect_identical(result$arm, c(3L, 1L))
  expect_identical(result$marginals$cells$arms, x$cells$arms)
  expected <- predict_arms(model, new[-2, ], x$cells$arms, type = "response")
  expect_equal(result$marginals$law$prob, c(t(expected)))
  expect_null(predict_marginals(x, new[-1])$arm)
  class <- "harmpriority_error_level"
  expect_error(predict_marginals(x, within(new, arm <- "z")), class = class)
  expect_error(predict_marginals(x, within(new, site <- "z")), class = class)
  expect_error(
    predict_marginals(x, new[-3]),
    class = "harmpriority_error_column"
  )
  expect_error(predict_marginals(x, 1), class = "harmpriority_error_argument")
})

fit_beside_data <- function(trial) {
  ballast <- numeric(1.25e7)
  degree <- 2
  decades <- function(x) x / 10
  trial$site <- factor(trial$site)
  models <- list(
    glm(cured ~ arm * poly(decades(age), degree), binomial("probit"), trial),
    lm(score ~ arm + splines::ns(age, 3) + site, trial),
    mgcv::gam(score ~ arm + s(age) + s(site, bs = "re"), data = trial),
    MASS::polr(grade ~ arm + decades(age), trial),
    quantreg::rq(score ~ arm + decades(age), c(0.11, 0.52, 0.93), trial)
  )
  stopifnot(length(ballast) > 0, degree == 2, is.function(decades))
  lapply(models, marginals_model, data = trial, arm = "arm")
}

test_that("predictors are small, and work in a new process", {
  for (package in c("mgcv", "MASS", "quantreg", "callr")) {
    skip_if_not_installed(package)
  }
  fits <- suppressWarnings(fit_beside_data(trial))
  for (x in fits) {
    expect_lt(length(serialize(x$origin, NULL)), 1e5)
  }
  skip_on_cran()
  expect_equal(predict_elsewhere(fits, trial), lapply(fits, `[[`, "law"))
})
