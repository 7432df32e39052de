#' Refuse a model, and point to the routes that any model can take
#' @param problem A string, a cli template.
#' @param ... Further arguments of `raise_error()`, such as `parent`.
#' @param env The environment in which `problem` is interpolated.
#' @noRd
refuse_model <- function(problem, ..., env = parent.frame()) {
  raise_error("model", ..., env = env, c(
    "{.fn marginals_model} cannot read this model.",
    x = problem,
    i = paste(
      "Write a {.fn model_laws} method, or predict each row under each arm and",
      "call {.fn marginals_binary}, {.fn marginals_normal},",
      "{.fn marginals_discrete} or {.fn marginals_quantile}."
    )
  ))
}

#' Give a message or warning whose first line also goes in the printout
#' @param kind A string, the last part of its class.
#' @param text A string of plain text, a whole sentence.
#' @param advice A string of plain text, or `NULL`.
#' @param raise A function: `raise_message` or `raise_warning`.
#' @noRd
raise_note <- function(kind, text, advice = NULL, raise = raise_message) {
  rlang::signal("", "harmpriority_note", text = text)
  raise(kind, c("{text}", i = if (!is.null(advice)) "{advice}"))
}

#' @param rows A number: how many rows were dropped.
#' @param reason A string to follow "with".
#' @noRd
note_dropped <- function(rows, reason) {
  if (rows > 0) {
    raise_note("dropped", paste0(
      "Dropped ", count_of(rows, "row"), " with ", reason, "."
    ))
  }
}

#' @param value A numeric vector or matrix of predictions.
#' @noRd
check_predictions <- function(value) {
  if (anyNA(value) || max(value, -min(value)) > size_limits$magnitude) {
    raise_error("model", c(
      "The model's predictions are missing or too large for some rows.",
      i = "Look for extreme covariates, and terms undefined under some arm."
    ))
  }
}

#' @param code An expression to evaluate; an error gives `NULL`.
#' @noRd
or_null <- function(code) {
  tryCatch(code, error = function(cause) NULL)
}
