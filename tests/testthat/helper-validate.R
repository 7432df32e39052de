# Two arms in each of two groups, as counts of events among 100 patients.
held_out_counts <- function(events, n = 100) {
  data.frame(
    group = rep(c("x", "y"), each = 2), arm = c("a", "b"),
    yes = events, no = n - events
  )
}

fit_held_out <- function(events = c(20, 50, 60, 80), ...) {
  harm_priority(
    cbind(yes, no) ~ arm | group, held_out_counts(events),
    estimate = "empirical", draws = 0, ...
  )
}

# Patients with one covariate, whose true chances on both arms are known.
recruit <- function(n, effect = 1, chance_of_b = function(x) 0.5) {
  x <- stats::rnorm(n)
  chance <- stats::plogis(cbind(a = x, b = x + effect * (x + 0.5)))
  on_b <- stats::runif(n) < chance_of_b(x)
  trial <- data.frame(x = x, arm = ifelse(on_b, "b", "a"))
  trial$y <- as.double(stats::runif(n) < chance[cbind(seq_len(n), 1 + on_b)])
  trial$chance <- chance
  trial
}

# A learner that is wrong in a known way.
wrong_learner <- function(patients) {
  marginals_binary(cbind(
    a = stats::plogis(0.5 * patients$x - 0.4),
    b = stats::plogis(1.5 * patients$x + 0.6)
  ))
}

# The gain and the worst harm of a policy from arm a, among patients.
true_amounts <- function(moved, patients) {
  chance <- patients$chance
  c(
    gain = mean(moved * (chance[, "b"] - chance[, "a"])),
    harm = mean(moved * pmin(chance[, "a"], 1 - chance[, "b"]))
  )
}
