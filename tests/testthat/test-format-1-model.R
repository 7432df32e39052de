test_that("each format-1 predictor scores new patients as it did", {
  for (package in c("MASS", "mgcv", "quantreg", "rstantools")) {
    skip_if_not_installed(package)
  }
  # Written by data-raw/saved-predictors.R.
  saved <- readRDS(test_path("fixtures", "predictors-1.rds"))
  toy_bayesian(NULL)
  for (policy in saved$policies) {
    x <- open_object(policy, "harm_policy")$fit$marginals
    expect_equal(predict_marginals(x, saved$patients)$marginals$law, x$law)
  }
  expect_equal(lapply(saved$policies, predict, saved$patients), saved$predicted)
})
