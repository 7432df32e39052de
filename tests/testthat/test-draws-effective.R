chain <- function(count, correlation) {
  noise <- stats::rnorm(count, sd = sqrt(1 - correlation^2))
  as.vector(stats::filter(noise, correlation, "recursive", init = 0))
}

test_that("independent draws count in full, however skew", {
  withr::local_seed(1)
  for (count in c(1, 19, 20, 100, 4000)) {
    for (shape in c(0.005, 1, 50)) {
      draws <- matrix(stats::rgamma(40 * count, shape), 40)
      expect_equal(effective_size(rbind(draws, 0)), count)
    }
  }
  expect_equal(effective_size(rbind(chain(4000, -0.5))), 4000)
})

test_that("an autoregression has its known effective size", {
  withr::local_seed(2)
  for (correlation in c(0.2, 0.6, 0.9)) {
    draws <- rbind(chain(4e4, correlation))
    known <- 4e4 * (1 - correlation) / (1 + correlation)
    expect_within(effective_size(draws) / known, 1, 0.12)
  }
  repeated <- rbind(rep(stats::rnorm(1000), each = 10))
  expect_within(effective_size(repeated), 1000, 150)
})

test_that("it agrees with the posterior package", {
  skip_if_not_installed("posterior")
  withr::local_seed(3)
  for (correlation in c(0.5, 0.9)) {
    chains <- exp(replicate(4, chain(2000, correlation)))
    expect_within(
      effective_size(rbind(c(chains))) / posterior::ess_bulk(chains), 1, 0.05
    )
  }
})

test_that("one slow cell, one slow difference or chains apart are found", {
  withr::local_seed(4)
  draws <- matrix(stats::rnorm(30 * 4000), 30)
  slow <- chain(4000, 0.9)
  expect_lt(effective_size(rbind(draws, slow)), 350)
  expect_lt(effective_size(rbind(draws[1, ], draws[1, ] + slow / 100)), 350)
  expect_lt(effective_size(draws + rep(0:1, each = 30 * 2000)), 50)
})

test_that("supplied draws carry their effective size to the tiers", {
  withr::local_seed(5)
  # The first arm's gain exceeds the second's with probability 0.73.
  level <- rbind(sample(stats::qnorm(stats::ppoints(200), -0.613)), 0, 9)
  as_draws <- function(x) array(x, c(1, 3, ncol(x)))
  sticky <- level[, rep(1:200, each = 100)]
  laws <- marginals_normal(as_draws(sticky), 1)
  expect_within(effective_draws(laws, 2e4), 180, 60)
  expect_match(printed(laws), "correlated and worth about")
  shuffled <- marginals_normal(as_draws(sticky[, sample(2e4)]), 1)
  expect_identical(effective_draws(shuffled, 2e4), 2e4)
  settled <- function(laws) {
    all(tidy(priority_tiers(harm_priority(laws), score = "cate"))$settled)
  }
  expect_true(settled(shuffled))
  expect_false(settled(laws))
  rates <- marginals_binary(as_draws(stats::plogis(sticky)))
  expect_lt(effective_draws(rates, 2e4), 240)
})
