#' @rdname harm_priority-methods
#' @export
print.harm_priority <- function(x, n = 8, score = NULL, ...) {
  x <- open_object(x, "harm_priority")
  check_dots(..., .passed = print_arguments)
  n <- check_rows(n)
  score <- choose_scores(x, score, several = FALSE)
  estimates <- point_estimates(x, score)[[1]]
  say_fit_header(fit_fields(x, estimates))
  say_ranking(ranking_table(x, score, estimates, n), score)
  say("\n", top_row_text(x, estimates))
  invisible(x)
}

#' @rdname harm_priority-methods
#' @export
summary.harm_priority <- function(object, n = 30, ...) {
  object <- open_object(object, "harm_priority", "object")
  check_dots(...)
  n <- check_rows(n)
  estimates <- point_estimates(object)
  new_object("summary.harm_priority", list(
    fields = fit_fields(object, estimates[[1]]),
    rankings = Map(
      ranking_table, score = names(estimates), estimates = estimates,
      MoreArgs = list(fit = object, n = n)
    ),
    agreement = agreement_of(estimates)
  ))
}

#' @export
print.summary.harm_priority <- function(x, ...) {
  x <- open_object(x, "summary.harm_priority")
  check_dots(..., .passed = print_arguments)
  say_fit_header(x$fields)
  for (score in names(x$rankings)) {
    say_ranking(x$rankings[[score]], score)
  }
  say("\nAgreement of the scores (Kendall's tau-b, best arms left out):")
  print(round(x$agreement, 2))
  invisible(x)
}

#' @param fields A character vector from `fit_fields()`.
#' @noRd
say_fit_header <- function(fields) {
  say("Which arm to leave first. Rank 1 is the most urgent, not the best arm.")
  cat("\n")
  say_fields(fields)
}

#' What was fitted, and under which assumptions
#' @param fit A `harm_priority` object.
#' @param estimates A list, one score's from `point_estimates()`.
#' @noRd
fit_fields <- function(fit, estimates) {
  outcome <- fit$marginals$outcome
  direction <- if (outcome$type == "binary") {
    paste("the event is", if (fit$better == "higher") "good" else "bad")
  }
  classes <- vapply(fit$dependence, dependence_text, "")
  failing <- sum(!dominated_cells(fit) & estimates$gain > 0)
  c(
    Outcome = outcome$text,
    Better = paste(c(fit$better, direction), collapse = ": "),
    size_fields(fit$marginals),
    Posterior = paste(c(outcome$posterior, draws_text(fit)), collapse = "; "),
    Estimates = if (!is.null(fit[["estimate"]])) {
      c(posterior = "posterior means", empirical = "raw data")[[fit$estimate]]
    },
    Harm = harm_text(fit),
    Scores = paste0(
      paste0(names(classes), " (", classes, "), ", collapse = ""),
      "cate (gain alone)"
    ),
    Dominance = if (fit$marginals$law$kind != "binary") {
      dominance_text(failing, sum(estimates$gain > 0))
    }
  )
}

#' @param fit A `harm_priority` object.
#' @noRd
draws_text <- function(fit) {
  if (!is.null(fit$marginals$posterior)) {
    paste(count_of(fit$draws, "draw"), "used")
  }
}

#' @param fit A `harm_priority` object.
#' @noRd
harm_text <- function(fit) {
  unit <- amount_units(fit)$harm
  if (is.null(unit)) {
    "the chance that a patient who moves does worse, at worst"
  } else {
    paste0("the mean loss from a move, at worst, in ", unit)
  }
}

#' @param failing,moves Numbers of moves to a best arm.
#' @noRd
dominance_text <- function(failing, moves) {
  if (failing == 0) {
    return("each best arm is stochastically better than the others")
  }
  paste(
    "fails for", format_count(failing), "of", count_of(moves, "move"),
    "(the CDFs cross), so a policy may stop at an arm that is not the best"
  )
}

#' The leading cells of one score, ready to print
#' @param fit A `harm_priority` object.
#' @param score A string.
#' @param estimates A list, that score's from `point_estimates()`.
#' @param n A number of rows.
#' @noRd
ranking_table <- function(fit, score, estimates, n) {
  cells <- fit$marginals$cells
  moving <- which(estimates$gain > 0)
  ranked <- moving[order(estimates$rank[moving])]
  shown <- ranked[seq_len(min(n, length(ranked)))]
  columns <- c(
    list(rank = format_rank(estimates$rank[shown])),
    cell_columns(cells, shown),
    list(`best arm` = arm_of(cells, estimates$best[shown])),
    lapply(estimates[c("gain", "harm", "priority")], `[`, shown)
  )
  if (fit$draws > 0) {
    summary <- fit$counts[[score]]$summary
    lower <- floor(summary[shown, summary_columns[["lower95"]]])
    upper <- ceiling(summary[shown, summary_columns[["upper95"]]])
    columns$`95% rank` <- as_figures(sprintf("%.0f to %.0f", lower, upper))
  }
  list(columns = columns, hidden = length(moving) - length(shown))
}

#' @param ranking A list from `ranking_table()`.
#' @param score A string.
#' @noRd
say_ranking <- function(ranking, score) {
  if (length(ranking$columns$rank) > 0) {
    rule <- if (score == "cate") "gain" else "gain / harm"
    say("\nScore ", score, " (priority = ", rule, "):")
    say_table(ranking$columns, ranking$hidden)
  }
}

#' @param fit A `harm_priority` object.
#' @param estimates A list, one score's from `point_estimates()`.
#' @noRd
top_row_text <- function(fit, estimates) {
  top <- which.min(estimates$rank)
  if (estimates$gain[top] == 0) {
    return("No arm does better than another in its group: there is no move.")
  }
  cells <- fit$marginals$cells
  units <- amount_units(fit)
  paste0(
    "Top row: moving patients from ", cell_names(cells, top), " to ",
    arm_of(cells, estimates$best[top]), " gains ",
    amount_text(estimates$gain[top], units$gain, "good outcomes"),
    ", and at worst ", if (is.null(units$harm)) "leaves " else "loses ",
    amount_text(estimates$harm[top], units$harm, "worse off"), "."
  )
}
