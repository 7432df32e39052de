# The phrases that printouts, plots and the report share.

plain_scores <- c(
  frechet = "No assumption",
  nonnegative = "Non-negative dependence",
  cate = "Gain alone"
)

#' Plain labels for scores, distinct and named by score
#' @param scores A character vector of scores.
#' @param dependence A fit's named list of classes, or `NULL` where only the
#'   names are known. A name that the user chose stays in the label.
#' @noRd
score_labels <- function(scores, dependence = NULL) {
  distinct <- unique(scores)
  labels <- vapply(distinct, function(score) {
    class <- dependence[[score]]
    if (!is.null(class) && score != default_score_name(class)) {
      paste0(score, " (", dependence_text(class), ")")
    } else if (score %in% names(plain_scores)) {
      plain_scores[[score]]
    } else if (!is.null(class)) {
      capitalise(dependence_text(class))
    } else {
      score
    }
  }, "")
  labels[] <- make.unique(labels, sep = " #")
  labels[match(scores, distinct)]
}

#' Could chance alone explain the differences between arms?
#' @param p A number from `no_effect_p()`, `NA` or `NULL`.
#' @return A string, or `NULL` where there was no test.
#' @noRd
evidence_sentence <- function(p) {
  if (is.null(p) || is.na(p)) {
    return(NULL)
  }
  if (may_be_noise(p)) {
    paste0(
      "Chance alone could explain the differences between arms (", format_p(p),
      "), so the ranking may be noise."
    )
  } else {
    paste0(
      "Chance alone is unlikely to explain all the differences between arms (",
      format_p(p), ")."
    )
  }
}

#' @param p A number.
#' @noRd
may_be_noise <- function(p) {
  isTRUE(p >= 0.05)
}

#' A p-value, never rounded up to the 0.05 that it is below
#' @param p A number.
#' @noRd
format_p <- function(p) {
  if (p < 0.001) {
    return("p < 0.001")
  }
  if (may_be_noise(p)) {
    sprintf("p = %.2f", p)
  } else {
    sprintf("p = %.3f", min(p, 0.049))
  }
}
