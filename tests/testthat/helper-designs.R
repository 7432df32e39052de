# A trial in clusters, with an outcome of every type. `effect` is in SDs.
cluster_trial <- function(clusters = 12, size = 20, effect = 0,
                          crossed = FALSE) {
  school <- rep(seq_len(clusters), rep_len(size, clusters))
  n <- length(school)
  treated <- if (crossed) seq_len(n) %% 2 else school %% 2
  # Where clusters hold both arms, the effect varies between them.
  shock <- stats::rnorm(2 * clusters, sd = 0.4)[school + clusters * treated]
  y <- effect * treated + shock + stats::rnorm(n)
  event <- stats::rexp(n, exp(-y))
  other <- stats::rexp(n, 0.4)
  lost <- stats::rexp(n, 0.2)
  data.frame(
    school = school, arm = c("A", "B")[treated + 1],
    sex = sample(c("F", "M"), n, TRUE), stage = sample(1:3, n, TRUE),
    y = y, good = as.double(y > 0.3),
    grade = cut(y, c(-Inf, -0.7, 0, 0.7, Inf), ordered_result = TRUE),
    time = pmin(event, other, lost), failed = pmin(event, other) < lost,
    status = factor(
      max.col(-cbind(lost, event, other)), 1:3, c("censored", "ill", "other")
    )
  )
}

# The left side and the `outcome` of each type, for the data above.
design_outcomes <- function() {
  list(
    binary = list(quote(good), NULL),
    ordinal = list(quote(grade), NULL),
    empirical = list(quote(y), NULL),
    normal = list(quote(y), outcome_normal()),
    survival = list(quote(Surv(time, failed)), outcome_survival(0.8)),
    competing = list(quote(Surv(time, status)), outcome_survival(0.8, "ill"))
  )
}

# One of those, fitted with `right` as the right side of the formula.
fit_design <- function(type, right, data, ..., draws = 200) {
  formula <- stats::as.formula(call("~", type[[1]], substitute(right)))
  withCallingHandlers(
    harm_priority(formula, data, type[[2]], ..., draws = draws, seed = 1),
    harmpriority_warning_competing = function(w) invokeRestart("muffleWarning")
  )
}

# Completed data sets, in which some patients have another's outcomes.
impute_at_random <- function(data, count = 4, missing = nrow(data) %/% 4) {
  outcomes <- c("y", "good", "grade", "time", "failed", "status")
  lapply(seq_len(count), function(i) {
    donors <- sample(nrow(data), missing)
    data[seq_len(missing), outcomes] <- data[donors, outcomes]
    data
  })
}
