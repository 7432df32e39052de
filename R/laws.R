# The laws and posteriors of a marginals object, as the C core reads them.
# Everything is on the user's scale: the core turns it round for
# `better = "lower"`. Vectors run over cells, or over the points of all cells
# laid end to end.

#' Two-valued laws
#' @param prob A numeric vector: each cell's chance of `values[2]`.
#' @param values A numeric vector of two increasing values.
#' @noRd
law_binary <- function(prob, values = c(0, 1)) {
  list(kind = "binary", prob = as.double(prob), values = as.double(values))
}

#' Normal laws
#' @param mean,sd Numeric vectors over cells; an SD of 0 is a point mass.
#' @noRd
law_normal <- function(mean, sd) {
  list(kind = "normal", mean = as.double(mean), sd = as.double(sd))
}

#' Laws on finitely many points
#' @param size An integer vector: how many points each cell has, 1 or more.
#' @param value A numeric vector over points, not decreasing within a cell.
#' @param prob A numeric vector over points that sums to 1 within a cell.
#' @noRd
law_discrete <- function(size, value, prob) {
  list(
    kind = "discrete", size = as.integer(size),
    value = as.double(value), prob = as.double(prob)
  )
}

#' Beta posteriors, for `law_binary()`
#' @param events,non_events Numeric vectors over cells: effective counts.
#' @param prior A numeric vector of two positive shapes, in that order.
#' @noRd
posterior_beta <- function(events, non_events, prior) {
  list(
    kind = "beta", events = as.double(events),
    non_events = as.double(non_events), prior = as.double(prior)
  )
}

#' Dirichlet posteriors, for `law_discrete()`
#' @param count,prior Numeric vectors over points: effective counts, and prior
#'   counts (all 0 for the Bayesian bootstrap).
#' @noRd
posterior_dirichlet <- function(count, prior) {
  list(kind = "dirichlet", count = as.double(count), prior = as.double(prior))
}

#' Beta hazards, for `law_discrete()`
#'
#' The hazard at a point is Beta(events, survivors), and a cell's last point
#' takes whatever mass is left.
#' @param events,survivors Numeric vectors over points: effective counts of
#'   those at risk who fail there, and of those who do not.
#' @param followed A numeric vector over points: of those who outlive the
#'   point before (everyone, for the first), the share still followed here.
#' @noRd
posterior_hazard <- function(events, survivors, followed) {
  list(
    kind = "hazard", events = as.double(events),
    survivors = as.double(survivors), followed = as.double(followed)
  )
}

#' The posterior of normal laws under a flat prior on means and log SDs
#'
#' The sample means and SDs are those of the `law_normal()` beside it.
#' @param size A numeric vector over cells: effective sample sizes, 1 or more.
#' @param pooled A flag: do the cells of a group share one SD?
#' @noRd
posterior_normal <- function(size, pooled) {
  list(kind = "normal", size = as.double(size), pooled = pooled)
}

#' Draws made elsewhere
#' @param ... Double matrices with a column for each draw. For `law_binary()`,
#'   `prob`, and for `law_normal()`, `mean` and `sd`, with a row for each cell.
#'   For `law_discrete()`, either `prob`, with a row for each point, or `shift`
#'   and `scale`, with a row for each cell: a draw's values are then
#'   `shift + scale * value`, with `scale >= 0`.
#' @param effective A number: as how many independent draws they count, or
#'   `NULL` if they are independent.
#' @noRd
posterior_stored <- function(..., effective = NULL) {
  posterior <- list(kind = "stored", draws = ncol(..1), ...)
  posterior$effective <- effective
  posterior
}
