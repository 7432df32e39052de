test_that("ranks need draws, and arguments are checked", {
  known <- plot_example()
  expect_match(plot_says(plot(known)), "Gain against harm")
  expect_error(plot(known, "ranks"), class = "harmpriority_error_no_draws")
  expect_error(plot(known, "rank"), class = "harmpriority_error_argument")
  expect_error(plot(known, score = "x"), class = "harmpriority_error_argument")
  expect_error(plot(known, n = 0), class = "harmpriority_error_argument")
})
