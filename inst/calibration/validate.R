# Policies for each patient, from learners that overfit 600 patients with ten
# covariates, judged and calibrated on 1,500 held-out patients.
#
# The claims hold for any fixed learner, so each trained one serves several
# held-out samples: 5 for the glm, and 50 for the forest. Patients are drawn
# from a finite population with known chances, so the true amounts are exact.

set.seed(12)
budget <- 0.05
arms <- c(control = "control", treated = "treated")

new_population <- function(effect, size = 5000) {
  x <- matrix(rnorm(10 * size), size, dimnames = list(NULL, paste0("x", 1:10)))
  risk <- 0.8 * x[, 1] - 0.5 * x[, 2]
  chance <- plogis(cbind(risk, risk + effect * (0.3 + 0.6 * x[, 3])))
  list(covariates = as.data.frame(x), chance = chance)
}

recruit <- function(population, n) {
  who <- sample(nrow(population$chance), n, replace = TRUE)
  arm <- sample(2, n, replace = TRUE)
  data <- list2DF(lapply(population$covariates, `[`, who))
  data$arm <- factor(unname(arms)[arm], arms)
  data$y <- rbinom(n, 1, population$chance[cbind(who, arm)])
  list(data = data, who = who)
}

under_each_arm <- function(population, predict_chance) {
  sapply(arms, function(arm) {
    predict_chance(cbind(population$covariates, arm = factor(arm, arms)))
  })
}

# Each gives a fit, everyone's predicted chances, and whether the fit is `given`
# its held-out patients' laws rather than predicting them.
learners <- list(
  glm = function(trial, population) {
    model <- glm(y ~ arm * ., binomial, trial$data)
    list(
      fit = harm_priority(marginals_model(model, trial$data, "arm")),
      chance = under_each_arm(population, function(data) {
        unname(predict(model, data, type = "response"))
      }),
      given = FALSE
    )
  },
  forest = function(trial, population) {
    forest <- ranger::ranger(
      x = trial$data[names(trial$data) != "y"], y = factor(trial$data$y),
      probability = TRUE, num.trees = 100, num.threads = 1
    )
    chance <- under_each_arm(population, function(data) {
      predict(forest, data, num.threads = 1)$predictions[, "1"]
    })
    fit <- harm_priority(marginals_binary(chance[trial$who, ]))
    list(fit = fit, chance = chance, given = TRUE)
  }
)

judge_learner <- function(learner, population, samples) {
  learnt <- learner(recruit(population, 600), population)
  everyone <- marginals_binary(learnt$chance)
  chance <- population$chance
  gain <- chance[, 2] - chance[, 1]
  harm <- pmin(chance[, 1], 1 - chance[, 2])
  truth_of <- function(policy) {
    moved <- predict(policy, everyone)[, "treated"]
    c(mean(moved * gain), mean(moved * harm))
  }
  plain <- harm_policy(learnt$fit, budget, "control")
  truth <- truth_of(plain)
  replicate(samples, {
    held_out <- recruit(population, 1500)
    laws <- if (learnt$given) marginals_binary(learnt$chance[held_out$who, ])
    result <- harm_validate(plain, held_out$data, laws, formula = y ~ arm)
    calibrated <- truth_of(harm_policy(
      learnt$fit, budget, "control", guarantee = 0.9,
      calibration = list(
        data = held_out$data, marginals = laws, formula = y ~ arm
      )
    ))
    c(
      gain_reported = plain$gain, gain_true = truth[1],
      gain_validated = result$estimate[1],
      coverage = result$lower[1] <= truth[1] && truth[1] <= result$upper[1],
      harm_bounded = truth[2] <= result$upper[2],
      budget_held_uncalibrated = truth[2] <= budget,
      budget_held = calibrated[2] <= budget,
      budget_used = calibrated[2] / budget
    )
  })
}

# A rate's target allows for two standard errors of 1,000 trials.
targets <- c(
  coverage = 0.936, harm_bounded = 0.965, budget_held = 0.9, budget_used = 0.7
)
scenarios <- expand.grid(
  effect = 0:1, learner = names(learners), stringsAsFactors = FALSE
)
if (!requireNamespace("ranger", quietly = TRUE)) {
  scenarios <- scenarios[scenarios$learner != "forest", ]
}

do.call(rbind, Map(function(effect, learner) {
  population <- new_population(effect)
  samples <- min(c(glm = 5, forest = 50)[[learner]], trials)
  value <- rowMeans(do.call(cbind, replicate(
    ceiling(trials / samples),
    judge_learner(learners[[learner]], population, samples), simplify = FALSE
  )))
  target <- unname(targets[names(value)])
  data.frame(
    study = "Held-out patients",
    scenario = paste0(learner, ", ", c("no effect", "real effect")[effect + 1]),
    metric = names(value), value = unname(value),
    target = ifelse(is.na(target), "", paste(">=", target)),
    met = unname(value) >= target
  )
}, scenarios$effect, scenarios$learner))
