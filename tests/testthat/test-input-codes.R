codes_in <- function(values, counts = 10, ...) {
  unknown_codes(values, rep_len(counts, length(values)), ...)
}

test_that("codes at either end are found", {
  expect_identical(codes_in(c(0, 1, 9), c(50, 50, 1)), 9)
  expect_identical(codes_in(c(0:6, 9)), 9)
  expect_identical(codes_in(c(1:5, 8, 9)), c(8, 9))
  expect_identical(codes_in(c(-1, 0, 1, 9, 99)), c(-1, 9, 99))
  expect_identical(codes_in(c(1:5, 77, 98)), c(77, 98))
  expect_identical(codes_in(c(0:60, 99)), 99)
  expect_identical(codes_in(c(50.5, 80.2, 120, 999), 1), 999)
  expect_identical(codes_in(c(-9, 0:40)), -9)
  expect_identical(codes_in(c(-999, -3.5, 0, 4), 1, signed = TRUE), -999)
})

test_that("ordinary values with a code's digits are not", {
  for (values in list(
    0:9, c(0, 3, 6, 9), 60:99, c(10, 400, 991, 999), -3:3, c(-1, -0.5, 0, 1),
    c(5, 20, 88), c(1, 9), -9:4
  )) {
    expect_length(codes_in(values), 0)
  }
  expect_length(codes_in(c(0:5, 9), c(30, 25, 12, 6, 2, 1, 1)), 0)
  expect_length(codes_in(-1:2, signed = TRUE), 0)
})

test_that("simulated counts and measurements seldom hold a code", {
  withr::local_seed(1)
  alarms <- replicate(250, vapply(list(
    stats::rpois(100, 2), stats::rnbinom(100, 2, mu = 2),
    round(stats::rnorm(100, 70, 12)), round(stats::rlnorm(100, 3))
  ), function(x) length(codes_in(x, 1)) > 0, NA))
  expect_lte(max(rowMeans(alarms)), 0.02)
})
