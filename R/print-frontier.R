#' @rdname harm_frontier
#' @export
print.harm_frontier <- function(x, n = 5, ...) {
  x <- open_object(x, "harm_frontier")
  check_dots(..., .passed = print_arguments)
  n <- check_rows(n)
  truth <- x[["truth"]]
  say("Switches in the order that a growing harm budget makes them")
  cat("\n")
  unit <- function(unit) unit %||% "share of patients"
  say_fields(c(
    x$allocation,
    Gain = paste("cumulative;", unit(x$units$gain)),
    Harm = paste0(
      "cumulative, ", if (is.null(truth)) "at worst" else "as realised", "; ",
      unit(x$units$harm)
    )
  ))
  if (length(x$step) == 0) {
    say("\nThere is no switch to make.")
  }
  title <- if (is.null(truth)) x$score else paste0(x$score, ", at ", truth)
  columns <- unclass(x)[c("step", "group", "from", "to", "harm", "gain")]
  columns$step <- as.double(columns$step)
  for (curve in unique(title)) {
    rows <- which(title == curve)
    last <- rows[length(rows)]
    say(
      "\nScore ", curve, ": all switches gain ", format_amount(x$gain[last]),
      " for harm ", format_amount(x$harm[last]), "."
    )
    shown <- lapply(columns, `[`, rows[seq_len(min(n, length(rows)))])
    shown$step <- format_rank(shown$step)
    say_table(shown, length(rows) - length(shown$step))
  }
  invisible(x)
}
