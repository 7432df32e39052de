trial <- clinic_trial(15)

test_that("an ordinal fit of rstanarm gives its own predictions", {
  skip_if_not_installed("rstanarm")
  model <- suppressWarnings(rstanarm::stan_polr(
    grade ~ arm + x, trial,
    method = "cloglog", prior = rstanarm::R2(0.3, "mean"),
    chains = 1, iter = 300, refresh = 0, seed = 1
  ))
  rows <- trial[rep(2, 200), c("arm", "x")]
  seen <- rstanarm::posterior_predict(model, rows, seed = 1)
  shares <- as.vector(prop.table(table(factor(seen, levels(trial$grade)))))
  laws <- model_laws(model, rows[1, ], utility = c(0, 5, 4, 10), draws = 150)
  expect_lt(max(abs(laws$laws - shares[c(1, 3, 2, 4)])), 0.01)
  drawn <- as.matrix(model)
  eta <- drawn[, "armnew"] + drawn[, "x"] * rows$x[1]
  expect_equal(laws$draws[1, 1, ], 1 - exp(-exp(drawn[, "poor|fair"] - eta)))
  expect_runs_through(model, trial)
})

test_that("an ordinal fit of brms is read on its utilities", {
  skip_if_not_installed("rstantools")
  # What brms keeps of a fit, with chances that depend on the draw and the row
  chances <- function(rows) {
    eta <- outer(qnorm(ppoints(120), 1, 0.2), (rows$arm == "new") + rows$x / 4)
    below <- plogis(outer(-eta, c(-Inf, -1, 0, 1, Inf), `+`))
    below[, , -1, drop = FALSE] - below[, , -5, drop = FALSE]
  }
  environment(chances) <- asNamespace("stats")
  model <- toy_bayesian(
    chances,
    formula = list(formula = grade ~ arm + x),
    family = list(family = "cumulative"),
    data = trial[c("grade", "arm", "x")]
  )
  class(model) <- c(class(model), "brmsfit")
  utility <- c(best = 10, good = 4, fair = 5, poor = 0)
  x <- marginals_model(model, trial, "arm", ~1, utility = utility)
  on_new <- apply(chances(transform(trial, arm = "new")), c(1, 3), mean)
  expect_equal(drawn_means(x)[2, ], c(on_new %*% rev(utility)))
  expect_equal(cell_chances(x, 2, rev(utility)), colMeans(on_new))
  expect_runs_through(model, trial)

  model$family$family <- "gaussian"
  expect_error(
    marginals_model(model, trial, "arm", utility = utility),
    "only for an ordinal", class = "harmpriority_error_argument"
  )
})
