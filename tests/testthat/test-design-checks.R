test_that("what can't be combined is refused by name", {
  withr::local_seed(1)
  data <- cluster_trial()
  fits <- list(
    clusters = harm_priority(good ~ arm, data, cluster = school, draws = 0),
    each = harm_priority(good ~ arm | each(sex, stage), data, draws = 0),
    imputation = harm_priority(good ~ arm, impute_at_random(data), draws = 0)
  )
  for (name in names(fits)) {
    expect_refused(simulate_recovery(fits[[name]]), name, "design")
    expect_refused(simulate_policy(fits[[name]], 0.1), name, "design")
  }
  pooled <- function(formula, ...) {
    harm_priority(formula, data, pooling = "partial", ...)
  }
  expect_refused(pooled(good ~ arm, cluster = school), "cluster", "pooling")
  expect_refused(pooled(good ~ arm | each(sex, stage)), "each", "pooling")
})
