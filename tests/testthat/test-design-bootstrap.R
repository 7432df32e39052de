# Each unit's weight in a draw, up to scale: the shares of one cell in which
# every unit has a point of its own.
unit_weights <- function(source, power, draw, key) {
  units <- length(source$shape)
  bootstrap_shares(list(
    shape = source$shape, power = power, entries = units, points = units,
    unit = seq_len(units), point = seq_len(units), mass = rep(1, units),
    prior = numeric(units)
  ), draw - 1, draw, key)[, 1]
}

test_that("a draw is the estimator's law under its clusters' weights", {
  withr::local_seed(1)
  data <- cluster_trial(14, 10:23)
  data$y <- round(data$y, 1)
  data$time <- round(data$time, 1)
  for (type in design_outcomes()[c("empirical", "survival", "competing")]) {
    fit <- fit_design(
      type, arm | sex, data, cluster = school, weights = stage, draws = 0
    )
    marginals <- fit$marginals
    source <- marginals$posterior
    rows <- marginals$rows
    weight <- vapply(
      source$power, unit_weights, numeric(14),
      source = source, draw = 7, key = 3
    )
    rows$count <- effective_counts(rows)$mass *
      weight[cbind(rows$cluster, rows$cell)]
    rows["weight"] <- list(NULL)
    expect_equal(
      draw_block(source, marginals, 6, 7, 3)$prob[, 1],
      tally_outcome(marginals$estimator$outcome, rows, "empirical")$law$prob,
      tolerance = 1e-12
    )
  }
})

test_that("a normal draw has the weighted mean and spread", {
  withr::local_seed(2)
  data <- cluster_trial(crossed = TRUE)
  for (equal in c(TRUE, FALSE)) {
    marginals <- harm_priority(
      y ~ arm, data, outcome_normal(equal), cluster = school, draws = 0
    )$marginals
    source <- marginals$posterior
    weight <- unit_weights(source, source$power[1], 1, 5)[data$school]
    by_arm <- function(x) c(rowsum(weight * x, data$arm) / sum(weight) * 2)
    squares <- by_arm((data$y - ave(data$y, data$arm))^2) * 120 / 119
    drawn <- draw_block(source, marginals, 0, 1, 5)
    expect_equal(drawn$mean[, 1], by_arm(data$y))
    expect_equal(drawn$sd[, 1]^2, if (equal) rep(mean(squares), 2) else squares)
  }
})

test_that("weights are exponential, and their powers close to true ones", {
  source <- list(shape = rep(1, 5000))
  plain <- unit_weights(source, 1, 1, 1)
  expect_gt(stats::ks.test(plain * 5000, "pexp")$p.value, 0.01)
  ratio <- unit_weights(source, 1.5, 1, 1) / plain^1.5
  expect_lt(max(ratio) / min(ratio), 1.0615^2.5)
})

test_that("no design's draws depend on threads, blocks or the order of rows", {
  withr::local_seed(3)
  data <- cluster_trial()
  imputed <- impute_at_random(data, 3)
  shuffle <- sample(nrow(data))
  for (type in design_outcomes()) {
    fits <- function(rows) {
      list(
        fit_design(type, arm | sex, data[rows, ], cluster = school, draws = 0),
        fit_design(type, arm | each(sex, stage), data[rows, ], draws = 0),
        fit_design(type, arm, lapply(imputed, `[`, rows, ), draws = 0)
      )
    }
    Map(fits(seq_len(nrow(data))), fits(shuffle), f = function(fit, shuffled) {
      block <- function(fit, first, end, threads) {
        withr::local_options(harmpriority.threads = threads)
        draw_block(fit$marginals$posterior, fit$marginals, first, end, 1)
      }
      whole <- block(fit, 0, 300, 1)
      expect_identical(block(shuffled, 0, 300, 2), whole)
      expect_identical(block(fit, 257, 259, 2), lapply(whole, `[`, , 258:259))
    })
  }
})

test_that("a cell without events keeps its prior", {
  data <- data.frame(
    school = rep(1:20, each = 10), arm = rep(c("A", "B"), each = 100),
    y = c(rep(0, 100), rep(0:1, 50))
  )
  fit <- harm_priority(y ~ arm, data, cluster = school, seed = 1)
  rate <- mean_draws(fit, 1e4)[1, ]
  expect_gt(min(rate), 0)
  expect_equal(mean(rate), 1 / 102, tolerance = 0.03)
})

test_that("an edited source is refused, and does not crash R", {
  withr::local_seed(4)
  fit <- harm_priority(good ~ arm, cluster_trial(), cluster = school, draws = 9)
  edits <- list(
    unit = function(x) x + 99L, point = function(x) x + 99L,
    entries = function(x) x + 1L, points = function(x) x[-1],
    power = function(x) x * 99, shape = function(x) -x,
    mass = function(x) x * 0, prior = function(x) x[-1]
  )
  fit$marginals$posterior$prior[] <- 0
  for (name in names(edits)) {
    edited <- fit
    source <- fit$marginals$posterior
    edited$marginals$posterior[[name]] <- edits[[name]](source[[name]])
    expect_refused(rank_draws(edited))
  }
})
