summarise_scores <- function(trial, statistic) {
  tapply(trial$score, trial[c("group", "arm")], statistic)
}

test_that("means, SDs and n give the posterior that the rows would", {
  trial <- six_cell_trial(12)[-(1:5), ]
  trial <- trial[trial$group == "x" | trial$arm != "b", ]
  mean <- summarise_scores(trial, mean)
  sd <- summarise_scores(trial, stats::sd)
  n <- summarise_scores(trial, length)
  expect_like_rows <- function(summaries, equal_variance) {
    fit <- harm_priority(summaries, draws = 500, seed = 1)
    rows <- harm_priority(
      score ~ arm | group, trial, outcome_normal(equal_variance),
      draws = 500, seed = 1
    )
    expect_equal(tidy(fit), tidy(rows))
    expect_equal(
      rank_draws(fit, what = "priority"), rank_draws(rows, what = "priority")
    )
    expect_equal(tidy(harm_policy(fit, 0.1)), tidy(harm_policy(rows, 0.1)))
  }
  expect_like_rows(marginals_normal(mean, sd, n[2:1, 3:1]), FALSE)
  expect_like_rows(marginals_normal(mean, sd, n, equal_variance = TRUE), TRUE)
  pooled <- vapply(split(trial, trial$group), function(part) {
    summary(stats::lm(score ~ arm, part))$sigma
  }, 1)
  expect_like_rows(marginals_normal(mean, pooled, n), TRUE)
})

test_that("two arms with one SD give Student's t", {
  laws <- marginals_normal(c(a = 0, b = 1), 2, n = c(b = 7, a = 5))
  best <- rank_summary(harm_priority(laws, draws = 4e4, seed = 1), "cate")
  expect_within(
    best$prob_best[2], stats::pt(1 / (2 * sqrt(1 / 5 + 1 / 7)), 10), 0.007
  )
})

test_that("bad sizes are refused", {
  mean <- c(a = 0, b = 1)
  for (n in list(0, 2.5, -1, Inf, c(3, NA))) {
    expect_refused(marginals_normal(mean, 1, n), "`n` must", "law")
  }
  expect_refused(marginals_normal(mean, 1, 1:3), "`n` has 3 arms", "argument")
  expect_refused(marginals_normal(mean, 1, c(a = 3, c = 4)), "`n`", "labels")
  expect_refused(marginals_normal(array(0, c(1, 2, 5)), 1, 10), "draws")
  expect_refused(marginals_normal(mean, 1, equal_variance = TRUE), "without")
  expect_warning(
    marginals_normal(mean, 1, c(1, 9)),
    class = "harmpriority_warning_small_cell"
  )
})

test_that("discrete laws take draws", {
  withr::local_seed(1)
  rate <- array(
    stats::runif(600), c(2, 3, 100), list(c("x", "y"), c("a", "b", "c"), NULL)
  )
  rate["y", "b", ] <- NA
  prob <- aperm(array(c(rate, 1 - rate), c(2, 3, 100, 2)), c(1, 2, 4, 3))
  dimnames(prob) <- c(dimnames(rate)[1:2], list(NULL, NULL))
  fit <- harm_priority(marginals_discrete(1:0, prob))
  binary <- harm_priority(marginals_binary(rate))
  expect_equal(tidy(fit), tidy(binary))
  expect_equal(
    rank_draws(fit, what = "priority"), rank_draws(binary, what = "priority")
  )
  expect_refused(marginals_discrete(1:4, prob), "third dimension .* length 2")
  wrong <- replace(prob, length(prob), 0)
  expect_refused(marginals_discrete(1:0, wrong), "row \"y\", arm \"c\"", "law")
  wrong <- replace(prob, length(prob), NA)
  expect_refused(marginals_discrete(1:0, wrong), "in full", "law")

  skip_if_not_installed("posterior")
  drawn <- posterior::rvar(aperm(prob, c(4, 1, 2, 3)))
  expect_identical(marginals_discrete(1:0, drawn), fit$marginals)
  one_group <- posterior::rvar(aperm(prob["x", , , ], c(3, 1, 2)))
  expect_identical(
    marginals_discrete(1:0, one_group)$posterior,
    marginals_discrete(1:0, prob["x", , , , drop = FALSE])$posterior
  )
})
