trial <- mixed_trial()

test_that("constant weights change nothing, and scale does not matter", {
  for (case in every_outcome()) {
    plain <- read_trial(case[[1]], trial, case[[2]])
    level <- read_trial(case[[1]], trial, case[[2]], nchar(arm) / 7)
    expect_identical(level$cells$effective_n, plain$cells$n)
    expect_identical(level$law, plain$law)
    expect_identical(level$posterior, plain$posterior)
    weighted <- numbers_of(read_trial(case[[1]], trial, case[[2]], w))
    for (scale in c(1e-200, 3, 1e200)) {
      scaled <- read_trial(case[[1]], trial, case[[2]], w * scale)
      expect_equal(numbers_of(scaled), weighted, tolerance = 1e-12)
    }
  }
})

test_that("effective counts add up to Kish's size", {
  read <- read_trial(
    y ~ arm, two_arms(c(1, 0, 0)), weights = c(4, 1, 1, 1, 1, 1)
  )
  expect_identical(read$cells$n, c(3, 3))
  expect_equal(read$cells$effective_n, c(36 / 18, 3))
  expect_equal(read$posterior$events, c(4 / 3, 1))
  expect_equal(read$posterior$non_events, c(2 / 3, 2))
})

test_that("the weight of a count row holds for each of its patients", {
  trial$w <- ceiling(trial$w)
  counts <- stats::aggregate(
    cbind(cured, ill = 1 - cured) ~ arm + w, trial, sum
  )
  expect_equal(
    numbers_of(read_trial(cbind(cured, ill) ~ arm, counts, weights = w)),
    numbers_of(read_trial(cured ~ arm, trial, weights = w))
  )
})

test_that("posterior spread follows the effective size", {
  withr::local_seed(1)
  big <- data.frame(arm = rep(1:2, each = 4000), w = stats::rexp(8000))
  big$y <- stats::rbinom(8000, 1, c(0.3, 0.6)[big$arm])
  spread <- function(fit) stats::sd(rank_draws(fit, "cate", "priority")[, 1])
  plain <- harm_priority(y ~ arm, big, seed = 1)
  weighted <- harm_priority(y ~ arm, big, weights = w, seed = 1)
  # Exponential weights halve the effective size.
  expect_equal(spread(weighted) / spread(plain), sqrt(2), tolerance = 0.04)
})

test_that("weights of very different size give defined laws", {
  trial$w <- rep_len(c(1e-300, 1e300, 1), nrow(trial))
  for (case in every_outcome()) {
    read <- read_trial(case[[1]], trial, case[[2]], w)
    expect_true(all(is.finite(unlist(c(read$law[-1], read$posterior[-1])))))
  }
})

test_that("bad weights are errors, and missing or zero ones drop the row", {
  for (wrong in c(-1, Inf)) {
    expect_refused(
      read_trial(cured ~ arm, trial, weights = replace(w, 7, wrong)),
      "in row 7", "weights"
    )
  }
  trial$w[1:3] <- c(NA, 0, 0)
  expect_message(
    read <- read_trial(cured ~ arm, trial, weights = w),
    "1 row with missing w.*2 rows with a weight of 0"
  )
  expect_same_trial(read, read_trial(cured ~ arm, trial[-(1:3), ], weights = w))
})

test_that("counts give the fit of the table written out, draw for draw", {
  table <- mixed_trial()
  table$k <- rep_len(c(0, 1, 3, 2, 5), nrow(table))
  table$score[1] <- 999
  patients <- table[rep(seq_along(table$k), table$k), ]
  for (case in every_outcome()) {
    fit <- function(data, ...) {
      harm_priority(
        case[[1]], data, case[[2]], "higher", estimate = "posterior",
        weights = w, draws = 20, seed = 1, ...
      )
    }
    counted <- fit(table, counts = k)
    expanded <- fit(patients)
    expect_equal(tidy(counted), tidy(expanded), tolerance = 1e-12)
    expect_identical(rank_probs(counted), rank_probs(expanded))
  }
})

test_that("a rate with its count is a binary outcome", {
  rates <- transform(ispy2, rate = pcr / n)
  counted <- function(...) harm_priority(..., rates, counts = n, draws = 0)
  right <- read_trial(cbind(pcr, n - pcr) ~ arm, rates)
  expect_same_trial(counted(pcr / n ~ arm)$marginals, right)
  binary <- outcome_binary()
  expect_same_trial(counted(rate ~ arm, outcome = binary)$marginals, right)
  expect_refused(counted(round(rate, 2) ~ arm, outcome = binary), "rounded")
  expect_named(warnings_of(counted(rate ~ arm)), "proportions")
})

test_that("bad counts are refused, and missing ones are reported", {
  table <- data.frame(arm = rep(c("A", "B"), each = 3), y = c(1, 0, NA))
  fit <- function(k) harm_priority(y ~ arm, table, counts = k, draws = 0)
  for (k in list(-1, 0.5, Inf, c(1:5, 2.5))) {
    expect_refused(fit(k), "whole numbers", "counts")
  }
  expect_refused(fit(1:2), "2 values", "column")
  expect_refused(fit("n"), "without quotes", "column")
  expect_refused(fit(0), "No patients", "data")
  expect_refused(fit(1e15), "1e15", "limit")
  expect_message(fit(c(4, 4, 7, 4, 4, 2)), "2 rows \\(9 patients\\)")
  expect_message(fit(c(4, NA, 7, 4, 4, 0)), "2 rows \\(at least 7 patients\\)")
  expect_silent(fit(c(4, 4, 0, 4, 4, 0)))
})
