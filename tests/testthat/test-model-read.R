trial <- model_trial()

test_that("model_laws() gives predict()'s laws under each row's own arm", {
  model <- lm(score ~ arm * age, trial)
  few <- trial[c(1:3, 1), ]
  laws <- with_r_seed(1, model_laws(model, few, draws = 4000))
  expected <- predict(model, few, se.fit = TRUE)
  expect_identical(laws$type, "normal")
  expect_equal(laws$laws, unname(cbind(expected$fit, sigma(model))))
  expect_identical(dim(laws$draws), c(4L, 2L, 4000L))
  expect_equal(
    apply(laws$draws[, 1, ], 1, sd), unname(expected$se.fit),
    tolerance = 0.04
  )
  expect_named(model_laws(model, few), c("type", "laws"))
})

test_that("model_laws() refuses what it cannot predict", {
  model <- lm(score ~ arm + age, trial)
  expect_refused(model_laws(model, within(trial, age[2] <- NA)), kind = "rows")
  expect_refused(model_laws(model, trial[-1]), "arm", "column")
  expect_refused(model_laws(model, trial, drawz = 1), "drawz", "argument")
  expect_refused(model_laws(model), "newdata", "argument")
  expect_refused(model_laws(trial, trial), "no method", "model")
  expect_refused(marginals_model(model, trial, arm, horizon = 1), "horizon")
})
