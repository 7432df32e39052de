#' @rdname model_laws
#' @export
model_laws.stanreg <- function(model, newdata, ...) {
  check_installed("rstanarm", "Reading this Bayesian fit")
  if (inherits(model, c("clogit", "stanmvreg"))) {
    refuse_model("It does not predict one outcome from each row alone.")
  }
  fitted <- read_bayesian(model, stanreg_terms(model), "harm_stanreg")
  fitted_laws(fitted, newdata, ...)
}

#' What an rstanarm fit says of itself, as `about` in `read_bayesian()`
#' @param model A fit of class `stanreg`.
#' @noRd
stanreg_terms <- function(model) {
  frame <- stats::model.frame(model)
  terms <- attr(frame, "terms")
  weights <- if (length(model$weights) > 0) model$weights
  if (identical(model$family$family, "gaussian")) {
    note_fit_weights(weights)
    weights <- NULL
  }
  list(
    formula = terms, terms = terms, frame = frame, call = model$call,
    response = model_response(terms, frame[[1]]),
    levels = stats::.getXlevels(terms, frame),
    trials = count_trials(terms, frame),
    weights = new_count(model$call[["weights"]], weights),
    data = if (is.data.frame(model$data)) model$data
  )
}

#' @export
expected_draws.harm_stanreg <- function(predictor, columns) {
  # rstanarm takes offsets from this argument alone.
  recipe <- predictor$recipe
  offset <- frame_offset(recipe, recipe_frame(recipe, columns))
  rstantools::posterior_epred(
    predictor$fit,
    newdata = columns, offset = offset
  )
}
