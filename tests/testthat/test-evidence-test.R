p_of <- function(...) no_effect_p(quietly(harm_priority(..., draws = 0)))

# Three Monte Carlo standard errors of a p-value from 4,999 permutations.
permutation_error <- function(p) 3 * sqrt(p * (1 - p) / 4999) + 2e-4

test_that("two arms get the exact conditional test", {
  events <- 0:9
  chance <- stats::dhyper(events, 9, 13, 10)
  extreme <- abs(events - 90 / 22) >= abs(2 - 90 / 22) - 1e-9
  p <- no_effect_p(fit_counts(c(2, 7), c(10, 12), draws = 0))
  expect_within(p, sum(chance[extreme]), permutation_error(p))
})

test_that("amounts get the p-value of all their arrangements", {
  y <- c(1.2, 3.4, 0.7, 2.2, 2.2, 5.1, 4.4, 6, 2.9)
  total <- utils::combn(y - mean(y), 4, sum)
  exact <- mean(abs(total) >= abs(total[1]) - 1e-9)
  trial <- data.frame(y, arm = rep(c("a", "b"), 4:5))
  expect_within(p_of(y ~ arm, trial), exact, permutation_error(exact))
})

test_that("arms are permuted within groups alone", {
  # Arm b is given more often where everyone does well, and changes nothing.
  trial <- data.frame(
    group = rep(1:2, each = 2), arm = c("a", "b"),
    events = c(9, 1, 9, 81), others = c(81, 9, 1, 9)
  )
  expect_equal(p_of(cbind(events, others) ~ arm | group, trial), 1)
  expect_lt(p_of(cbind(events, others) ~ arm, trial), 0.001)
})

test_that("large trials agree with Pearson's test, permuted or not", {
  for (n in c(3e4, 1e12)) {
    events <- round(n * 0.3 + sqrt(n) * c(0, 0.6, 1.2))
    pearson <- stats::chisq.test(cbind(events, n - events))$p.value
    p <- no_effect_p(fit_counts(events, n, draws = 0))
    expect_within(p, pearson, if (n < 1e6) 0.04 else 1e-6)
  }
})

test_that("I-SPY2's differences are not chance, on any number of threads", {
  fit <- fit_ispy2(draws = 10)
  p <- glance(fit)$p_no_effect
  expect_within(p, 0.0015, 0.0013)
  withr::local_options(harmpriority.threads = 1)
  withr::local_seed(1)
  state <- .Random.seed
  expect_identical(glance(fit)$p_no_effect, p)
  expect_identical(.Random.seed, state)
})

test_that("survival scores are the log-rank test's", {
  skip_if_not_installed("survival")
  trial <- six_cell_trial()
  fit <- fit_each_outcome(trial, draws = 0, types = "survival")[[1]]
  rows <- fit$marginals$rows
  score <- test_scores(fit$marginals$estimator$outcome, rows)
  expected <- lapply(split(trial, trial$group), function(part) {
    test <- survival::survdiff(
      survival::Surv(time, event & time < 10) ~ arm, part
    )
    test$exp - test$obs
  })
  expect_equal(
    as.vector(rowsum(score * rows$count, rows$cell)),
    unlist(expected, use.names = FALSE)
  )
})

test_that("weights remove confounding from the test", {
  trial <- data.frame(
    sick = rep(c(TRUE, FALSE), each = 2), arm = c("a", "b"),
    events = c(9, 1, 9, 81), others = c(81, 9, 1, 9), w = c(1, 9, 9, 1)
  )
  expect_equal(p_of(cbind(events, others) ~ arm, trial, weights = w), 1)
  # By hand: means 0.3 and 0.7, of 36 effective patients each. The scores'
  # squares are 0.25 throughout, so the group's variance, 18 / 71, is the floor.
  trial$events <- c(9, 5, 5, 81)
  trial$others <- c(81, 5, 5, 9)
  expect_equal(
    p_of(cbind(events, others) ~ arm, trial, weights = w),
    2 * stats::pnorm(-0.4 / sqrt(2 * 18 / 71 / 36))
  )
})

test_that("draws give a Wald test, and known laws none", {
  withr::local_seed(1)
  z <- stats::qnorm(stats::ppoints(4000))
  mean <- array(rbind(0.1 * z, 0.25 + 0.1 * sample(z)), c(1, 2, 4000))
  p <- no_effect_p(harm_priority(marginals_normal(mean, 1), draws = 0))
  expect_within(p, 2 * stats::pnorm(-0.25 / sqrt(0.02)), 0.012)
  known <- harm_priority(marginals_binary(figure_rates))
  expect_identical(glance(known)$p_no_effect, NA_real_)
})

test_that("a trial without any spread shows no effect", {
  expect_equal(no_effect_p(fit_counts(c(0, 0), 5, draws = 0)), 1)
})

test_that("the test keeps its level, and finds I-SPY2's effects", {
  skip_if_hurried()
  withr::local_seed(1)
  rejects <- function(rate, trials) {
    p <- replicate(trials, no_effect_p(simulated_ispy2(rate, draws = 0)))
    mean(p < 0.05)
  }
  expect_lte(rejects(0.3, 150), 0.065 + 2 * sqrt(0.05 * 0.95 / 150))
  expect_gt(rejects(ispy2$pcr / ispy2$n, 20), 0.8)
})
