trial <- withr::with_seed(1, competing_trial(30))
code <- as.integer(trial$status) - 1
with_status <- function(status, cause = NULL) {
  trial$status <- status
  fit_cause(trial, cause)$marginals
}
any_event <- with_status(code > 0)
cancer <- with_status(trial$status, "cancer")

test_that("a status with several events is read in every usual form", {
  labelled <- structure(code + 1, labels = c(Alive = 1, Cancer = 2, Heart = 3))
  forms <- list(trial$status, paste(trial$status), factor(code), labelled)
  for (status in forms) {
    expect_no_condition(read <- with_status(status))
    expect_same_trial(read, any_event)
  }
  expect_same_trial(with_status(paste(trial$status), "Cancer"), cancer)
  expect_same_trial(with_status(code, 1), cancer)
  expect_same_trial(with_status(factor(code), 1), cancer)
  expect_same_trial(with_status(labelled, 2), cancer)
  expect_same_trial(with_status(labelled, "cancer"), cancer)
  expect_match(printed(cancer), "to \"cancer\" up to 15; \"censored\" is a")
})

test_that("multi-state Surv objects are read", {
  skip_if_not_installed("survival")
  y <- survival::Surv(trial$time, trial$status)
  expect_same_trial(fit_cause(trial, formula = y ~ arm)$marginals, cancer)
  expect_same_trial(fit_cause(trial, NULL, y ~ arm)$marginals, any_event)
  y <- survival::Surv(trial$time, factor(code > 0, labels = c("alive", "dead")))
  expect_same_trial(fit_cause(trial, NULL, y ~ arm)$marginals, any_event)
  expect_same_trial(
    with_status(factor(code > 0, labels = c("alive", "dead")), "dead"),
    fit_cause(trial, "dead", y ~ arm)$marginals
  )
})

test_that("a first level that no row has is still the censoring", {
  expect_same_trial(
    with_status(factor(pmax(code, 1), 0:2)), with_status(rep(TRUE, 60))
  )
})

test_that("the censoring is never guessed in silence", {
  ongoing <- factor(code, labels = c("ongoing", "cancer", "heart"))
  expect_message(
    read <- with_status(ongoing), "ongoing",
    class = "harmpriority_message_censoring"
  )
  expect_same_trial(read, any_event)
  expect_refused(with_status(factor(paste(trial$status))), "censor", "outcome")
  expect_refused(with_status(paste(ongoing), "cancer"), "censoring", "outcome")
  expect_refused(with_status(code + 1, 2), "censoring", "outcome")
  expect_refused(with_status(code), kind = "outcome")
  for (labels in list(c("Dead", "Well", "Relapse"), c("A", "Survived", "B"))) {
    expect_refused(with_status(factor(code, labels = labels)), "Can't tell")
  }
  lost <- factor(code, labels = c("Living", "dead", "lost to follow-up"))
  expect_warning(with_status(lost), class = "harmpriority_warning_censoring")
  expect_no_condition(with_status(I(lost)))
})

test_that("a cause must be a kind of event", {
  for (cause in list("stroke", "censored", c("cancer", "stroke"), 1)) {
    expect_refused(with_status(trial$status, cause), "\"cancer\", \"heart\"")
  }
  for (cause in list(NA, character(), list("a"), TRUE)) {
    expect_refused(outcome_survival(5, cause), "`cause`", "argument")
  }
})

test_that("a missing status is dropped, and counted", {
  expect_message(read <- with_status(replace(trial$status, 3, NA), "cancer"))
  expect_same_trial(read, fit_cause(trial[-3, ])$marginals)
})

test_that("a settled outcome reads new rows as it read the first", {
  outcome <- cancer$origin$response$outcome
  part <- transform(trial[code > 0, ], status = paste(status))
  expect_same_trial(
    read_trial(Surv(time, status) ~ arm, part, outcome),
    fit_cause(trial[code > 0, ])$marginals
  )
})
