gain_draws <- function(fit) {
  means <- mean_draws(fit, fit$draws)
  means[2, ] - means[1, ]
}

test_that("the awards trial has its cluster-robust standard error", {
  env <- new.env()
  load(trial_path("AchievementAwardsRCT.RData"), env)
  pupils <- env$AchievementAwardsRCT
  fit <- function(...) {
    harm_priority(
      Bagrut_status ~ treated, pupils, subset = year == "2001", seed = 1, ...
    )
  }
  clustered <- expect_silent(fit(cluster = school_id))
  expect_identical(tidy(clustered), tidy(fit()))
  expect_equal(round(tidy(clustered)$gain[1], 3), 0.047)
  expect_equal(round(sd(gain_draws(fit())), 3), 0.014)
  # CR2 gives 0.0489 on 27 degrees of freedom, so an interval of 0.100 each way.
  limits <- quantile(gain_draws(clustered), c(0.025, 0.975), names = FALSE)
  expect_equal(diff(limits) / 2, qt(0.975, 27) * 0.0489, tolerance = 0.05)
  expect_gt(glance(clustered)$p_no_effect, 0.2)
  expect_match(printed(clustered), "allow for 39 clusters")
})

test_that("every outcome type has the jackknife's variance over clusters", {
  withr::local_seed(1)
  for (crossed in c(FALSE, TRUE)) {
    data <- cluster_trial(60, c(8, 12, 16), crossed = crossed)
    for (type in design_outcomes()) {
      fit <- fit_design(type, arm, data, cluster = school, draws = 0)
      rows <- fit$marginals$rows
      without <- stack_rows(rows, rows$count * outer(rows$cluster, 1:60, "!="))
      outcome <- fit$marginals$estimator$outcome
      law <- tally_outcome(outcome, without, "empirical")
      gain <- diff(matrix(cell_means(c(law, without["cells"]))$mean, 2))
      fit$draws <- 2000
      expect_equal(
        sd(gain_draws(fit)), sqrt(59 / 60 * sum((gain - mean(gain))^2)),
        tolerance = 0.07
      )
    }
  }
})

test_that("95% intervals cover with few clusters, where plain ones do not", {
  withr::local_seed(2)
  missed <- function(clusters, shared, power = NULL) {
    power <- power %||% cluster_power(clusters, clusters * (2 - shared))
    errors <- function(key) {
      shares <- bootstrap_shares(list(
        shape = rep(1, clusters), power = power, entries = clusters,
        points = clusters, unit = 1:clusters, point = 1:clusters,
        mass = rep(1, clusters), prior = numeric(clusters)
      ), 0, 600, key)
      matrix(rnorm(3000 * clusters), 3000) %*% shares
    }
    above <- rowMeans(errors(1) > if (shared) 0 else errors(2))
    mean(abs(above - 0.5) > 0.475)
  }
  rates <- c(missed(6L, FALSE), missed(20L, FALSE), missed(12L, TRUE))
  expect_true(all(rates > 0.035 & rates < 0.07))
  expect_gt(missed(6L, FALSE, power = 1), 0.1)
})

test_that("counts by cluster give the fit of their patients", {
  withr::local_seed(3)
  data <- cluster_trial()
  totals <- aggregate(cbind(good, n = 1) ~ school + arm, data, sum)
  by_patient <- harm_priority(
    good ~ arm, data, cluster = school, draws = 100, seed = 1
  )
  by_count <- harm_priority(
    cbind(good, n - good) ~ arm, totals, cluster = school, draws = 100, seed = 1
  )
  expect_identical(gain_draws(by_count), gain_draws(by_patient))
})

test_that("too few clusters are named, in a warning and in the printout", {
  withr::local_seed(4)
  fit <- function(data) harm_priority(y ~ arm, data, cluster = school, seed = 1)
  expect_silent(fit(cluster_trial(10)))
  few <- "harmpriority_warning_few_clusters"
  expect_warning(small <- fit(cluster_trial(9)), "A \\(4\\)", class = few)
  expect_match(printed(small), "Too few clusters in 1 cell: A \\(4\\)")
  expect_warning(
    fit(cluster_trial(12, c(200, rep(10, 11)))), "6, very unequal", class = few
  )
  two <- cluster_trial(2, 30)
  expect_warning(lone <- fit(two), "taken as independent", class = few)
  expect_equal(
    sd(gain_draws(lone)), sd(gain_draws(harm_priority(y ~ arm, two, seed = 1))),
    tolerance = 0.04
  )
  expect_identical(glance(lone)$p_no_effect, 1)
  expect_refused(
    fit(cluster_trial(1, crossed = TRUE)), "the same cluster", "design"
  )
})

test_that("a saved fit has no cluster's name, and does not grow with draws", {
  withr::local_seed(5)
  data <- cluster_trial()
  data$school <- paste("Hillside", data$school)
  saved <- function(draws) {
    fit <- harm_priority(good ~ arm, data, cluster = school, draws = draws)
    serialize(fit, NULL)
  }
  expect_length(grepRaw("Hillside", saved(100), fixed = TRUE), 0)
  expect_equal(length(saved(20000)), length(saved(100)), tolerance = 0.01)
  expect_lt(length(saved(100)), 2e4)
})
