# Each call on a learner's laws would say that it reads `y` as the outcome.
withr::local_options(rlib_message_verbosity = "quiet")

test_that("a policy by group is validated as by hand", {
  policy <- harm_policy(fit_held_out(), Inf, "a", c(x = 0.25, y = 0.75))
  result <- harm_validate(policy, held_out_counts(c(30, 75, 50, 60)))
  expect_named(result, c("quantity", "estimate", "lower", "upper"))
  expect_equal(result$quantity, c("gain", "harm"))
  # The fit picks the old arm's rate in x and the new arm's failures in y,
  # though the held-out rates would pick the other in x.
  expect_equal(
    result$estimate, c(0.25 * 0.45 + 0.75 * 0.1, 0.25 * 0.3 + 0.75 * 0.4)
  )
  rate <- c(0.3, 0.75, 0.5, 0.6)
  variance <- c(0.25, 0.25, 0.75, 0.75)^2 * rate * (1 - rate) / 99
  t <- stats::qt(0.975, 99 * sum(variance)^2 / sum(variance^2))
  margin <- t * sqrt(sum(variance) + (0.75 / 100)^2)
  expect_equal(
    c(result$lower[1], result$upper[1]), result$estimate[1] + c(-1, 1) * margin
  )
  narrow <- harm_validate(policy, held_out_counts(100 * rate), level = 0.5)
  expect_true(all(narrow$upper < result$upper & narrow$lower > result$lower))
})

test_that("the upper limit of a rare harm is close to the exact one", {
  policy <- harm_policy(fit_held_out(), Inf, "a", c(x = 1, y = 0))
  for (events in c(0, 1, 5, 30)) {
    later <- held_out_counts(c(events, 500, 1, 1), 1000)
    upper <- harm_validate(policy, later)$upper[2]
    exact <- stats::binom.test(events, 1000)$conf.int[2]
    expect_within(upper / exact, 1.04, 0.04)
  }
})

test_that("the fit's own patients give the fit's own amounts, and a warning", {
  trial <- six_cell_trial()
  types <- c("binary", "ordinal", "empirical", "survival")
  classes <- list(dep_frechet(), dep_odds_ratio(3), dep_gaussian(-0.4))
  settings <- list(
    list(dependence = classes), list(dependence = classes, better = "lower"),
    list(harm = "probability"), list(harm = harm_beyond(0.5), better = "lower")
  )
  for (setting in settings) {
    arguments <- list(trial, estimate = "empirical", draws = 0, types = types)
    for (fit in do.call(fit_each_outcome, c(arguments, setting))) {
      for (score in score_names(fit)) {
        policy <- harm_policy(fit, 0.15, score = score)
        expect_warning(
          result <- harm_validate(policy, trial),
          class = "harmpriority_warning_not_held_out"
        )
        expect_equal(result$estimate, c(policy$gain, policy$harm))
      }
    }
  }
})

test_that("a policy for each patient gets the doubly robust scores", {
  withr::local_seed(1)
  policy <- harm_policy(harm_priority(wrong_learner(recruit(300))), 0.1, "a")
  chance_of_b <- function(x) stats::plogis(x)
  later <- recruit(400, chance_of_b = chance_of_b)
  laws <- wrong_learner(later)
  propensity <- cbind(b = chance_of_b(later$x), a = 1 - chance_of_b(later$x))
  result <- harm_validate(policy, later, laws, propensity)

  moved <- predict(policy, laws)[, "b"]
  p <- matrix(laws$law$prob, 400, 2, byrow = TRUE, list(NULL, c("a", "b")))
  score <- function(arm) {
    weight <- (later$arm == arm) / propensity[, arm]
    p[, arm] + weight / mean(weight) * (later$y - p[, arm])
  }
  gain <- moved * (score("b") - score("a"))
  harm <- moved * ifelse(p[, "a"] < 1 - p[, "b"], score("a"), 1 - score("b"))
  expect_equal(result$estimate, c(mean(gain), mean(harm)))
  margin <- result$upper[1] - result$estimate[1]
  expect_within(margin / (1.96 * stats::sd(gain) / 20), 1.1, 0.15)
})

