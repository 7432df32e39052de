trial <- model_trial()
gap <- trial[!(trial$arm == "a" & trial$site == "north"), ]

expect_gap_named <- function(model) {
  testthat::expect_message(
    x <- marginals_model(model, gap, "arm", ~site, extrapolate = TRUE),
    "a in north\\.",
    class = "harmpriority_message_aliased"
  )
  testthat::expect_identical(x$cells$arm, c(1:2, 1:3))
  testthat::expect_match(x$origin$notes, "aliased")
  x
}

test_that("a cell that rests on an aliased coefficient is not available", {
  # The level that is dropped from the fit is not the one that is missing.
  model <- glm(cured ~ arm * site + age, binomial, gap)
  x <- expect_gap_named(model)
  expected <- suppressWarnings(g_computation(model, gap, type = "response"))
  expect_equal(x$law$prob, expected[-3])
  expect_lt(max(abs(rowMeans(x$posterior$prob) - x$law$prob)), 0.02)
  expect_gap_named(lm(score ~ arm * site + I(age * 1e6), gap))

  expect_message(each <- marginals_model(model, gap, "arm"), "more")
  expect_identical(
    tabulate(each$cells$group), ifelse(gap$site == "north", 2L, 3L)
  )
  expect_identical(sum(each$cells$n), as.double(nrow(gap)))
})

test_that("aliasing is found in gam and polr fits too", {
  skip_if_not_installed("mgcv")
  skip_if_not_installed("MASS")
  expect_gap_named(mgcv::gam(score ~ arm * site + s(age), data = gap))
  expect_gap_named(suppressWarnings(MASS::polr(grade ~ arm * site, gap)))
})

test_that("a redundant covariate costs no cell", {
  model <- lm(score ~ arm + age + I(2 * age), trial)
  expect_message(x <- marginals_model(model, trial, "arm"), "no cell depends")
  plain <- marginals_model(lm(score ~ arm + age, trial), trial, "arm")
  expect_equal(x$law, plain$law)
})

test_that("rows whose own arm has no prediction are dropped", {
  model <- lm(score ~ arm * site, gap)
  x <- suppressMessages(marginals_model(model, trial, "arm"))
  expect_identical(x$cells$groups, rownames(gap))
  expect_match(x$origin$notes[2], paste("Dropped", 300 - nrow(gap), "rows"))
})
