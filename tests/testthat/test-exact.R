test_that("I-SPY2 has the reference probabilities", {
  fit <- fit_ispy2(draws = 1)
  expect_within(
    c(
      dominance_probs(fit, "nonnegative")["Ctr in HR+HER2+", "Ganitumab in TN"],
      dominance_probs(fit, "frechet")["Ctr in HR+HER2-", "Ganetespib in TN"],
      dominance_probs(fit, "cate")[
        "MK2206 in HR-HER2+", "Pertuzumab in HR+HER2+"
      ]
    ),
    c(0.695476, 0.700564, 0.699933), 2e-6
  )
})

test_that("I-SPY2 has the expected tiers for every seed", {
  expected <- read_expected_tiers()
  for (seed in 1:5) {
    tiers <- tidy(priority_tiers(fit_ispy2(seed = seed)))
    expect_equal(
      tiers$tier, with(expected, c(tier_frechet, tier_nonnegative, tier_cate))
    )
    expect_within(tiers$prob_best, rep(expected$prob_best, 3), 1e-6)
    expect_true(all(tiers$settled))
  }
})

test_that("four uniform rates give probabilities known by hand", {
  marginals <- marginals_binary(matrix(0.5, 2, 2))
  fit <- list(
    marginals = marginals, better = "higher", harm = read_harm("expected"),
    dependence = list(
      a = dep_frechet(), b = dep_odds_ratio(3), c = dep_gaussian(0.7),
      d = dep_gaussian(1)
    )
  )
  fit$marginals$posterior <- posterior_beta(numeric(4), numeric(4), c(1, 1))
  exact <- exact_results(fit, score_names(fit), "exact")
  # Like cells of two groups tie when both are best, a quarter of the time.
  expected <- (1 - diag(4)) * (3 / 8 + diag(2) %x% matrix(1 / 8, 2, 2))
  for (probs in exact$dominance) {
    expect_within(probs, expected, 2e-6)
  }
  expect_within(exact$prob_best, 0.5, 1e-7)
})

# With two arms in a group, the log of 1 + the nonnegative score is the
# difference of two logits, where that is positive.
test_that("extreme cells agree with nested integration to 1e-5", {
  density <- function(x, cell) {
    exp(cell[1] * stats::plogis(x, log.p = TRUE) +
          cell[2] * stats::plogis(-x, log.p = TRUE) - lbeta(cell[1], cell[2]))
  }
  step <- 1 / 512
  x <- seq(-64, 64 - step, by = step)
  transform <- function(cell) stats::fft(density(x, cell) * step)
  # The density of a difference, from 0 upwards and then wrapping round.
  difference <- function(from, to) {
    product <- transform(to) * Conj(transform(from))
    Re(stats::fft(product, inverse = TRUE)) / length(x)
  }
  cases <- list(
    list(c(0, 1, 1, 0), c(1, 1, 1, 1), 0.5),
    list(c(12000, 2, 1, 30000), c(40000, 4, 4, 40000), 1),
    list(c(0, 20000, 12000, 12100), c(4, 40000, 40000, 40000), 0.5)
  )
  for (case in cases) {
    shapes <- Map(function(y, n) c(y, n - y) + case[[3]], case[[1]], case[[2]])
    up <- seq_len(length(x) / 2)
    first <- difference(shapes[[1]], shapes[[2]])[up]
    second <- difference(shapes[[3]], shapes[[4]])
    # The trapezoid rule, with its end correction.
    slope <- function(f) (c(f[-1], 0) - c(f[length(f)], f[-length(f)])) / 2
    below <- sum(second[-up]) +
      (cumsum(second) - second / 2 - slope(second) / 12)[up]
    integrand <- first * below
    expected <- sum(integrand) - integrand[1] / 2 + diff(integrand[1:2]) / 12
    fit <- fit_counts(
      case[[1]], case[[2]], c(1, 1, 2, 2),
      outcome = outcome_binary(prior = rep(case[[3]], 2)), draws = 1
    )
    expect_within(
      dominance_probs(fit, "nonnegative", "exact")[1, 3], expected, 1e-5
    )
  }
})

