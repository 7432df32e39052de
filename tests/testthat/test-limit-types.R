test_that("a limit's arguments are checked", {
  for (bound in list(-1, NA, "1", c(0.1, 0.2), numeric(), c(a = 1, 2))) {
    expect_refused(limit_group_harm(bound), "bound")
  }
  for (share in list(0.2, c(a = 20), c(a = NA), list(a = 0.2))) {
    expect_refused(limit_share(share), "share")
  }
  expect_refused(limit_cost(c(1, 40), 10), "named by arm")
  expect_refused(limit_cost(c(a = Inf), 10), "cost")
  expect_refused(limit_cost(c(a = 1)), "missing")
  expect_refused(limit_outcome(ispy2, 0.03), "harm_priority")
  expect_refused(limit_share(), "missing")
})

test_that("a limit prints what it bounds", {
  expect_match(printed(limit_group_harm(0.08)), "0.08 in each group")
  expect_match(printed(limit_share(c(`{b}` = 0.2))), "0.2 on {b}", fixed = TRUE)
  expect_match(printed(limit_cost(c(a = 1, b = 40), 10)), "1 for a, 40 for b")
  toxicity <- fit_ispy2(draws = 0, label = "toxicity", better = "lower")
  expect_match(printed(limit_outcome(toxicity, 0.03)), "0.03 on toxicity")
})
