trial <- two_arms(c(0, 1, NA))

test_that("an action that drops incomplete rows is followed", {
  complete <- function(x) x[stats::complete.cases(x), , drop = FALSE]
  for (action in list(NULL, stats::na.omit, "na.exclude", complete)) {
    read <- suppressMessages(read_trial(y ~ arm, trial, na_action = action))
    expect_identical(read$cells$n, c(2, 2))
  }
})

test_that("any other action stops at missing values, and only there", {
  for (action in list(stats::na.fail, "na.pass")) {
    expect_refused(
      read_trial(y ~ arm, trial, na_action = action), "rows 3, 4", "missing"
    )
    expect_silent(read_trial(y ~ arm, trial[-(3:4), ], na_action = action))
  }
  expect_refused(
    read_trial(y ~ arm, trial, na_action = "omit"), kind = "argument"
  )
  withr::local_options(na.action = "na.fail")
  expect_refused(read_trial(y ~ arm, trial), kind = "missing")
})

test_that("dropped rows of counts report their patients", {
  counts <- data.frame(arm = c("A", "B", NA, "B"), r = 1:4, s = c(5, 5, 5, NA))
  notes <- function(rows) {
    suppressMessages(read_trial(cbind(r, s) ~ arm, counts[rows, ]))$origin$notes
  }
  expect_identical(notes(1:3), "Dropped 1 row (8 patients) with missing arm.")
  expect_match(notes(1:4), "2 rows (at least 12 patients)", fixed = TRUE)
})
