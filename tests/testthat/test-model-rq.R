trial <- model_trial()

test_that("quantile regression gives sorted quantiles and no draws", {
  skip_if_not_installed("quantreg")
  taus <- (1:20 - 0.5) / 20
  model <- suppressWarnings(quantreg::rq(
    score ~ arm * age + site, taus, trial,
    contrasts = list(site = "contr.sum")
  ))
  model$contrasts <- list(site = "contr.sum")
  each <- vapply(levels(trial$arm), function(arm) {
    trial$arm[] <- arm
    predict(model, trial)
  }, matrix(0, 300, 20))
  model$contrasts <- NULL
  expect_message(
    x <- marginals_model(model, trial, "arm"),
    class = "harmpriority_message_crossed"
  )
  quantiles <- aperm(each, c(1, 3, 2))
  expected <- suppressMessages(marginals_quantile(quantiles, taus))
  expect_equal(x$law, expected$law)

  suppressMessages(expect_message(
    pooled <- marginals_model(model, trial, "arm", ~site),
    class = "harmpriority_message_no_posterior"
  ))
  expect_null(pooled$posterior)
  expect_match(pooled$outcome$posterior, "none, as quantile regression")
  means <- rowsum(apply(each, c(1, 3), mean), trial$site) / c(table(trial$site))
  expect_equal(mean_each(pooled), c(t(means)))

  expect_error(
    marginals_model(quantreg::rq(score ~ arm * age, data = trial), trial, arm),
    "tau",
    class = "harmpriority_error_model"
  )
})

test_that("contrasts are those of the fit, whatever the options are now", {
  skip_if_not_installed("quantreg")
  fit_under <- function(contrast, ...) {
    withr::local_options(contrasts = c(contrast, "contr.poly"))
    quantreg::rq(score ~ arm + age, c(0.21, 0.52, 0.83), trial, ...)
  }
  expected <- marginals_model(fit_under("contr.treatment"), trial, "arm")
  models <- list(fit_under("contr.sum"), fit_under("contr.sum", method = "fn"))
  withr::local_options(contrasts = c("contr.helmert", "contr.poly"))
  expect_equal(marginals_model(models[[1]], trial, "arm")$law, expected$law)
  expect_refused(marginals_model(models[[2]], trial, "arm"), "reproduce")
})