test_that("a model predicts its own held-out patients", {
  withr::local_seed(2)
  trial <- recruit(300)
  later <- recruit(500)
  model <- stats::glm(y ~ arm * x, stats::binomial, trial)
  predicted <- function(patients) {
    marginals_binary(sapply(c(a = "a", b = "b"), function(arm) {
      stats::predict(model, data.frame(x = patients$x, arm), type = "response")
    }))
  }
  by_model <- harm_priority(marginals_model(model, trial, "arm"))
  by_hand <- harm_priority(predicted(trial))
  expect_equal(
    tidy(harm_validate(harm_policy(by_model, 0.05, "a"), later)),
    tidy(harm_validate(
      harm_policy(by_hand, 0.05, "a"), later, predicted(later)
    ))
  )
  # The observed baseline is the held-out allocation.
  observed <- harm_validate(harm_policy(by_model, Inf), later)
  shares <- c(a = mean(later$arm == "a"), b = mean(later$arm == "b"))
  given <- harm_validate(harm_policy(by_model, Inf, shares), later)
  expect_equal(tidy(observed), tidy(given))

  loosened <- harm_policy(by_model, Inf, "a", score = "nonnegative")
  result <- harm_validate(loosened, later)
  expect_equal(
    tidy(result), tidy(harm_validate(harm_policy(by_model, Inf, "a"), later))
  )
  expect_match(printed(result), "no assumption about dependence")

  pooled <- marginals_model(model, trial, "arm", by = ~1, draws = 0)
  result <- harm_validate(harm_policy(harm_priority(pooled), Inf, "a"), later)
  expect_equal(result$estimate[1], diff(tapply(later$y, later$arm, mean))[[1]])
  expect_refused(
    harm_validate(harm_policy(by_model, 0.05, "a"), later[c("arm", "y")]), "x"
  )
})

test_that("a policy that moves nobody, or none of these patients, is judged", {
  still <- harm_policy(fit_held_out(), 0, "a")
  result <- harm_validate(still, held_out_counts(c(30, 75, 50, 60)))
  expect_equal(unlist(result[-1], use.names = FALSE), numeric(6))
  expect_match(printed(result), "moves nobody")

  withr::local_seed(3)
  policy <- harm_policy(harm_priority(wrong_learner(recruit(300))), 0.01, "a")
  later <- recruit(200)
  later$x <- -5
  result <- harm_validate(policy, later, wrong_learner(later))
  expect_equal(result$estimate, c(0, 0))
  expect_equal(result$upper, rep(-log(0.025) / 200, 2))
})

test_that("the result prints, and reads as a plain data frame", {
  policy <- harm_policy(fit_held_out(), 0.2, "a")
  result <- harm_validate(policy, held_out_counts(c(30, 75, 50, 60)))
  expect_match(printed(result), "400 held-out patients.*helps on average")
  expect_match(printed(result), "do not show that it keeps its budget")
  worse <- harm_validate(policy, held_out_counts(c(1, 1, 99, 70)))
  expect_match(printed(worse), "does worse than no change")
  plain <- as.data.frame(result)
  expect_identical(class(plain), "data.frame")
  expect_identical(tidy(result), plain)
  expect_identical(result[result$quantity == "harm", ], plain[2, ])
  expect_identical(result[, "upper"], plain$upper)
  result$estimate <- 100 * result$estimate
  expect_match(printed(result), "^ ?quantity")
})

test_that("limits hold at their level, with no effect and with one", {
  skip_if_hurried()
  withr::local_seed(4)
  policy <- harm_policy(harm_priority(wrong_learner(recruit(300))), 0.05, "a")
  for (effect in 0:1) {
    everyone <- recruit(1e5, effect)
    moved <- predict(policy, wrong_learner(everyone))[, "b"]
    truth <- true_amounts(moved, everyone)
    held <- replicate(150, {
      later <- recruit(500, effect)
      result <- harm_validate(policy, later, wrong_learner(later), level = 0.8)
      c(result$lower[1] <= truth[1], result$upper >= truth)
    })
    expect_within(mean(held[1, ] & held[2, ]), 0.8, 0.1)
    expect_gte(mean(held[3, ]), 0.85)
  }
})
