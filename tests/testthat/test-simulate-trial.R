# One trial with `times` patients for each of the fit's.
larger_trial <- function(fit, truth, times = 1000) {
  design <- trial_design(fit$marginals)
  design$count <- times * design$count
  design$cells$n <- times * design$cells$n
  simulate_rows(design, new_truth(truth, fit))
}

estimated_means <- function(fit, rows) {
  law <- estimate_laws(fit$marginals$estimator, rows, FALSE)$law
  cell_means(list(cells = rows$cells, law = law))$mean
}

test_that("a large simulated trial gives the truth back", {
  withr::local_seed(1)
  trial <- six_cell_trial()
  fits <- fit_each_outcome(trial, draws = 0)
  trial$state <- factor(
    trial$event * (1 + trial$id %% 2), 0:2, c("censored", "relapse", "death")
  )
  fits$competing <- suppressWarnings(harm_priority(
    Surv(time, state) ~ arm | group, trial, draws = 0,
    outcome = outcome_survival(10, cause = "relapse")
  ))
  for (fit in fits) {
    marginals <- fit$marginals
    margin <- 0.03 * stats::sd(pmin(marginals$rows$values[[1]], 10))
    expect_within(
      estimated_means(fit, larger_trial(fit, "fitted")),
      cell_means(marginals)$mean, margin
    )
  }
  expect_refused(simulate_recovery(fits$competing), "competing events")
  expect_refused(
    simulate_policy(fits$competing, 1, truth = fits$survival$marginals),
    "competing events"
  )
  null <- estimated_means(fits$empirical, larger_trial(fits$empirical, "null"))
  pooled <- as.vector(tapply(trial$score, trial$group, mean))
  expect_within(null, rep(pooled, each = 3), 0.03)
})

test_that("a trial keeps its sizes, weights and censoring", {
  withr::local_seed(2)
  trial <- six_cell_trial()
  for (formula in c(good ~ arm | group, score ~ arm | group)) {
    fit <- harm_priority(formula, trial, weights = id %% 4 + 1, draws = 0)
    rows <- larger_trial(fit, "null", 1)
    expect_equal(sum_by(rows$count, rows$cell, 6), rep(30, 6))
    expect_equal(effective_counts(rows)$size, fit$marginals$cells$effective_n)
  }
  fit <- fit_each_outcome(trial, draws = 0, types = "survival")[[1]]
  rows <- larger_trial(fit, "fitted")
  lost <- rows$values[[2]] == 0 & rows$values[[1]] < 10
  expect_within(
    sum_by(rows$count * lost, rows$cell, 6) / 30000,
    colMeans(matrix(!trial$event & trial$time < 10, 30)), 0.01
  )
})
