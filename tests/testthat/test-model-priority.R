# From fitted models through to priorities and policies.

cell_table <- function(fit, score = "frechet") {
  table <- as.data.frame(fit)
  table[table$score == score, ]
}

test_that("a saturated glm gives the empirical cell rates and priorities", {
  formula <- cbind(pcr, n - pcr) ~ arm * subtype
  model <- glm(formula, binomial, ispy2, control = list(epsilon = 1e-12))
  x <- suppressMessages(marginals_model(model, ispy2, arm, ~subtype, draws = 0))
  raw <- harm_priority(
    cbind(pcr, n - pcr) ~ arm | subtype, ispy2,
    estimate = "empirical", draws = 0
  )
  columns <- c("score", "group", "arm", "n", "mean", "gain", "harm", "priority")
  expect_equal(
    as.data.frame(harm_priority(x))[columns], as.data.frame(raw)[columns]
  )
})

test_that("adjustment and weights undo an allocation that follows prognosis", {
  effect <- c(a = 0, b = 0.6, c = 1.2)
  trial <- with_r_seed(1, {
    frail <- rbinom(6000, 1, 0.5)
    chances <- rbind(c(0.7, 0.2, 0.1), c(0.1, 0.2, 0.7))
    arm <- vapply(frail, function(i) sample(3, 1, prob = chances[i + 1, ]), 0)
    data.frame(
      frail,
      arm = names(effect)[arm], weight = 1 / chances[cbind(frail + 1, arm)],
      cured = rbinom(6000, 1, plogis(1 + effect[arm] - 3 * frail))
    )
  })
  rates <- (plogis(1 + effect) + plogis(effect - 2)) / 2
  truth <- cell_table(harm_priority(marginals_binary(rates)))
  crude <- cell_table(harm_priority(cured ~ arm, trial, draws = 0))
  expect_identical(truth$best_arm[1], "c")
  expect_identical(crude$best_arm[1], "a")

  model <- glm(cured ~ arm + frail, binomial, trial)
  remedies <- list(
    harm_priority(marginals_model(model, trial, arm, ~1, seed = 1), seed = 1),
    harm_priority(cured ~ arm, trial, weights = weight, seed = 1)
  )
  for (fit in remedies) {
    expect_identical(cell_table(fit)$rank, truth$rank)
    expect_lt(max(abs(cell_table(fit)$mean - rates)), 0.03)
    expect_equal(rank_summary(fit, "frechet")$median, truth$rank)
  }
})

test_that("constant weights change nothing", {
  trial <- within(model_trial(), weight <- 0.37)
  fit <- function(...) harm_priority(cured ~ arm | site, trial, seed = 1, ...)
  weighted <- harm_priority(
    cured ~ arm | site, trial,
    weights = weight, seed = 1
  )
  expect_equal(rank_summary(weighted), rank_summary(fit()))

  tight <- list(epsilon = 1e-13)
  plain <- glm(cured ~ arm + age, quasibinomial, trial, control = tight)
  scaled <- update(plain, weights = weight)
  pooled <- lapply(list(plain, scaled), marginals_model, trial, "arm", ~site,
    seed = 1
  )
  expect_equal(pooled[[2]][2:5], pooled[[1]][2:5], tolerance = 1e-6)
  expect_identical(pooled[[2]]$origin$design, list(weights = quote(weight)))
})

test_that("the user's rbeta draws give the built-in rank summaries", {
  draws <- 20000
  own <- harm_priority(
    cbind(pcr, n - pcr) ~ arm | subtype, ispy2,
    draws = draws, seed = 1
  )
  cells <- own$marginals$cells
  prob <- array(
    NA_real_, c(length(cells$groups), length(cells$arms), draws),
    list(cells$groups, cells$arms, NULL)
  )
  with_r_seed(1, for (i in seq_len(nrow(ispy2))) {
    cell <- ispy2[i, ]
    prob[as.character(cell$subtype), as.character(cell$arm), ] <-
      rbeta(draws, cell$pcr + 1, cell$n - cell$pcr + 1)
  })
  given <- rank_summary(harm_priority(marginals_binary(prob)))
  expected <- rank_summary(own)
  expect_identical(given[1:3], expected[1:3])
  # Four and a half standard errors of a difference; no rank's SD is above 12.
  error <- 4.5 * sqrt(2 / draws)
  expect_lt(max(abs(given$prob_best - expected$prob_best)), 0.5 * error)
  expect_lt(max(abs(given$mean_rank - expected$mean_rank)), 12 * error)
  expect_lte(max(abs(given$lower50 - expected$lower50)), 1)
})

