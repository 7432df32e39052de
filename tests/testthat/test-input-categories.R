test_that("a third value is refused, with the call that drops it", {
  for (y in list(c("Y", "N", "U ", "y"), factor(c("1", "0", "?", "1")))) {
    trial <- two_arms(y)
    expect_refused(read_trial(y ~ arm, trial), "rows 3, 6", "outcome")
    fit <- run_shown_call(harm_priority(y ~ arm, trial, draws = 0))
    expect_identical(fit$marginals$posterior$events, c(2, 2))
    expect_identical(fit$marginals$cells$n, c(3, 3))
  }
})

test_that("unordered categories are refused, with the call that orders them", {
  words <- c("1  bad", "2", "2 ", "3 \"good\"")
  coded <- structure(c(1, 2, 2, 5), labels = c(low = 1, mid = 2, high = 5))
  numbered <- factor(c("9 x", "10 x", "10 x", "11 x"))
  for (y in list(words, factor(words), coded, numbered)) {
    trial <- two_arms(slice_column(y, c(1:4, 4)))
    expect_refused(read_trial(y ~ arm, trial), "3 categories", "outcome")
    fit <- run_shown_call(harm_priority(y ~ arm, trial, draws = 0))
    expect_identical(fit$marginals$posterior$count, c(1, 2, 2, 1, 2, 2))
  }
})

test_that("many categories are numbers, or no outcome at all", {
  trial <- two_arms(factor(1:30 / 2))
  fit <- run_shown_call(harm_priority(y ~ arm, trial, draws = 0))
  expect_identical(fit$marginals$law$value, rep(1:30 / 2, 2))
  expect_refused(
    read_trial(y ~ arm, two_arms(c(month.name, month.abb))),
    "binary, ordered or numeric", "outcome"
  )
})
