#' The part of format-1 marginals that scores new patients, in today's form
#' @param predictor A list.
#' @noRd
migrate_predictor <- function(predictor) {
  predictor
}
