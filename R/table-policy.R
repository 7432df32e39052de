#' @rdname harm_policy
#' @export
tidy.harm_policy <- function(x, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(...)
  cells <- x$fit$marginals$cells
  sources <- find_sources(x$allocation, cells)$cell
  check_entries(4 * length(sources), "Use predict() on fewer rows.")
  moves <- with_stayers(x$moves, sources)
  new_table(c(move_columns(cells, moves), moves["prob"]))
}

#' @rdname harm_policy
#' @export
as.data.frame.harm_policy <- function(x, row.names = NULL, optional = FALSE,
                                      ...) {
  check_dots(..., .passed = frame_arguments)
  tidy(x)
}

#' @rdname harm_policy
#' @export
summary.harm_policy <- function(object, ...) {
  glance.harm_policy(object, ...)
}

#' @rdname harm_policy
#' @export
glance.harm_policy <- function(x, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(...)
  x <- unclass(x)
  new_table(c(
    x[c("score", "budget", "gain")],
    list(gain_lower = x$gain_interval[1], gain_upper = x$gain_interval[2]),
    x["harm"],
    list(harm_lower = x$harm_interval[1], harm_upper = x$harm_interval[2]),
    x[c("benefit", "threshold", "optimal", "prob_over_budget")],
    cv_columns(x$cv),
    list(cv_harm = x$cv[["harm"]] %||% NA_real_)
  ))
}
