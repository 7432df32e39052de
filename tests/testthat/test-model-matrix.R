trial <- model_trial()

# Cells x draws of f(expected outcome), averaged by site in plain R.
average_by_hand <- function(model, sample, f = identity) {
  do.call(rbind, lapply(split(trial, trial$site), function(patients) {
    t(vapply(levels(trial$arm), USE.NAMES = FALSE, function(arm) {
      patients$arm[] <- arm
      x <- model.matrix(~ arm + lead, patients)
      eta <- x %*% t(sample$coefficients) + patients$cured / 10
      colMeans(f(family(model)$linkinv(eta)))
    }, numeric(sample$draws)))
  }))
}

test_that("binary draws equal a plain-R average, for every link", {
  for (link in c("logit", "probit", "cloglog", "cauchit")) {
    model <- glm(
      score > 10 ~ arm + lead + offset(cured / 10), binomial(link), trial
    )
    x <- marginals_model(model, trial, "arm", ~site, draws = 150, seed = 3)
    sample <- drawn_parameters(model, trial, 150, 3)
    expected <- average_by_hand(model, sample)
    expect_equal(x$posterior$prob, expected, tolerance = 1e-13)
  }
})

test_that("normal draws have the exact pooled mean and SD", {
  for (link in c("identity", "log", "inverse")) {
    model <- glm(score ~ arm + lead + offset(cured / 10), gaussian(link), trial)
    x <- marginals_model(model, trial, "arm", ~site, draws = 70, seed = 3)
    sample <- drawn_parameters(model, trial, 70, 3)
    mean <- average_by_hand(model, sample)
    variance <- average_by_hand(model, sample, function(y) y^2) - mean^2 +
      rep(sample$sd^2, each = 6)

    cell <- rep(1:6, x$law$size)
    value <- x$posterior$shift[cell, ] + x$posterior$scale[cell, ] * x$law$value
    moment <- function(y) unname(rowsum(y * x$law$prob, cell))
    expect_equal(moment(value), mean)
    expect_equal(moment((value - mean[cell, ])^2), variance)
  }
})

test_that("ordinal draws equal a plain-R average, for every link", {
  skip_if_not_installed("MASS")
  for (method in names(polr_links)) {
    model <- MASS::polr(grade ~ arm + lead, trial, method = method)
    x <- marginals_model(model, trial, "arm", ~1, draws = 3, seed = 1)
    sample <- drawn_parameters(model, trial, 3, 1)
    model$coefficients[] <- sample$coefficients[2, -1]
    model$zeta[] <- sample$cuts[2, ]
    everyone <- within(trial, arm[] <- "b")
    expected <- colMeans(predict(model, everyone, type = "probs"))
    expect_equal(x$posterior$prob[5:8, 2], unname(expected))
  }
})

test_that("blocks do not change the draws", {
  model <- glm(cured ~ arm + age, binomial, trial)
  fitted <- read_glm(model, trial)
  fitted$sampler <- function(draws, ...) {
    beta <- matrix(coef(model), draws, 4, byrow = TRUE)
    list(draws = draws, coefficients = beta, text = "fixed")
  }
  request <- read_request(trial, rlang::quo("arm"), ~site, FALSE, 7e4, NULL)
  x <- model_marginals(fitted, request)
  expect_equal(x$posterior$prob[, 7e4], x$law$prob)
})

test_that("a large mean does not cancel the variance", {
  scales <- lapply(c(0, 1e8), function(shift) {
    model <- lm(score + shift ~ arm + age, trial)
    marginals_model(model, trial, "arm", ~site, seed = 1)$posterior$scale
  })
  expect_equal(scales[[2]], scales[[1]], tolerance = 1e-6)
})

test_that("threads and vectors leave every bit of the draws alone", {
  model <- glm(cured ~ arm + age, binomial, trial)
  drawn <- function(...) {
    withr::local_options(...)
    marginals_model(model, trial, "arm", ~site, draws = 99, seed = 1)$posterior
  }
  one <- drawn(harmpriority.threads = 1)
  expect_identical(drawn(harmpriority.threads = 2), one)
  expect_identical(drawn(harmpriority.avx2 = FALSE), one)
})

test_that("the vector code for exp() holds over the range of doubles", {
  eta <- c(-1e6, -800, -650, seq(-40, 40, 0.37), 650, 800, 1e6)
  for (link in c("logit", "loglog", "log")) {
    sums <- sum_linked(
      list(x = cbind(eta), offset = 0 * eta),
      list(link = link, family = list(moments = FALSE)),
      list(draws = 1, coefficients = matrix(1), centre = 0),
      rep(1, length(eta)), seq_along(eta)
    )
    expected <- pmin(inverse_links[[link]](eta), 1)
    expect_lt(max(abs(sums - expected)), 1e-15)
    small <- expected > 1e-20
    expect_lt(max(abs(sums / expected - 1)[small]), 1e-12)
  }
})
