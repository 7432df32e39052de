hand <- data.frame(
  arm = rep(c("A", "B"), c(7, 2)),
  time = c(1, 2, 2, 3, 4, 5, 9, 1, 3), event = c(0, 1, 0, 1, 0, 1, 0, 1, 1)
)

test_that("the life table is the one worked by hand", {
  read <- read_trial(Surv(time, event) ~ arm, hand, outcome_survival(5))
  expect_equal(read$law, law_discrete(
    c(3, 3), c(2, 3, 5, 1, 3, 5), c(1 / 6, 5 / 24, 5 / 8, 0.5, 0.5, 0)
  ))
  expect_equal(read$posterior, posterior_hazard(
    events = c(1, 1, 2, 1, 1, 0), survivors = c(5, 3, 0, 1, 0, 0),
    followed = c(6 / 7, 4 / 5, 2 / 3, 1, 1, 1)
  ))
})

test_that("means are survival's restricted means", {
  skip_if_not_installed("survival")
  for (seed in 1:10) {
    trial <- mixed_trial(90, seed)
    # Tenths reached by two routes are tied only up to rounding.
    trial$time <- ifelse(trial$died == 1, trial$time * 0.1, trial$time / 10)
    trial$w <- if (seed > 5) trial$w else 1
    law <- read_trial(
      Surv(time, died) ~ arm, trial, outcome_survival(1.5), weights = w
    )$law
    curve <- survival::survfit(survival::Surv(time, died) ~ arm, trial, w)
    table <- summary(curve, rmean = 1.5)$table
    expect_equal(
      as.vector(rowsum(law$value * law$prob, rep(1:3, law$size))),
      unname(table[, grep("^\\*?rmean$", colnames(table))]), tolerance = 1e-12
    )
  }
})

test_that("a horizon that is absent or too late shows the largest allowed", {
  hand$time <- hand$time / 7
  formula <- Surv(time, event) ~ arm
  expect_refused(
    read_trial(formula, hand, outcome_survival(2)), "\"A\".*1.2857", "horizon"
  )
  for (outcome in list(NULL, outcome_survival(2))) {
    fit <- run_shown_call(harm_priority(formula, hand, outcome, draws = 0))
    expect_equal(max(fit$marginals$law$value), 9 / 7)
  }
  expect_refused(read_trial(Surv(time) ~ arm, hand), "all of the", "horizon")
  expect_silent(read_trial(Surv(time) ~ arm, hand, outcome_survival(100)))
  expect_refused(read_trial(Surv(0, 0) ~ arm, hand), "No horizon", "horizon")
})

test_that("a cell without an event before the horizon is named", {
  expect_warning(
    read_trial(Surv(time, event) ~ arm, hand, outcome_survival(2)), "\"A\"",
    class = "harmpriority_warning_small_cell"
  )
})

test_that("bad times and horizons are refused", {
  read <- function(formula) read_trial(formula, hand, outcome_survival(5))
  expect_refused(read(Surv(time - 2, event) ~ arm), "rows 1, 8", "outcome")
  expect_refused(outcome_survival(), "missing", "argument")
  for (horizon in list(0, -1, Inf, NA, "1", 1:2)) {
    expect_refused(outcome_survival(horizon), "horizon", "argument")
  }
})
