# A trial with I-SPY2's cells and some true rates.
simulated_ispy2 <- function(rate, ...) {
  trial <- harmpriority::ispy2
  trial$pcr <- stats::rbinom(nrow(trial), trial$n, rate)
  quietly(harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, trial, ...))
}

# Simulated trials raise the package's notes and warnings by chance.
quietly <- function(code) {
  suppressMessages(suppressWarnings(code, "harmpriority_warning"))
}

# The true gain and harm of a policy that starts everyone on "Ctr".
true_ispy2_totals <- function(policy, rate) {
  cells <- harmpriority::ispy2
  moves <- tidy(policy)
  rate_of <- function(arm) {
    rate[match(paste(moves$group, arm), paste(cells$subtype, cells$arm))]
  }
  share <- tapply(cells$n, cells$subtype, sum) / sum(cells$n)
  mass <- share[moves$group] * moves$prob * (moves$from != moves$to)
  c(
    gain = sum(mass * (rate_of(moves$to) - rate_of(moves$from))),
    harm = sum(mass * pmin(rate_of(moves$from), 1 - rate_of(moves$to)))
  )
}
