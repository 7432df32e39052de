skip_if_not_installed("rstantools")
trial <- transform(model_trial(120), k = rep(2:4, 40))

chances <- function(data, k = 0) {
  plogis(outer(1:4 / 4, as.integer(data$arm) - data$age / 50 - k / 5))
}

# What brms 2.18 makes: a list of formulas; data that are the columns in use,
# with their terms and any `Intercept`; and expected counts, not chances.
mock_brms <- function(formula, family, epred, data = trial, calls = NULL) {
  data$Intercept <- 1
  data <- data[intersect(all.vars(formula), names(data))]
  attr(data, "terms") <- terms(reformulate(c(names(data), calls)))
  registerS3method(
    "family", "mock_brms", function(object, ...) object$family,
    envir = asNamespace("stats")
  )
  model <- toy_bayesian(
    epred,
    formula = structure(list(formula = formula), class = "brmsformula"),
    family = list(family = family, link = "logit"), data = data
  )
  structure(model, class = c("mock_brms", "toy_bayesian", "brmsfit"))
}

pooled <- function(model, data = trial) marginals_model(model, data, "arm", ~1)

by_hand <- function(weight = rep(1, 120), ...) {
  vapply(levels(trial$arm), USE.NAMES = FALSE, function(arm) {
    trial$arm[] <- arm
    weighted.mean(colMeans(chances(trial, ...)), weight)
  }, 1)
}

test_that("the event of bernoulli() is the second value", {
  trial$cured <- trial$cured + 1
  x <- pooled(mock_brms(cured ~ arm + age, "bernoulli", chances, trial), trial)
  expect_match(x$outcome$text, 'cured = "2"')
  expect_identical(x$origin$response$outcome$settings$event, "2")
})

test_that("trials may be a covariate too, or a constant", {
  counts <- function(data) chances(data, data$k) * rep(data$k, each = 4)
  x <- pooled(mock_brms(cured | trials(k) ~ arm + age + k, "binomial", counts))
  expect_equal(x$law$prob, by_hand(trial$k, trial$k))
  expect_identical(sum(x$cells$n), 360)

  four <- function(data) 4 * chances(data)
  x <- pooled(mock_brms(cured | trials(4) ~ arm + age, "binomial", four))
  expect_equal(x$law$prob, by_hand())
  expect_identical(sum(x$cells$n), 480)
})

test_that("weights weight the average, and reserved names are not columns", {
  formula <- cured | weights(lead) ~ 0 + Intercept + arm + age + (1 | p | site)
  x <- pooled(mock_brms(formula, "bernoulli", chances))
  expect_equal(x$law$prob, by_hand(trial$lead))
})

test_that("terms that change the law, or join the rows, are refused by name", {
  refused <- function(formula, name, ...) {
    expect_refused(pooled(mock_brms(formula, "gaussian", chances, ...)), name)
  }
  refused(score | trunc(lb = 0) ~ arm, "trunc")
  refused(score | weights(k) + resp_se(lead) ~ arm, "se\\(")
  refused(score ~ arm + ar(gr = site), "ar\\(")
  refused(
    score ~ arm + I(age - mean(age)), "each row", calls = "I(age - mean(age))"
  )
})
