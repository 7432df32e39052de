# A predictor gives the laws of rows of covariates. It is all of a model that
# outlives the call, so it must be free of training data. It is a class with
# methods for the generics here, and gains `recipe` and `arms` from the data.

#' @param class A character vector.
#' @param model A fitted model, for its class.
#' @param family A list from `new_family()`.
#' @param span A whole number: how many numbers it takes to predict a row.
#' @param ... What else its methods need.
#' @noRd
new_predictor <- function(class, model, family, span, ...) {
  outcome <- new_outcome_text(
    family$type, paste0(family$text, "; predicted by ", class(model)[1]),
    family$unit, "none"
  )
  outcome$label <- family$label
  structure(class = class, list(
    family = family, outcome = outcome, span = max(span, family$width), ...
  ))
}

#' The laws of some rows
#' @param predictor A list from `new_predictor()`.
#' @param columns A data frame from `assign_arm()`.
#' @param unsettled A function from `separation_test()`, or `NULL`.
#' @return A list of `value`, as its family has it, and `flags`, a list of
#'   logical vectors over rows, named as in `note_flags()`.
#' @noRd
predict_block <- function(predictor, columns, unsettled = NULL) {
  UseMethod("predict_block")
}

#' Weighted sums of the family's parts over some rows, in each draw
#' @param predictor,columns As in `predict_block()`.
#' @param sample A list from `sample_parameters()`, with `centre`, a typical
#'   outcome about which moments are taken so that they do not cancel.
#' @param share A numeric vector over the rows.
#' @param cell An integer vector over them, rising from 1 without gaps.
#' @return A numeric vector that runs by draw, then part, then cell.
#' @noRd
sum_block <- function(predictor, columns, sample, share, cell) {
  UseMethod("sum_block")
}

#' `sum_block()` for draws of whole laws
#' @param family,drawn,centre As in `drawn_parts()`.
#' @param share,cell As in `sum_block()`.
#' @noRd
sum_drawn <- function(family, drawn, centre, share, cell) {
  parts <- drawn_parts(family, drawn, centre)
  c(t(do.call(cbind, lapply(parts, function(x) rowsum(x * share, cell)))))
}

#' Check laws that a model's own code gave, and return them
#' @param family,drawn As in `drawn_parts()`.
#' @noRd
check_drawn <- function(family, drawn) {
  lapply(drawn, check_predictions)
  problem <- if (length(drawn) != family$width) {
    "do not have {family$width} number{?s} for each row"
  } else {
    law_problem(family, drawn)
  }
  if (!is.null(problem)) {
    refuse_model(paste0("Its predictions ", problem, "."))
  }
  drawn
}

#' The S3 method that a generic would call, other than its default, or `NULL`
#' @param generic A string.
#' @param model Any object.
#' @param env The generic's namespace.
#' @noRd
find_method <- function(generic, model, env) {
  Find(is.function, lapply(
    .class2(model), utils::getS3method,
    f = generic, optional = TRUE, envir = env
  ))
}

#' The package to load before a saved model can predict, or `NULL`
#' @param method A function.
#' @noRd
method_package <- function(method) {
  home <- topenv(environment(method))
  if (isNamespace(home)) unname(getNamespaceName(home))
}
