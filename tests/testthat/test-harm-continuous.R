normal_pair <- function(gain, from_sd = 1, to_sd = from_sd) {
  marginals_normal(cbind(a = 0, b = gain), cbind(a = from_sd, b = to_sd))
}

test_that("normal laws with a common SD have the reference priorities", {
  laws <- marginals_normal(cbind(a = 0, b = c(1, 1, 1.3)), c(0.5, 1, 2))
  table <- function(rho) {
    fit <- harm_priority(laws, dependence = dep_gaussian(rho))
    subset(tidy(fit), score != "cate" & arm == "a")
  }
  expect_within(
    table(0)$priority, c(39.79739808, 5.008985409, 2.183004402), 1e-8
  )
  for (rho in c(-1, -0.5, 0.5, 0.99, 1 - 1e-9)) {
    expect_equal(table(rho)$rank, 1:3)
  }
})

test_that("ranks are right at 50 and 60 SD, where the gain disagrees", {
  laws <- marginals_normal(cbind(a = 0, b = c(500, 60, 1, 0.1)), c(10, 1, 1, 0))
  classes <- list(
    dep_frechet(), dep_gaussian(0), dep_gaussian(0.9), dep_odds_ratio(2)
  )
  for (dependence in classes) {
    table <- tidy(harm_priority(laws, dependence = dependence))
    expect_equal(table$rank[c(1, 3, 5, 7)], c(3, 2, 4, 1))
    expect_false(anyNA(table[c("harm", "priority")]))
  }
  far <- marginals_normal(cbind(a = 0, b = c(800, 90)), c(10, 1))
  expect_equal(
    tidy(harm_priority(far, harm = "probability"))$rank[c(1, 3)], 2:1
  )
})

test_that("a priority near the largest number keeps its value", {
  r <- 37.2
  series <- sum(c(1, -3, 15, -105) / r^c(2, 4, 6, 8))
  fit <- harm_priority(normal_pair(2 * r))
  expect_within(
    log(tidy(fit)$priority[1]),
    log(r / series) - stats::dnorm(r, log = TRUE), 1e-8
  )
})

test_that("normal harm is the integral of the harm formula", {
  skip_if_not_installed("mvtnorm")
  terms <- list(
    list(dep_frechet(), frechet_term),
    list(dep_odds_ratio(0.05), function(...) plackett_by_root(..., 0.05)),
    list(dep_odds_ratio(4), function(...) plackett_by_root(..., 4)),
    list(dep_gaussian(0.4), function(...) gaussian_by_mvtnorm(..., 0.4))
  )
  for (case in list(c(0.5, 1, 1), c(1, 2, 0.5), c(-1, 0.3, 1), c(5, 1, 1))) {
    for (term in terms) {
      integrand <- Vectorize(function(t) {
        term[[2]](
          stats::pnorm(-t / case[2]), stats::pnorm((case[1] - t) / case[3])
        )
      })
      expected <- stats::integrate(integrand, -12, 14, rel.tol = 1e-9)$value
      laws <- normal_pair(case[1], case[2], case[3])
      expect_within(move_harm(laws, term[[1]]), expected, 1e-7)
    }
  }
})

test_that("far apart, an odds ratio divides the independent harm", {
  laws <- normal_pair(40)
  ratio <- move_harm(laws, dep_odds_ratio(1)) /
    move_harm(laws, dep_odds_ratio(4))
  expect_equal(ratio, 4, tolerance = 1e-8)
})

test_that("the chance of harm between normal laws has Makarov's bounds", {
  t <- seq(-15, 15, by = 1e-4)
  cases <- list(
    c(1, 1, 1), c(1, 2, 0.5), c(-0.5, 0.5, 1), c(0, 1, 2), c(-1, 1, 1)
  )
  for (case in cases) {
    gap <- stats::pnorm(t, case[1], case[3]) - stats::pnorm(t, 0, case[2])
    laws <- normal_pair(case[1], case[2], case[3])
    bounds <- harm_bounds(harm_priority(laws, harm = "probability"))
    expect_within(bounds$harm_max[1], 1 + min(gap, 0), 1e-8)
    expect_within(bounds$harm_min[1], max(gap, 0), 1e-8)
  }
})

test_that("a point mass leaves one coupling", {
  laws <- normal_pair(1, 0, 2)
  loss <- 2 * (stats::dnorm(0.5) - 0.5 * stats::pnorm(-0.5))
  expect_equal(move_harm(laws, dep_odds_ratio(3)), loss)
  expect_equal(move_harm(laws, harm = "probability"), stats::pnorm(-0.5))
  expect_identical(move_harm(normal_pair(1, 0), harm = "probability"), 0)
  expect_identical(move_harm(normal_pair(-1, 0), harm = "probability"), 1)
})

gamma_laws <- function(size) {
  probs <- (seq_len(size) - 0.5) / size
  quantiles <- rbind(stats::qgamma(probs, 2), stats::qgamma(probs, 3))
  marginals_quantile(array(quantiles, c(1, 2, size)), probs)
}

test_that("from Gamma(2) to Gamma(3), harm converges to the double integral", {
  error <- vapply(c(1e3, 1e4, 1e5), function(size) {
    abs(move_harm(gamma_laws(size), dep_gaussian(0.3)) - 0.3181559476)
  }, 1)
  expect_true(all(error[-1] < error[-3] / 5))
  expect_lt(error[3], 5e-6)
})

test_that("Gaussian harm tends to the Frechet bound", {
  laws <- gamma_laws(2000)
  countermonotone <- stats::integrate(function(u) {
    negative_part(stats::qgamma(u, 3) - stats::qgamma(1 - u, 2))
  }, 0, 1, rel.tol = 1e-8)$value
  frechet <- move_harm(laws)
  expect_within(frechet, countermonotone, 5e-4)
  gap <- frechet - vapply(-1 + 10^-(1:5), function(rho) {
    move_harm(laws, dep_gaussian(rho))
  }, 1)
  expect_true(all(gap > 0 & diff(c(1, gap)) < 0))
  expect_lt(gap[5], 1e-5)
})

test_that("ACTG 175 has the reference gain and harm for CD4 counts", {
  classes <- list(dep_frechet(), dep_odds_ratio(1), dep_gaussian(0.5))
  fit <- harm_priority(
    cd420 ~ arms | strat, read_actg(), dependence = classes, draws = 0
  )
  move <- subset(harm_bounds(fit), group == "1" & from == "0" & to == "1")
  expect_within(move$gain, 73.48697867, 1e-8)
  expect_within(
    move$harm_max[1:3], c(81.62992905, 49.41242974, 27.95471095), 1e-8
  )
  expect_match(printed(fit), "cross for 7 of 9 moves")
  expect_false(glance(fit)$dominance)
})

test_that("ACTG 175 has the reference gain and harm for survival", {
  skip_if_not_installed("survival")
  trial <- read_actg()
  fit <- harm_priority(
    survival::Surv(days, cens) ~ arms | strat, trial,
    outcome = outcome_survival(900), draws = 0
  )
  move <- subset(harm_bounds(fit), group == "1" & from == "0" & to == "2")
  expect_within(
    c(move$gain[1], move$harm_max[1]), c(77.54902862, 27.02167401), 1e-8
  )
  curves <- survival::survfit(survival::Surv(days, cens) ~ strat + arms, trial)
  means <- summary(curves, rmean = 900)$table[, "rmean"]
  expect_within(tidy(fit, "cate")$mean, means, 1e-9)
})
