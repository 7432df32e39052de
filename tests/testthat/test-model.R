trial <- model_trial()
logistic <- glm(cured ~ arm * site + age, binomial, trial)

test_that("the arm may be a string, a bare name or a formula", {
  x <- marginals_model(logistic, trial, "arm")
  expect_identical(x$origin$arm_term, quote(arm))
  site <- "arm"
  expect_equal(marginals_model(logistic, trial, arm), x)
  expect_equal(marginals_model(logistic, trial, ~arm), x)
  expect_equal(marginals_model(logistic, trial, site), x)
})

test_that("other models are pointed to the known-law functions", {
  others <- list(
    loess(score ~ age, trial), NULL, 1, "glm", trial,
    glm(score ~ arm, Gamma, trial), lm(cbind(score, age) ~ arm, trial),
    glm(lead ~ arm, quasibinomial, trial),
    lm(score ~ arm, trial[!duplicated(trial$arm), ]),
    glm(score ~ arm, gaussian(make.link("sqrt")), trial)
  )
  for (model in others) {
    expect_error(
      marginals_model(model, trial, "arm"), "marginals_binary",
      class = "harmpriority_error_model"
    )
  }
})

test_that("misspelt and missing arguments are errors", {
  class <- "harmpriority_error_argument"
  expect_error(
    marginals_model(logistic, trial, "arm", extrapolat = TRUE), "extrapolat",
    class = class
  )
  expect_error(marginals_model(logistic, trial, arm, util = 1), class = class)
  expect_error(marginals_model(logistic, trial), class = class)
  expect_error(marginals_model(logistic), class = class)
  expect_error(marginals_model(), class = class)
  expect_error(marginals_model(logistic, trial, arm, by = site), class = class)
})

test_that("malformed arguments end in a classed error", {
  names <- list(NA_character_, "", "{no}", 1, cured ~ site, ~no, character())
  odd <- list(
    data = list(NULL, diag(2), as.list(trial), trial[0, ]),
    arm = c(names, list(c("arm", "site"), ~ arm + site)),
    by = c(names, list(~., ~ site | age, ~ max(age))),
    extrapolate = list(NA), draws = list(-1, 2.5, 1e9), seed = list("a", 1e10)
  )
  good <- list(model = logistic, data = trial, arm = "arm", by = ~site)
  for (name in names(odd)) {
    for (x in odd[[name]]) {
      expect_error(
        do.call(marginals_model, replace(good, name, list(x))),
        class = "harmpriority_error"
      )
    }
  }
})

test_that("a damaged model gives a result or a classed error", {
  parts <- c("coefficients", "terms", "family", "qr", "xlevels", "model", "y")
  for (part in parts) {
    for (value in list(NULL, "x")) {
      model <- logistic
      model[[part]] <- value
      result <- tryCatch(
        suppressWarnings(marginals_model(model, trial, arm, ~site, draws = 2)),
        harmpriority_error = identity
      )
      expect_s3_class(result, c("harm_marginals", "harmpriority_error"))
    }
  }
})
