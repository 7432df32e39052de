trial <- mixed_trial()
rules_met <- function(formula, ..., data = get("trial", parent.frame())) {
  force(data)
  names(warnings_of(
    harm_priority(formula, data, ..., estimate = "empirical", draws = 0)
  ))
}

test_that("more of something bad is queried, by its name or its label", {
  trial$deaths <- trial$anySAE <- trial$death_free <- trial$died
  trial$tox_grade <- trial$grade
  trial$days_to_death <- trial$time
  trial$state <- factor(trial$died, 0:1, c("alive", "dead"))
  trial$y <- structure(trial$died, label = "Death within 14 days")
  for (formula in c(
    deaths ~ arm, anySAE ~ arm, tox_grade ~ arm, state ~ arm, y ~ arm,
    died == 1 ~ arm, state == "dead" ~ arm, cbind(deaths, 1 - deaths) ~ arm
  )) {
    expect_identical(rules_met(formula), "better")
    expect_null(rules_met(formula, better = "higher"))
  }
  for (formula in c(
    death_free ~ arm, days_to_death ~ arm, 1 - died ~ arm, died == 0 ~ arm,
    state == "alive" ~ arm, cbind(1 - deaths, deaths) ~ arm
  )) {
    expect_null(rules_met(formula))
  }
  expect_null(rules_met(died ~ arm, outcome_binary(event = 0)))
  trial$discharged <- trial$died
  cutoff <- outcome_survival(10)
  expect_null(rules_met(Surv(time, died) ~ arm, cutoff))
  expect_identical(rules_met(Surv(time, discharged) ~ arm, cutoff), "better")
})

test_that("a model of something bad is queried too", {
  trial$death <- factor(trial$died, 1:0, c("yes", "no"))
  model_of <- function(formula) {
    marginals_model(stats::glm(formula, "binomial", trial), trial, "arm")
  }
  deaths <- model_of(died ~ arm)
  expect_named(warnings_of(harm_priority(deaths, draws = 0)), "better")
  expect_silent(harm_priority(deaths, "higher", draws = 0))
  expect_silent(harm_priority(model_of(cured ~ arm), draws = 0))
  spared <- suppressWarnings(suppressMessages(model_of(death ~ arm)))
  expect_length(
    warnings_of(harm_priority(spared, draws = 0)),
    as.integer(tidy(spared)$mean[1] > 0.5)
  )
})

test_that("a bad event is offered with fewer as better", {
  trial$state <- c("well", "dead")[trial$died + 1]
  fit <- run_shown_call(harm_priority(state ~ arm, trial, draws = 0))
  expect_identical(
    tidy(fit), tidy(harm_priority(died ~ arm, trial, NULL, "lower", draws = 0))
  )
})

test_that("the prior is queried just where it changes the best arm", {
  withr::local_seed(1)
  for (i in 1:25) {
    table <- data.frame(arm = 1:3, n = c(3, 12, 60))
    table$r <- stats::rbinom(3, 3, 0.3)
    better <- c("higher", "lower")[i %% 2 + 1]
    sign <- if (better == "higher") 1 else -1
    raw <- sign * table$r / table$n
    shrunk <- sign * (table$r + 1) / (table$n + 2)
    caught <- warnings_of(
      harm_priority(cbind(r, n - r) ~ arm, table, NULL, better, draws = 0)
    )
    changed <- max(raw[shrunk == max(shrunk)]) < max(raw)
    expect_length(caught, as.integer(changed))
  }
  rare <- data.frame(arm = c("Placebo", "Drug"), r = 0:1, n = c(25, 75))
  expect_warning(
    harm_priority(cbind(r, n - r) ~ arm, rare, NULL, "lower", draws = 0),
    "Drug (1/75) is preferred to Placebo (0/25)", fixed = TRUE
  )
  rare <- data.frame(arm = rep(1:2, c(2, 40)), y = rep(c(3, 2, 3), c(2, 4, 36)))
  expect_named(
    warnings_of(harm_priority(ordered(y, 1:3) ~ arm, rare, draws = 0)), "prior"
  )
})

test_that("a budget above 1 is queried where harm is a share", {
  shares <- harm_priority(cured ~ arm, trial, draws = 0)
  expect_warning(
    harm_policy(shares, 5), "budget = 0.05", fixed = TRUE,
    class = "harmpriority_warning_budget"
  )
  expect_silent(lapply(c(0.05, 1, Inf), check_budget, shares))
  expect_silent(check_budget(5, harm_priority(score ~ arm, trial, draws = 0)))
  losers <- harm_priority(score ~ arm, trial, harm = "probability", draws = 0)
  expect_named(warnings_of(check_budget(5, losers)), "budget")
})
