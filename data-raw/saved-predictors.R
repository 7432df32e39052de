# Saves a policy for each kind of predictor that format 1 had. Run it with
# version 0.2.0 installed. The file must never change.
library(harmpriority)
helpers <- new.env(parent = asNamespace("harmpriority"))
sys.source("tests/testthat/helper-model.R", helpers)

trial <- helpers$model_trial()
chances <- function(data) {
  stats::plogis(outer(1:4 / 4, as.integer(data$arm) - data$age / 50))
}
models <- list(
  stats::glm(cured ~ arm * poly(age, 2), stats::binomial("probit"), trial),
  mgcv::gam(score ~ arm + s(age, k = 4), data = trial[1:40, ]),
  quantreg::rq(score ~ arm + age, c(0.21, 0.52, 0.83), trial),
  helpers$toy_bayesian(chances)
)
patients <- trial[1:8, ]
marginals <- c(
  lapply(models, marginals_model, patients, "arm"),
  list(marginals_model(
    MASS::polr(grade ~ arm + age, trial), patients, "arm",
    utility = c(3, 0, 7, 5)
  ))
)
policies <- lapply(marginals, function(x) harm_policy(harm_priority(x), 0.05))
saveRDS(
  list(
    policies = policies, patients = patients,
    predicted = lapply(policies, stats::predict, patients)
  ),
  "tests/testthat/fixtures/predictors-1.rds",
  compress = "xz"
)
