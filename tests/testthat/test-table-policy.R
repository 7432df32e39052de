test_that("I-SPY2's budget of 5 in 100 falls on one subtype, at 13.6", {
  policy <- harm_policy(fit_ispy2(draws = 0), 0.05, "Ctr")
  share <- c(156, 379, 89, 363) / 987
  harm <- c(0, 0, 0, 0.05 / share[4])
  moved <- harm / (17 / 87)
  expect_equal(tidy(policy, by = "group"), data.frame(
    group = c("HR+HER2+", "HR+HER2-", "HR-HER2+", "TN"), share, moved,
    gain = moved * (20 / 31 - 17 / 87), harm
  ))
  expect_identical(tidy(policy, by = "move"), tidy(policy))
  expect_refused(tidy(policy, by = "arm"), "one of", "argument")
})

test_that("groups' gains and harms sum to the policy's", {
  withr::local_seed(1)
  for (run in 1:20) {
    laws <- marginals_discrete(1:4, random_masses(4, 3, 4))
    fit <- harm_priority(laws, better = sample(c("higher", "lower"), 1))
    population <- c(g1 = 0.5, g2 = 0, g3 = 0.2, g4 = 0.3)
    policy <- harm_policy(
      fit, c(0, 0.05, 0.2, Inf)[run %% 4 + 1], population = population,
      score = sample(score_names(fit), 1)
    )
    groups <- tidy(policy, by = "group")
    expect_equal(groups$share, unname(population))
    expect_equal(sum(groups$share * groups$gain), policy$gain)
    expect_equal(sum(groups$share * groups$harm), policy$harm)
    moves <- subset(tidy(policy), from != to)
    expect_equal(groups$moved, vapply(groups$group, function(group) {
      sum(moves$prob[moves$group == group]) / 3
    }, 1, USE.NAMES = FALSE))
  }
})
