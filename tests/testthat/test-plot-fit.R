test_that("ranks need draws, and arguments are checked", {
  known <- plot_example()
  expect_match(plot_says(plot(known)), "Gain against harm")
  expect_error(plot(known, "ranks"), class = "harmpriority_error_no_draws")
  expect_error(plot(known, "rank"), class = "harmpriority_error_argument")
  expect_error(plot(known, score = "x"), class = "harmpriority_error_argument")
  expect_error(plot(known, n = 0), class = "harmpriority_error_argument")
})

test_that("every view of a trial without effects says it may be noise", {
  null <- harm_priority(
    cbind(y, 40 - y) ~ arm, data.frame(arm = c("A", "B"), y = c(19, 21)),
    draws = 200, seed = 1
  )
  for (type in c("ranks", "rankogram", "scores", "forest")) {
    expect_match(plot_says(plot(null, type)), "may be noise")
  }
  expect_match(plot(priority_tiers(null))$labels$title, "may be noise")
})
