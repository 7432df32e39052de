test_that("blocks cover the positions in order", {
  expect_identical(in_blocks(11:15, 2.5), list(11:12, 13:14, 15L))
  expect_identical(in_blocks(1:2, 0.1), list(1L, 2L))
})

test_that("chances beyond 0 to 1 are moved to the limit, with a message", {
  trial <- model_trial()
  model <- glm(cured ~ arm + lead, binomial("identity"), trial)
  far <- data.frame(lead = c(0.5, 1000, -1000))
  expect_message(
    x <- marginals_model(model, far, "arm", draws = 50), "ctl in 2",
    class = "harmpriority_message_clamped"
  )
  expect_setequal(x$law$prob[4:9], 0:1)
  expect_identical(range(all_draws(x)$prob), c(0, 1))
})

test_that("predictions that overflow are an error", {
  trial <- model_trial()
  model <- glm(score ~ arm + age, gaussian("log"), trial)
  expect_error(
    marginals_model(model, data.frame(age = 1e9), "arm"),
    class = "harmpriority_error_model"
  )
})