expect_exact_matches_draws <- function(fit) {
  for (score in score_names(fit)) {
    exact <- dominance_probs(fit, score, "exact")
    error <- sqrt(exact * (1 - exact) / fit$draws)
    expect_within(
      dominance_probs(fit, score, "draws"), exact, 4.5 * error + 1e-5
    )
  }
}

hard_trial <- function(...) {
  fit_counts(
    c(0, 1, 0, 12000, 2, 12100, 4, 39990, 0, 30, 3),
    c(1, 1, 1, 40000, 4, 40000, 4, 40000, 4, 40000, 9),
    rep(1:5, c(3, 3, 2, 2, 1)), ..., estimate = "posterior", seed = 1
  )
}

test_that("hard cells agree with ten million draws", {
  skip_if_hurried()
  for (prior in c(1, 0.5)) {
    outcome <- outcome_binary(prior = c(prior, prior))
    expect_exact_matches_draws(hard_trial(outcome = outcome, draws = 1e7))
  }
  expect_exact_matches_draws(fit_ispy2(draws = 1e7))
})

test_that("every class agrees with the draws, in either direction", {
  skip_on_cran()
  classes <- list(
    dep_odds_ratio(0.01), dep_odds_ratio(30), dep_odds_ratio(Inf),
    dep_gaussian(-0.9), dep_gaussian(0.5)
  )
  expect_exact_matches_draws(hard_trial(dependence = classes, draws = 2e5))
  expect_exact_matches_draws(hard_trial(
    dependence = list(dep_frechet(), dep_gaussian(0.95)), better = "lower",
    outcome = outcome_binary(prior = c(0.1, 2)), draws = 3e4
  ))
})

test_that("the Gaussian search agrees with the closed forms beside it", {
  classes <- list(
    a = dep_odds_ratio(1), b = dep_gaussian(1e-9),
    c = dep_frechet(), d = dep_gaussian(-1 + 1e-12)
  )
  fit <- hard_trial(dependence = classes, draws = 1)
  expect_within(dominance_probs(fit, "b"), dominance_probs(fit, "a"), 1e-5)
  expect_within(dominance_probs(fit, "d"), dominance_probs(fit, "c"), 1e-5)
})

test_that("five hundred cells are still exact", {
  skip_on_cran()
  withr::local_seed(1)
  fit <- fit_counts(
    stats::rbinom(500, 40, 0.4), 40, rep(1:100, each = 5), draws = 1e4
  )
  exact <- dominance_probs(fit, method = "exact")
  expect_identical(dominance_probs(fit), exact)
  expect_within(dominance_probs(fit, method = "draws"), exact, 0.03)
})

test_that("draws serve where the quadrature does not", {
  fits <- list(
    "Beta posteriors" = harm_priority(
      score ~ arm, six_cell_trial()[-1], draws = 20
    ),
    "shapes" = fit_counts(
      0:1, 2, outcome = outcome_binary(c(0.01, 1)), draws = 20
    ),
    "odds ratio" = fit_ispy2(dependence = dep_odds_ratio(1e13), draws = 20),
    "1,000 cells" = fit_counts(rep(1, 1002), 3, rep(1:501, 2), draws = 20)
  )
  for (reason in names(fits)) {
    fit <- fits[[reason]]
    expect_identical(
      dominance_probs(fit), dominance_probs(fit, method = "draws")
    )
    expect_refused(dominance_probs(fit, method = "exact"), reason)
  }
})

test_that("gains that crowd against 1 are exact too", {
  fit <- fit_counts(
    c(4, 1, 0, 2), c(4, 2, 2, 2), c(1, 1, 2, 2),
    outcome = outcome_binary(c(0.1, 0.1)), draws = 1e5, seed = 1
  )
  expect_exact_matches_draws(fit)
})
