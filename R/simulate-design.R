#' Refuse a fit that no simulated trial can stand for
#' @param fit A `harm_priority` object.
#' @param kind,what Strings: the last part of the error's class, and the study.
#' @noRd
check_simulated_design <- function(fit, kind, what) {
  marginals <- fit$marginals
  if (marginals$origin$kind == "model") {
    raise_error(kind, c(
      "A trial cannot be simulated from a model's predictions.",
      i = "Fit with a formula, as {.code harm_priority(y ~ arm | group, data)}."
    ))
  }
  check_independent_patients(marginals, what)
  if (!is.null(marginals$cells$effective_n)) {
    raise_message("weights", weights_note)
  }
}

weights_note <- paste(
  "In the simulated trials, weights cost precision but are unrelated to the",
  "outcome."
)
