# Competing events, and published summaries: two arms, with no effect and with a
# real one.

#' @param study,name Strings.
#' @param simulate A function without arguments that returns a trial's fit.
#' @param truth A `harm_marginals` object, the true laws of arms a and b.
#' @param budget A number.
#' @noRd
summarise <- function(study, name, simulate, truth, budget) {
  set.seed(sum(utf8ToInt(paste(study, name))))
  move <- harm_bounds(harm_priority(truth), "frechet")
  move <- move[move$from == "a", ]
  moved <- function(policy) sum(tidy(policy)$prob[tidy(policy)$to == "b"])
  x <- as.data.frame(t(replicate(trials, {
    fit <- suppressWarnings(simulate(), "harmpriority_warning_competing")
    mean <- harmpriority:::mean_draws(fit, 400)
    policy <- harm_policy(fit, budget, "a", guarantee = 0.9)
    c(
      p = glance(fit)$p_no_effect,
      below = mean(mean[2, ] - mean[1, ] < move$gain), moved = moved(policy),
      unlist(glance(policy)[c("cv_gain_lower", "cv_gain_upper")])
    )
  })))
  gain <- x$moved * move$gain
  value <- c(
    `95% interval covers the gain` = mean(abs(x$below - 0.5) <= 0.475),
    `cv interval covers` = mean(
      x$cv_gain_lower <= gain + 1e-12 & x$cv_gain_upper >= gain - 1e-12
    ),
    `guarantee holds` = mean(x$moved * move$harm_max <= budget),
    `p_no_effect below 0.05` = mean(x$p < 0.05)
  )
  least <- c(0.93, 0.92, 0.9)
  null <- move$gain == 0
  data.frame(
    study = study, scenario = name, metric = names(value), value = value,
    target = c(paste(">=", least), if (null) "<= 0.065" else ""),
    met = c(value[1:3] >= least, if (null) value[4] <= 0.065 else NA),
    row.names = NULL
  )
}

#' Whole months to cancer or another event, censored evenly over 40
#' @param name A string.
#' @param cancer,other Numeric vectors: the hazards on the two arms.
#' @noRd
competing <- function(name, cancer, other) {
  incidence <- cancer / (cancer + other) *
    (1 - exp(-outer(cancer + other, 0:14)))
  prob <- t(apply(cbind(incidence, 1), 1, diff))
  rownames(prob) <- c("a", "b")
  summarise("Competing events", name, function() {
    times <- cbind(
      stats::runif(300, 0, 40), stats::rexp(300, cancer),
      stats::rexp(300, other)
    )
    # Follow-up ends at a month's end, after any event of that month.
    times[, 1] <- ceiling(times[, 1])
    trial <- data.frame(
      arm = c("a", "b"), time = ceiling(apply(times, 1, min)),
      status = max.col(-times, "first") - 1
    )
    harm_priority(
      Surv(time, status) ~ arm, trial, outcome_survival(15, cause = 1),
      draws = 400
    )
  }, marginals_discrete(1:15, prob), budget = 1)
}

#' @param name A string.
#' @param effect A number, the difference in means.
#' @noRd
summaries <- function(name, effect) {
  n <- c(25, 40)
  mean <- c(a = 0, b = effect)
  sd <- c(1, 1.5)
  summarise("Published summaries", name, function() {
    harm_priority(marginals_normal(
      mean + stats::rnorm(2) * sd / sqrt(n),
      sd * sqrt(stats::rchisq(2, n - 1) / (n - 1)), n
    ), draws = 400)
  }, marginals_normal(mean, sd), budget = 0.3)
}

rbind(
  competing("no arm differs", c(0.05, 0.05), c(0.04, 0.04)),
  competing(
    "less of the cause, more of the other", c(0.07, 0.03), c(0.03, 0.06)
  ),
  summaries("no arm differs", 0),
  summaries("half an SD", 0.5)
)
