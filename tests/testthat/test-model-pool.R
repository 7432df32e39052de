trial <- model_trial()

test_that("standardised means equal g-computation by hand", {
  model <- glm(cured ~ arm * site + age + offset(lead), binomial, trial)
  x <- marginals_model(model, trial, "arm", ~site)
  expect_equal(x$law$prob, g_computation(model, trial, type = "response"))
  expect_equal(x$cells$n, c(table(trial$arm, trial$site)))
  expect_identical(dim(x$posterior$prob), c(6L, 2000L))
  expect_identical(x$origin$group_terms, list(site = quote(site)))
  expect_null(x$origin$predictor)
})

test_that("an arm never seen in a group needs extrapolate = TRUE", {
  gap <- trial[!(trial$arm == "b" & trial$site == "north"), ]
  model <- lm(score ~ arm + site + age, gap)
  x <- marginals_model(model, gap, "arm", ~site, seed = 1)
  all <- marginals_model(model, gap, "arm", ~site, seed = 1, extrapolate = TRUE)
  expect_identical(x$cells$arm, c(1L, 3L, 1:3))
  expect_identical(all$cells$n[2], 0)
  expect_equal(mean_each(all), g_computation(model, gap))
  expect_equal(mean_each(x), mean_each(all)[-2])
  expect_length(marginals_model(model, gap[-1], "arm", ~site)$cells$arm, 6)

  north <- gap[gap$site == "north", ]
  expect_message(x <- marginals_model(model, north, "arm", ~1), "\"b\"")
  expect_identical(x$cells$arms, c("ctl", "a"))
  expect_error(
    suppressMessages(marginals_model(model, gap[1, ], "arm", ~1)),
    class = "harmpriority_error_arms"
  )
})

test_that("a group whose rows are all dropped is gone", {
  trial$site[1:2] <- "east"
  trial$age[1:2] <- NA
  model <- glm(cured ~ arm + age, binomial, trial)
  x <- suppressMessages(marginals_model(model, trial, "arm", ~site))
  expect_identical(x$origin$group_values, list(site = c("north", "south")))
  expect_equal(
    x$law$prob, g_computation(model, trial[-(1:2), ], type = "response")
  )
})
