# In R Markdown and Quarto, tables print as tables.

#' @exportS3Method knitr::knit_print
knit_print.harm_table <- function(x, ...) {
  wording <- attr(x, "wording")
  needed <- c(
    "rank", "rank_lower", "rank_upper", "tier", "group", "arm", "n", "observed",
    "best_arm", "best_n", "best_observed", "gain", "gain_lower", "gain_upper",
    "harm_min", "harm_max", "priority"
  )
  # A table whose columns the user has changed is shown as it now is.
  intact <- !is.null(wording) && setequal(setdiff(names(x), "variable"), needed)
  if (!intact || !isTRUE(any(x$gain > 0)) || anyNA(x$gain)) {
    return(knitr::knit_print(tidy.harm_table(x), ...))
  }
  knit_lines(markdown_moves(x, wording))
}

#' @exportS3Method knitr::knit_print
knit_print.summary.harm_priority <- function(x, ...) {
  x <- open_object(x, "summary.harm_priority")
  rankings <- Map(function(ranking, score) {
    if (length(ranking$columns$rank) > 0) {
      worded <- word_ranking(ranking, score)
      markdown_table(
        worded$columns, c(worded$caption, hidden_sentence(ranking$hidden))
      )
    }
  }, x$rankings, names(x$rankings))
  knit_lines(c(
    markdown_paragraph(fit_title, evidence_sentence(x[["p_no_effect"]])),
    markdown_list(x$fields),
    unlist(rankings),
    markdown_table(agreement_columns(x), agreement_caption)
  ))
}

#' @param lines A character vector of Markdown.
#' @noRd
knit_lines <- function(lines) {
  knitr::asis_output(paste(c("", "", lines, ""), collapse = "\n"))
}
