trial <- model_trial()
model <- glm(cured ~ arm + age, binomial, trial)
drawn <- function(...) {
  marginals_model(model, trial, "arm", ~site, draws = 5, ...)$posterior
}

test_that("a seed fixes the draws and leaves R's state alone", {
  skip_if_not_installed("withr")
  withr::local_seed(1)
  state <- .Random.seed
  fixed <- drawn(seed = 2)
  expect_identical(.Random.seed, state)
  expect_false(identical(drawn(seed = 3), fixed))
  rm(".Random.seed", envir = globalenv())
  expect_identical(drawn(seed = 2), fixed)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("without a seed, set.seed() governs", {
  expect_identical(with_r_seed(1, drawn()), with_r_seed(1, drawn()))
  with_r_seed(1, expect_false(identical(drawn(), drawn())))
})

test_that("a linear model's draws follow its t and chi-squared laws", {
  small <- lm(score ~ arm, trial[1:10, ])
  sample <- drawn_parameters(small, trial, 5000, 1)
  t <- (sample$coefficients[, 2] - coef(small)[2]) / sqrt(vcov(small)[2, 2])
  expect_gt(ks.test(t, "pt", 7)$p.value, 0.01)
  chi_squared <- 7 * (sigma(small) / sample$sd)^2
  expect_gt(ks.test(chi_squared, "pchisq", 7)$p.value, 0.01)
})

test_that("the covariance root holds for singular and badly scaled matrices", {
  x <- with_r_seed(1, matrix(rnorm(12), 3)) %*% diag(c(1e-8, 1, 0, 1e8))
  rebuilt <- crossprod(covariance_root(crossprod(x)))
  expect_equal(rebuilt[-3, -3] / crossprod(x)[-3, -3], matrix(1, 3, 3))
  expect_identical(rebuilt[3, ], numeric(4))
})
