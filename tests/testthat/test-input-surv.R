trial <- mixed_trial()
read_times <- function(formula, ...) {
  read_trial(formula, trial, outcome_survival(10), ...)
}
plain <- read_times(Surv(time, died) ~ arm)

test_that("every usual coding of the event is read alike", {
  for (formula in c(
    Surv(time, died == 1) ~ arm, Surv(time, died + 1) ~ arm,
    Surv(event = died, time = time, type = "right") ~ arm,
    Surv(paste(time), c("No", "yes")[died + 1]) ~ arm,
    Surv(time, factor(died + 1)) ~ arm,
    Surv(time, structure(2 - died, labels = c(Yes = 1, No = 2))) ~ arm,
    Surv(time, structure(died, labels = c(Alive = 0, Dead = 1))) ~ arm
  )) {
    expect_same_trial(read_times(formula), plain)
  }
  expect_same_trial(
    read_times(Surv(time) ~ arm), read_times(Surv(time, 1) ~ arm)
  )
})

test_that("a subset of censored rows is not taken for events", {
  read <- suppressWarnings(
    read_times(Surv(time, died + 1) ~ arm, subset = died == 0)
  )
  expect_identical(read$law$value, c(10, 10, 10))
})

test_that("Surv objects are read, if right-censored", {
  skip_if_not_installed("survival")
  y <- survival::Surv(trial$time, trial$died)
  expect_same_trial(read_times(y ~ arm, subset = time > 0), plain)
  expect_same_trial(read_times(Surv(time + 1, died, origin = 1) ~ arm), plain)
  expect_refused(
    read_times(Surv(time - 1, time, died) ~ arm), "right-censored", "outcome"
  )
})

test_that("another status is refused, with a call that names the event", {
  trial$state <- c("alive", "dead")[trial$died + 1]
  trial$cause <- trial$died * (1 + trial$cured)
  trial$coded <- structure(2 - trial$died, labels = c(Died = 1, Censored = 2))
  for (formula in c(
    Surv(time, state) ~ arm, Surv(time, cause) ~ arm, Surv(time, coded) ~ arm
  )) {
    fit <- run_shown_call(
      harm_priority(formula, trial, outcome_survival(10), draws = 0)
    )
    expect_same_trial(fit$marginals, plain)
  }
})
