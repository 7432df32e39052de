events_in <- function(y, ...) {
  read <- suppressMessages(read_trial(y ~ arm, two_arms(y), ...))
  read$posterior$events[1]
}

test_that("rates are posterior means or raw rates", {
  trial <- two_arms(c(1, 0, 0, 0))
  read <- read_trial(y ~ arm, trial, outcome_binary(c(2, 3)))
  expect_identical(read$law$prob, rep(3 / 9, 2))
  expect_identical(read$posterior, posterior_beta(c(1, 1), c(3, 3), c(2, 3)))
  raw <- read_trial(y ~ arm, trial, estimate = "empirical")
  expect_identical(raw$law$prob, c(0.25, 0.25))
})

test_that("yes is the event, in any words, case and level order", {
  for (y in list(
    c(TRUE, TRUE, FALSE), c("YES", "yes", "No"), c("y", "Yes", "N"),
    c("True", "true", "FALSE"), c("1", "1", "0"), factor(c(1, 1, 0), 1:0),
    factor(c("Yes", "Yes", "No"), c("Yes", "Unsure", "No")),
    structure(c(1, 1, 2), labels = c(Yes = 1, No = 2)), c("Y", "Y"),
    c(1, 1, NA), c(TRUE, TRUE, NA), factor(c("Y", "Y", NA), c("N", "Y"))
  )) {
    expect_identical(events_in(y), 2)
  }
  expect_identical(events_in(c("no", "no")), 0)
})

test_that("a factor's second level is the event, and is printed", {
  y <- factor(c("ill", "ill", "well"), c("well", "unused", "ill"))
  expect_identical(events_in(y), 2)
  expect_output(
    print(harm_priority(y ~ arm, two_arms(y), draws = 0)), "event is y = ill"
  )
  expect_identical(events_in(factor("well", c("well", "ill"))), 0)
})

test_that("the event can be named", {
  event <- function(x) outcome_binary(event = x)
  expect_identical(events_in(c("a", "a", "b"), event(" A")), 2)
  expect_identical(events_in(c("a", "a", "b"), event(factor("b"))), 1)
  expect_identical(events_in(c(1, 1, 2), event(1)), 2)
  expect_identical(events_in(c(1, 1, 2), event("2")), 1)
  expect_identical(events_in(c(0, 0, 1), event(FALSE)), 2)
  expect_identical(events_in(c("n", "No", "y"), event("no")), 2)
  expect_identical(events_in(c(0, 0), event(1)), 0)
  coded <- structure(c(1, 1, 0), labels = c(No = 1, Yes = 0))
  expect_identical(events_in(coded, event(1)), 2)
  expect_refused(events_in(c("a", "b"), event("c")), "\"a\", \"b\"", "outcome")
  expect_refused(
    read_trial(cbind(y, y) ~ arm, two_arms(1), event(1)), "meaning", "outcome"
  )
})

test_that("an unclear event is refused, with the call that names it", {
  words <- two_arms(c("alive", "dead", "dead"))
  expect_refused(read_trial(y ~ arm, words), "\"alive\", \"dead\"", "outcome")
  fit <- run_shown_call(harm_priority(y ~ arm, words, draws = 0))
  expect_identical(fit$marginals$posterior$events, c(2, 2))
  codes <- two_arms(c(1, 2, 2))
  fit <- run_shown_call(harm_priority(y ~ arm, codes, outcome_binary(2:3)))
  expect_identical(
    fit$marginals$posterior, posterior_beta(c(2, 2), c(1, 1), 2:3)
  )
  scores <- two_arms(1:3)
  fit <- run_shown_call(harm_priority(y ~ arm, scores, outcome_binary()))
  expect_identical(fit$marginals$outcome$type, "empirical")
})

test_that("a flag with blanks is refused, with the call that fills them", {
  for (y in list(
    c("Y", "", ""), c("Y ", NA, NA), factor(c("x", "", " ")), c("N", "N", ""),
    c("1", "", "")
  )) {
    trial <- two_arms(y)
    expect_refused(read_trial(y ~ arm, trial), "and blanks", "outcome")
    fit <- run_shown_call(harm_priority(y ~ arm, trial, draws = 0))
    expect_identical(fit$marginals$posterior$events, c(1, 1))
    expect_identical(fit$marginals$cells$n, c(3, 3))
  }
})

test_that("a second column named like a total gets a warning", {
  expect_warning(
    harm_priority(cbind(pcr, n) ~ arm, ispy2, draws = 0),
    "must count non-events", class = "harmpriority_warning_total"
  )
  totals <- c("N", "total", "n_total", "Total.Patients", "d$n", "sample_size")
  others <- c("n - pcr", "no", "non", "n_fail", "total_failures", "none")
  expect_true(all(vapply(totals, is_total, NA)))
  expect_false(any(vapply(others, is_total, NA)))
})

test_that("arguments are checked", {
  for (prior in list(1, c(0, 1), c(1, NA), c(1, Inf), c("1", "1"), NULL)) {
    expect_refused(outcome_binary(prior), "prior", "argument")
  }
  for (event in list(NA, "", 1:2, list(1), sum)) {
    expect_refused(outcome_binary(event = event), "event", "argument")
  }
})
