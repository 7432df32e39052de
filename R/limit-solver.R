# The linear programme of a policy under limits, by column generation (Dantzig
# and Wolfe). Given a price for each limit, every patient's best move is plain,
# and those moves make one candidate policy. A small programme over the
# candidates gives the next prices, and at the end their best mixture.
#
# A programme is a list, as hp_programme in src/prices.h: over moves `from`,
# `mass`, `gain` and the rows of the matrix `use`; a `bound` for each column of `use`;
# and perhaps `block` and `cap`. No bound is negative, so to move nobody is
# always allowed.

#' Each source's best move at some prices
#' @param programme A list, as above.
#' @param price A numeric vector, one for each column of `use`.
#' @param moves A flag: are `prob` and `cap_price` wanted, or only `total`?
#' @noRd
choose_moves <- function(programme, price, moves = TRUE) {
  .Call(C_choose, programme, list(price = price, moves = moves), core_host())
}

#' @param programme A list, as above.
#' @param candidates A list from an earlier solution of a programme that differs
#'   in its bounds alone, or `NULL`.
#' @return A list of `prob`, by move; `gain` and `used`, its totals; `price`;
#'   `solved`, a flag: do the prices prove that nothing gains more?; `mixture`,
#'   a list of `prices`, a matrix with a column for each candidate used, and
#'   their `weight`; and `candidates`.
#' @noRd
solve_programme <- function(programme, candidates = NULL) {
  check_installed("lpSolve", "A policy with `limits`")
  search <- search_prices(programme, candidates)
  candidates <- search$candidates
  weight <- mix_candidates(candidates$totals, programme$bound)
  mixture <- list(
    prices = candidates$prices[, weight > 0, drop = FALSE],
    weight = weight[weight > 0]
  )
  total <- drop(candidates$totals %*% weight)
  list(
    prob = mixed_moves(programme, mixture), gain = total[1], used = total[-1],
    price = search$price, mixture = mixture, candidates = candidates,
    solved = search$ceiling - total[1] <= 1e-8 * candidates$totals[1, 1]
  )
}

#' @param programme A list, as above.
#' @param mixture A list, as from `solve_programme()`.
#' @noRd
mixed_moves <- function(programme, mixture) {
  prob <- numeric(length(programme$from))
  for (k in seq_along(mixture$weight)) {
    chosen <- choose_moves(programme, mixture$prices[, k])
    prob <- prob + mixture$weight[k] * chosen$prob
  }
  prob
}

#' Add candidates until no other could do better
#' @inheritParams solve_programme
#' @return A list of `candidates`, whose matrices `prices` and `totals` have a
#'   column for each; the last `price`; and `ceiling`, a gain that no policy
#'   within the bounds can pass.
#' @noRd
search_prices <- function(programme, candidates) {
  bound <- programme$bound
  price <- numeric(length(bound))
  ceiling <- Inf
  for (round in seq_len(500 + 200 * length(bound))) {
    if (!is.null(candidates)) {
      price <- price_candidates(candidates$totals, bound)
    }
    total <- choose_moves(programme, price, moves = FALSE)$total
    worth <- c(1, -price) %*% cbind(total, candidates$totals, 0)
    ceiling <- min(ceiling, worth[1] + sum((price * bound)[price > 0]))
    if (!is.null(candidates) &&
          worth[1] - max(worth[-1]) <= 1e-12 * candidates$totals[1, 1]) {
      break
    }
    candidates <- list(
      prices = cbind(candidates$prices, price, deparse.level = 0),
      totals = cbind(candidates$totals, total, deparse.level = 0)
    )
  }
  list(candidates = candidates, price = price, ceiling = ceiling)
}

#' The small programme with each row of about size 1, as a solver needs it
#' @param totals A numeric matrix: gain and then uses, by candidates.
#' @param bound A numeric vector.
#' @noRd
scale_candidates <- function(totals, bound) {
  unit <- apply(abs(totals), 1, max)
  unit[unit == 0] <- 1
  totals <- totals / unit
  list(
    unit = unit, gain = totals[1, ], use = totals[-1, , drop = FALSE],
    # Any bound above 1 is now out of reach.
    bound = pmin(bound / unit[-1], 2)
  )
}

#' The prices at which no candidate is worth more than the best mixture
#' @inheritParams scale_candidates
#' @noRd
price_candidates <- function(totals, bound) {
  small <- scale_candidates(totals, bound)
  dual <- solve_small(
    "min", c(small$bound, 1), cbind(t(small$use), 1), ">=", small$gain
  )
  dual[seq_along(bound)] * small$unit[1] / small$unit[-1]
}

#' The weight of each candidate in the best mixture; the rest is to stay
#' @inheritParams scale_candidates
#' @noRd
mix_candidates <- function(totals, bound) {
  small <- scale_candidates(totals, bound)
  weight <- solve_small(
    "max", small$gain, rbind(small$use, 1), "<=", c(small$bound, 1)
  )
  # The solver's tolerance must not let a limit be passed.
  used <- drop(small$use %*% weight)
  over <- used > small$bound & small$bound > 1e-12
  weight * min(1, 1 / sum(weight), small$bound[over] / used[over])
}

#' @param direction,sense Strings, as [lpSolve::lp()] takes them.
#' @param objective,limit Numeric vectors.
#' @param rows A numeric matrix.
#' @noRd
solve_small <- function(direction, objective, rows, sense, limit) {
  # Which of lpSolve's ways of scaling fails on like rows is a matter of chance.
  for (scale in c(0, 4, 196)) {
    solved <- lpSolve::lp(
      direction, objective, rows, rep(sense, nrow(rows)), limit, scale = scale
    )
    if (solved$status == 0) {
      return(pmax(solved$solution, 0))
    }
  }
  raise_error("solver", c(
    "lpSolve could not solve the programme for {.arg limits}.",
    i = "Leave out any limit that repeats another."
  ))
}
