offered <- function(y) {
  trial <- two_arms(y)
  error <- expect_refused(harm_priority(y ~ arm, trial, draws = 0), "no order")
  lapply(shown_calls(error), function(call) {
    fit <- suppressMessages(eval(call, list(trial = trial)))
    names(fit$marginals$estimator$outcome$settings$utility)
  })
}

test_that("a known scale is offered from worst to best, less its unknowns", {
  recist <- c("PD", "SD", "PR", "CR")
  expect_identical(offered(c("CR", "PR", "SD", "PD", "NE")), list(recist))
  expect_identical(offered(factor(recist)), list(recist))
  severity <- c("Severe", "Mild", "None")
  expect_identical(offered(rev(severity)), list(severity))
})

test_that("an order without a direction is offered both ways", {
  chosen <- c("red", "amber", "green")
  expect_identical(offered(factor(chosen, chosen)), list(rev(chosen), chosen))
  grades <- paste("Grade", c(1, 2, 10))
  expect_identical(offered(grades), list(rev(grades), grades))
  rankin <- c(`0 well` = 0, `3 frail` = 3, `6 dead` = 6, Unknown = 9)
  expect_identical(
    offered(structure(unname(rankin), labels = rankin)),
    list(names(rankin)[3:1])
  )
})

test_that("the alphabet's order is never offered", {
  for (y in list(c("red", "amber", "green"), c("b", "C", "a"))) {
    expect_length(c(offered(y), offered(factor(y))), 0)
  }
})

test_that("numbers with spaces between thousands are text, not categories", {
  y <- paste0("1", c("\u00a0", "\u202f", " "), 101:106, ",5")
  expect_refused(read_trial(y ~ arm, two_arms(y)), "plain number", "numbers")
})
