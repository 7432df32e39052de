# The whole programme, with a variable for each move, by another solver.
programme_by_glpk <- function(programme) {
  mass <- programme$mass
  sources <- outer(unique(programme$from), programme$from, `==`)
  blocks <- outer(seq_along(programme$cap), as.integer(programme$block), `==`)
  rows <- rbind(
    t(programme$use * mass), sources,
    if (!is.null(programme$cap)) t(t(blocks) * mass * programme$use[, 1])
  )
  bound <- c(programme$bound, rep(1, nrow(sources)), programme$cap)
  solved <- Rglpk::Rglpk_solve_LP(
    programme$gain * mass, rows, rep("<=", nrow(rows)), pmin(bound, 1e6),
    max = TRUE
  )
  stopifnot(solved$status == 0)
  solved$optimum
}

# With `digits = 1`, many moves tie.
random_programme <- function(sources, uses, capped, digits = 8) {
  from <- rep(seq_len(sources), sample(4, sources, replace = TRUE))
  count <- length(from)
  use <- cbind(
    stats::runif(count) * (stats::runif(count) > 0.1),
    matrix(stats::rnorm(count * (uses - 1), 0.5), count)
  )
  programme <- list(
    from = from, mass = prop.table(stats::rexp(sources))[from],
    gain = round(stats::rnorm(count, 0.3), digits), use = round(use, digits),
    bound = stats::runif(uses, 0, 0.4) * (stats::runif(uses) > 0.15)
  )
  if (capped) {
    programme$block <- (from + 2L) %/% 3L
    programme$cap <- stats::runif(max(programme$block), 0, 1 / sources)
  }
  programme
}

# The best gain under limits, from the public tables alone. `share` and `cost`
# are named by every arm; `second` is a fit with the bound `toxic`.
limited_by_glpk <- function(fit, budget, baseline, population, group = Inf,
                            share = NULL, cost = NULL, rise = Inf,
                            second = NULL, toxic = Inf) {
  move <- harm_bounds(fit, names(fit$dependence)[1])
  within <- baseline[move$from]
  mass <- population[move$group] * within
  rows <- list(
    list(mass * move$harm_max, budget),
    list(
      t(within * move$harm_max * outer(move$group, names(population), `==`)),
      rep_len(group, length(population))
    )
  )
  cell <- paste(move$group, move$from)
  rows[[3]] <- list(outer(unique(cell), cell, `==`), !duplicated(unique(cell)))
  for (arm in names(share)) {
    net <- (move$to == arm) - (move$from == arm)
    rows <- c(rows, list(list(mass * net, share[[arm]] - baseline[[arm]])))
  }
  if (!is.null(cost)) {
    rows <- c(rows, list(list(mass * (cost[move$to] - cost[move$from]), rise)))
  }
  if (!is.null(second)) {
    other <- harm_bounds(second, names(second$dependence)[1])
    at <- match(do.call(paste, move[2:4]), do.call(paste, other[2:4]))
    rows <- c(rows, list(list(mass * other$harm_max[at], toxic)))
  }
  bound <- pmin(unlist(lapply(rows, `[[`, 2)), 1e6)
  Rglpk::Rglpk_solve_LP(
    mass * move$gain, do.call(rbind, lapply(rows, `[[`, 1)),
    rep("<=", length(bound)), bound, max = TRUE
  )$optimum
}

skip_without_solvers <- function() {
  testthat::skip_if_not_installed("lpSolve")
  testthat::skip_if_not_installed("Rglpk")
}

random_rates <- function(rows, arms) {
  matrix(
    stats::runif(rows * arms, 0.05, 0.95), rows,
    dimnames = list(paste0("g", seq_len(rows)), letters[seq_len(arms)])
  )
}

ispy2_limits <- function() {
  list(limit_group_harm(0.08), limit_share(c(Pembro = 0.1)))
}
