trial <- mixed_trial()

test_that("a formula gives one group, several, or crossed ones", {
  expect_identical(read_trial(cured ~ arm, trial)$cells$groups, "all")
  expect_same_trial(
    read_trial((cured) ~ (arm | (site) + site), trial),
    read_trial(cured ~ arm | site, trial)
  )
  expect_identical(
    read_trial(cured ~ arm | site + died, trial)$cells$groups,
    c("North / 0", "North / 1", "South / 0", "South / 1")
  )
})

test_that("formula algebra is refused, with the call that works", {
  wanted <- read_trial(cured ~ arm | site, trial)
  for (formula in c(
    cured ~ arm + site, cured ~ arm * site,
    cured ~ arm + (1 | site), cured ~ "arm" | "site", cured ~ arm | site - 1
  )) {
    fit <- run_shown_call(harm_priority(formula, trial, draws = 0))
    expect_same_trial(fit$marginals, wanted)
  }
  fit <- run_shown_call(harm_priority(cured ~ arm | site | died, trial))
  expect_length(fit$marginals$cells$groups, 4)
  expect_refused(read_trial(cured ~ ., trial), "right side is `.`", "formula")
  expect_refused(read_trial(cured ~ 1, trial), "one arm", "formula")
})

test_that("other misuse is named", {
  expect_refused(read_trial(~arm, trial), "no outcome", "formula")
  expect_refused(read_trial(trial, cured ~ arm), "formula first", "formula")
  expect_refused(read_trial("cured ~ arm", trial), "without quotes", "formula")
  expect_refused(read_trial(cured ~ arm, "trial.csv"), "read.csv", "data")
  expect_refused(read_trial(cured ~ arm, as.matrix(trial)), "as.data", "data")
  expect_refused(
    harm_priority(cured ~ arm, trial, wieghts = w), "wieghts", "argument"
  )
})

test_that("a covariate beside the arm is not offered as a group", {
  refusal <- rlang::catch_cnd(
    harm_priority(score ~ arm + id | group, six_cell_trial())
  )
  expect_match(conditionMessage(refusal), "marginals_model")
  expect_null(refusal$fix)
})

test_that("a factorial trial is offered its combinations as arms", {
  formula <- cured ~ arm:site | died
  fit <- run_shown_call(harm_priority(formula, trial, draws = 0))
  expect_same_trial(
    fit$marginals, read_trial(cured ~ interaction(arm, site) | died, trial)
  )
})

test_that("an offset, a cluster or a measurement is never taken for groups", {
  for (formula in c(cured ~ arm | offset(log(time)), cured ~ arm + offset(w))) {
    expect_null(expect_refused(read_trial(formula, trial), "Poisson")$fix)
  }
  expect_refused(read_trial(cured ~ arm | cluster(site), trial), "argument")
  expect_null(expect_refused(read_trial(cured ~ arm + w, trial))$fix)
  design <- structure(list(variables = trial), class = "survey.design")
  expect_refused(read_trial(cured ~ arm, design), "a data frame", "data")
})
