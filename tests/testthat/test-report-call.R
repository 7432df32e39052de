test_that("a call is kept as short text, without the data passed in it", {
  record <- function(formula, data, seed) call_text(match.call(), "fit")
  expect_equal(
    record(y ~ arm, trial[-1, ], 2),
    "fit(formula = y ~ arm, data = trial[-1, ], seed = 2)"
  )
  expect_equal(
    do.call(record, list(y ~ arm, data.frame(id = "A. Patient"))),
    "fit(formula = y ~ arm, data = data)"
  )
  long <- do.call(record, list(call("c", stats::runif(1000))))
  expect_match(long, "[.]{3}$")
  expect_lt(nchar(long), 800)
})
