trial <- model_trial(1000)

test_that("patients' draws are made on demand from the parameters' draws", {
  trial$id <- paste0("PT", 1:1000)
  model <- lm(score ~ arm + age, trial)
  x <- marginals_model(model, trial, "arm", draws = 2000, seed = 1)
  expect_lt(length(serialize(x, NULL)), 3e5)
  expect_false(holds_text(x, "PT77"))

  block <- draw_block(x$posterior, x, 1990, 2000, c(0, 1))
  sample <- drawn_parameters(model, trial, 2000, 1)
  expected <- model.matrix(model) %*% t(sample$coefficients[1991:2000, ])
  expect_equal(block$mean[x$cells$n == 1, ], unname(expected))
  expect_equal(block$sd[7, ], sample$sd[1991:2000])
  one <- draw_block(x$posterior, x, 1994, 1995, c(0, 1))
  expect_identical(one$mean[, 1], block$mean[, 5])
})

test_that("those draws rank the cells as stored ones do", {
  model <- glm(cured ~ arm * age, binomial, trial)
  x <- marginals_model(model, trial[1:9, ], "arm", draws = 600, seed = 1)
  expect_s3_class(x$posterior, "harm_parameters")
  stored <- x
  stored$posterior <- do.call(posterior_stored, all_draws(x))
  expect_identical(
    rank_draws(harm_priority(x)), rank_draws(harm_priority(stored))
  )
  few <- marginals_model(model, trial[1, ], "arm", draws = 600, seed = 1)
  expect_equal(few$posterior$prob, stored$posterior$prob[1:3, ])
})
