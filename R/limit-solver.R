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
#' @return A list of the `programme`; `prob`, by move; `gain` and `used`, its
#'   totals; `price` and `cap_price`; `solved`, a flag: do the prices prove that
#'   nothing gains more?; and `mixture`, which gives `prob` again: a list of
#'   `prices`, a matrix with a column for each candidate, and their `weight`.
#' @noRd
solve_programme <- function(programme) {
  search <- search_prices(programme)
  weight <- mix_candidates(search$totals, programme$bound)
  mixture <- list(
    prices = search$prices[, weight > 0, drop = FALSE],
    weight = weight[weight > 0]
  )
  prob <- mixed_moves(programme, mixture)
  total <- drop(search$totals %*% weight)
  unit <- candidate_units(search$totals)
  price <- search$price
  price[price * unit[-1] < 1e-10 * unit[1]] <- 0
  cap_price <- if (!is.null(programme$cap)) {
    slope <- choose_moves(programme, price)$cap_price
    replace(slope, slope * unit[2] < 1e-9 * unit[1], 0)
  }
  # A candidate is best at its own prices and at the last, and so at all between.
  # Next to the last, its own do no more than break ties.
  away <- mixture$prices - price
  distance <- max(colSums(abs(away) * unit[-1]) / unit[1], 1e-6)
  mixture$prices <- pmax(price + away * 1e-6 / distance, 0)
  list(
    programme = programme, prob = prob, gain = total[1], used = total[-1],
    price = price, cap_price = cap_price, mixture = mixture,
    solved = search$ceiling - total[1] <= 1e-8 * unit[1]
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
#' @param programme A list, as above.
#' @return A list of the matrices `prices` and `totals`, with a column for each
#'   candidate; the last `price`; and `ceiling`, a gain that no policy within
#'   the bounds can pass.
#' @noRd
search_prices <- function(programme) {
  check_installed("lpSolve", "A policy with `limits`")
  bound <- programme$bound
  total_at <- function(price) choose_moves(programme, price, FALSE)$total
  prices <- first_prices(programme)
  totals <- apply(prices, 2, total_at)
  for (round in seq_len(500 + 200 * length(bound))) {
    price <- price_candidates(totals, bound)
    total <- total_at(price)
    worth <- c(1, -price) %*% cbind(total, totals, 0)
    if (worth[1] - max(worth[-1]) <= 1e-11 * totals[1, 1]) {
      break
    }
    prices <- cbind(prices, price, deparse.level = 0)
    totals <- cbind(totals, total, deparse.level = 0)
  }
  list(
    prices = prices, totals = totals, price = price,
    ceiling = worth[1] + sum((price * bound)[price > 0])
  )
}

#' Prices to start from, as columns: none, and for many moves those around the
#' prices of a sample
#' @param programme A list, as above.
#' @noRd
first_prices <- function(programme) {
  free <- matrix(0, length(programme$bound))
  count <- length(programme$from)
  if (count < 5e4) {
    return(free)
  }
  # Runs of whole blocks or sources, spread evenly.
  label <- programme$block %||% programme$from
  start <- round(seq(1, count, length.out = 200))
  ends <- label[pmin(start + count %/% 4000, count)]
  first <- findInterval(label[start] - 1L, label) + 1L
  taken <- unique(sequence(findInterval(ends, label) - first + 1L, first))
  if (length(taken) > count / 4) {
    return(free)
  }
  sample <- lapply(
    programme[intersect(c("from", "block", "mass", "gain"), names(programme))],
    `[`, taken
  )
  sample$use <- programme$use[taken, , drop = FALSE]
  sample$cap <- programme$cap
  sample$bound <- programme$bound * sum(sample$mass) / sum(programme$mass)
  price <- search_prices(sample)$price
  nudge <- diag(price / 20, length(price))[, price > 0, drop = FALSE]
  cbind(free, price + nudge, price - nudge)
}

#' The size of the gain, and of each use
#' @param totals A numeric matrix: gain and then uses, by candidates.
#' @noRd
candidate_units <- function(totals) {
  unit <- apply(abs(totals), 1, max)
  replace(unit, unit == 0, 1)
}

#' The small programme with each row of about size 1, as a solver needs it
#' @inheritParams candidate_units
#' @param bound A numeric vector.
#' @noRd
scale_candidates <- function(totals, bound) {
  unit <- candidate_units(totals)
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
