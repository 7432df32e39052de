# Draws of a fit's laws, with a row for each cell or point.
draw_laws <- function(fit, end, first = 0) {
  marginals <- fit$marginals
  draw_block(marginals$posterior, marginals, first, end, key = c(0, 1))
}

# Levels from the pooling prior, draws by cells.
prior_levels <- function(draws, group, arm, scale = c(1, 0.5)) {
  effects <- function(count, sd) matrix(stats::rnorm(draws * count), draws) * sd
  tau <- function(scale) scale * abs(stats::rnorm(draws))
  effects(max(group), 2.5)[, group, drop = FALSE] +
    effects(max(arm), tau(scale[1]))[, arm, drop = FALSE] +
    effects(length(arm), tau(scale[2]))
}

# Two causes of event, with ties and censoring.
competing_trial <- function(size = 80, hazard = c(0.05, 0.03), other = 0.04) {
  arm <- rep(c("a", "b"), each = size)
  times <- cbind(
    stats::runif(2 * size, 0, 40),
    stats::rexp(2 * size, rep(hazard, each = size)),
    stats::rexp(2 * size, rep(other, each = size, length.out = 2 * size))
  )
  kinds <- c("censored", "cancer", "heart")
  data.frame(
    arm, time = ceiling(apply(times, 1, min)),
    status = factor(kinds[apply(times, 1, which.min)], kinds)
  )
}

fit_cause <- function(trial, cause = "cancer",
                      formula = Surv(time, status) ~ arm, horizon = 15,
                      draws = 0, ...) {
  withCallingHandlers(
    harm_priority(
      formula, trial, outcome_survival(horizon, cause),
      draws = draws, ...
    ),
    harmpriority_warning_competing = function(w) invokeRestart("muffleWarning")
  )
}

fitted_means <- function(fit) {
  tidy(fit$marginals)$mean
}
