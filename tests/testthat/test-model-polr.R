skip_if_not_installed("MASS")
trial <- model_trial()

test_that("each polr link gives predict()'s laws, and vcov()'s spread", {
  trial$age <- (trial$age - 50) / 10
  for (method in names(polr_links)) {
    model <- MASS::polr(grade ~ arm + age, trial, method = method, Hess = TRUE)
    each <- vapply(levels(trial$arm), function(arm) {
      trial$arm[] <- arm
      predict(model, trial, type = "probs")
    }, matrix(0, 300, 4))
    x <- marginals_model(model, trial, "arm")
    expect_equal(x$law$prob, c(aperm(each, c(2, 3, 1))))
    expect_identical(x$law$value, rep(c(1, 2, 3, 4), 900))

    # Expected and observed information agree only roughly in a sample.
    sample <- drawn_parameters(model, trial, 4000, 1)
    spread <- apply(cbind(sample$coefficients[, -1], sample$cuts), 2, sd)
    expect_lt(max(abs(spread / sqrt(diag(vcov(model))) - 1)), 0.15)
  }
})

test_that("draws are laws over the points, in the order of the utilities", {
  model <- MASS::polr(grade ~ arm * site + age, trial)
  utility <- c(best = 0, poor = 9, good = 1, fair = 5)
  x <- marginals_model(model, trial, arm, ~site, utility = utility, seed = 1)
  plain <- marginals_model(model, trial, arm, ~site, seed = 1)
  reversed <- c(outer(4:1, 4 * 0:5, `+`))
  expect_identical(x$law$value, rep(c(0, 1, 5, 9), 6))
  expect_identical(x$law$prob, plain$law$prob[reversed])
  expect_identical(x$posterior$prob, plain$posterior$prob[reversed, ])
  expect_equal(c(rowsum(x$posterior$prob, rep(1:6, each = 4))), rep(1, 12000))
  expect_lt(max(abs(rowMeans(x$posterior$prob) - x$law$prob)), 0.01)
  for (utility in list(1:3, c(a = 1, b = 2, c = 3, d = 4), c(1:3, NA))) {
    expect_error(
      marginals_model(model, trial, arm, utility = utility),
      class = "harmpriority_error_argument"
    )
  }
})

test_that("case weights count patients, and offsets are used", {
  model <- MASS::polr(Sat ~ Infl + Type, MASS::housing, weights = Freq)
  x <- marginals_model(model, MASS::housing, "Infl", ~1, draws = 0)
  expect_equal(x$cells$n, unname(c(xtabs(Freq ~ Infl, MASS::housing))))

  model <- MASS::polr(grade ~ arm + offset(lead), trial)
  x <- marginals_model(model, trial, "arm")
  own <- matrix(x$law$prob, 4)[, x$cells$n == 1]
  expect_equal(t(own), unname(fitted(model)))
})
