#' @rdname priority_tiers
#' @export
print.harm_tiers <- function(x, n = 20, ...) {
  x <- open_object(x, "harm_tiers")
  check_dots(..., .passed = print_arguments)
  n <- check_rows(n)
  say(
    "Priority tiers. Tier 1 holds the arms to leave first, not the best arms."
  )
  say(
    "Each cell outranks one in the next tier down with posterior probability ",
    "above ", format(1 - x$alpha), "."
  )
  for (score in names(x$draws)) {
    own <- x$score == score
    draws <- x$draws[[score]]
    basis <- if (draws == 0) "exact" else paste(format_count(draws), "draws")
    say("\nScore ", score, " (", basis, ")")
    labels <- paste0(x$cell_names, ifelse(x$settled[own], "", " (?)"))
    for (tier in seq_len(max(x$tier[own]))) {
      say_list(paste0("  Tier ", tier, ": "), labels[x$tier[own] == tier], n)
    }
  }
  if (!all(x$settled)) {
    say(
      "\n(?) Not settled: a probability is too near ", format(1 - x$alpha),
      " to call, so the tier may differ",
      if (any(x$draws > 0)) {
        " with other draws. A larger max_draws may settle it"
      },
      "."
    )
  }
  invisible(x)
}
