#' Weights
#'
#' `weights` in [harm_priority()] are inverse-probability or sampling weights,
#' for any outcome type. They make each cell's patients stand for their whole
#' group, as when allocation depended on a covariate. They are not frequencies:
#' give counts as `cbind(events, non_events)`.
#'
#' # Method
#' Within a cell, weights \eqn{w_i} become effective counts
#' \deqn{e_i = w_i \frac{\sum_j w_j}{\sum_j w_j^2},}{e_i = w_i sum(w) /
#' sum(w^2),}
#' which add up to Kish's effective sample size,
#' \eqn{(\sum_j w_j)^2 / \sum_j w_j^2}{sum(w)^2 / sum(w^2)}. Each outcome type
#' then counts a patient as \eqn{e_i} patients, in its law and its posterior.
#' So:
#'
#' * the scale of the weights does not matter, even from cell to cell;
#' * weights that are constant within each cell change nothing;
#' * uneven weights widen the posterior to that of a smaller trial.
#'
#' The posterior is an approximation. It treats the weights as known, and takes
#' no account of clusters or strata in a survey's design.
#'
#' The column `n` of a fit still counts patients, and so do the observed
#' baseline and population of a policy. The weight of a row of counts holds for
#' each of its patients.
#'
#' A negative or infinite weight is an error. A missing one is a missing value,
#' to which `na.action` applies. Rows of weight 0 are dropped, with a message.
#'
#' @references Kish, L. (1965). *Survey Sampling*. Wiley.
#' @seealso [harmpriority-input]
#' @name harmpriority-weights
NULL

#' @param weights A named list of one column, or an empty one.
#' @param rows An integer vector of row numbers.
#' @return A named list of one double vector, or `NULL`.
#' @noRd
read_weights <- function(weights, rows) {
  if (length(weights) == 0) {
    return(NULL)
  }
  name <- names(weights)
  weight <- read_numbers(weights[[1]], name, rows)
  refuse_rows(
    weight < 0 | weight == Inf, weight, name, rows, "weights",
    "finite weights of 0 or more"
  )
  weights[[1]] <- weight
  weights
}

#' @param counts A named list of one column, or an empty one.
#' @inheritParams read_weights
#' @noRd
read_frequencies <- function(counts, rows) {
  if (length(counts) == 0) {
    return(NULL)
  }
  count <- read_numbers(counts[[1]], names(counts), rows)
  refuse_rows(
    count < 0 | count > 1e15 | count != trunc(count), count, names(counts),
    rows, "counts", "whole numbers of patients, 0 or more"
  )
  counts[[1]] <- count
  counts
}
