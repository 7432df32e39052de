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