test_that("patients' mean harm is never above the harm of their pooled laws", {
  skip_if_not_installed("MASS")
  skip_if_not_installed("quantreg")
  bounds <- function(...) {
    x <- suppressMessages(marginals_model(..., draws = 0))
    harm_bounds(suppressMessages(harm_priority(x)), "frechet")
  }
  for (seed in 1:3) {
    trial <- model_trial(150, seed)
    models <- list(
      glm(cured ~ arm * age + site, binomial, trial),
      lm(score ~ arm * age + site, trial), lm(score ~ arm * site, trial),
      MASS::polr(grade ~ arm * lead + site, trial),
      quantreg::rq(score ~ arm * age + lead, (1:20 - 0.47) / 20, trial)
    )
    for (model in models) {
      each <- bounds(model, trial, "arm")
      pooled <- bounds(model, trial, "arm", ~site)
      site <- trial$site[as.integer(as.character(each$group))]
      move <- paste(site, each$from, each$to)
      mean <- tapply(each$harm_max, move, mean)
      above <- pooled$harm_max - mean[do.call(paste, pooled[2:4])]
      expect_gt(min(above), -1e-10)
    }
  }
})

test_that("a policy scores new patients as it did those it was made from", {
  trial <- model_trial()
  model <- glm(cured ~ arm * site + age, binomial, trial)
  fit <- harm_priority(marginals_model(model, trial, "arm"))
  policy <- harm_policy(fit, 0.05)
  probs <- as.matrix(predict(policy, trial))
  chances <- predict_arms(model, trial, type = "response")
  gain <- mean(rowSums(probs * chances) - fitted(model))
  expect_equal(gain, policy$gain)
})

test_that("the voting experiment runs from glm to policy", {
  skip_on_cran()
  votes <- read.csv(
    trial_path("GerberGreenLarimer_APSR_2008_social_pressure.csv.gz")
  )
  model <- glm(voted == "Yes" ~ treatment + p2004 + yob, binomial, votes)
  for (by in list(NULL, ~p2004)) {
    x <- marginals_model(model, votes, "treatment", by, seed = 1)
    expect_identical(sum(x$cells$n), 344084)
    expect_true("Civic Duty" %in% x$cells$arms)
    fit <- harm_priority(x)
    expect_equal(harm_policy(fit, 0.05, baseline = "Control")$harm, 0.05)
  }
  turnout <- function(arm) {
    mean(predict(model, within(votes, treatment <- arm), type = "response"))
  }
  expect_equal(
    harm_policy(fit, 1, baseline = "Control")$gain,
    turnout(" Neighbors") - turnout(" Control")
  )
})

test_that("an additive linear model keeps dominance when it is pooled", {
  trial <- model_trial()
  x <- marginals_model(lm(score ~ arm + age, trial), trial, arm, ~site)
  bounds <- harm_bounds(harm_priority(x, draws = 0), "frechet")
  expect_identical(bounds$dominates, bounds$gain > 0)
})

# The Frechet priorities of the six cells of `model_trial()`, from their laws.
priorities_by_hand <- function(x, value = x$law$value, prob = x$law$prob) {
  x$law[c("value", "prob")] <- list(value, prob)
  cell <- rep(1:6, x$law$size)
  mean <- mean_each(x)
  best <- rep(c(0, 3) + apply(matrix(mean, 3), 2, which.max), each = 3)
  vapply(1:6, function(from) {
    to <- best[from]
    grid <- sort(unique(value[cell %in% c(from, to)]))
    mass <- function(k) {
      vapply(grid, function(y) sum(prob[cell == k & value == y]), 1)
    }
    harm <- discrete_harm(grid, mass(from), mass(to), frechet_term)
    (mean[to] - mean[from]) / harm
  }, 1)
}

test_that("a pooled linear model is ranked by its shifted and scaled laws", {
  trial <- model_trial()
  model <- lm(score ~ arm * site + age, trial)
  x <- marginals_model(model, trial, arm, ~site, draws = 5, seed = 1)
  drawn <- rank_draws(harm_priority(x), "frechet", "priority")
  cell <- rep(1:6, x$law$size)
  for (d in 1:5) {
    value <- x$posterior$shift[cell, d] +
      x$posterior$scale[cell, d] * x$law$value
    expect_equal(unname(drawn[d, ]), priorities_by_hand(x, value = value))
  }
})

test_that("a pooled ordinal model is ranked by its drawn laws", {
  skip_if_not_installed("MASS")
  trial <- model_trial()
  model <- MASS::polr(grade ~ arm * site + age, trial)
  x <- marginals_model(model, trial, arm, ~site, draws = 5, seed = 1)
  drawn <- rank_draws(harm_priority(x), "frechet", "priority")
  for (d in 1:5) {
    expect_equal(
      unname(drawn[d, ]), priorities_by_hand(x, prob = x$posterior$prob[, d])
    )
  }
})

test_that("a model's predictions are refused as the truth of a simulation", {
  trial <- model_trial()
  x <- marginals_model(lm(score ~ arm, trial), trial, arm, ~site, draws = 0)
  expect_refused(simulate_recovery(harm_priority(x)), "formula", "recovery")
})
