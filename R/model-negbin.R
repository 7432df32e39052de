#' @rdname model_laws
#' @export
model_laws.negbin <- function(model, newdata, ..., vcov = NULL) {
  check_installed("MASS", "Reading a glm.nb fit")
  check_class(model, c("negbin", "glm"))
  # Its family has the size of the last iteration but one.
  model$family <- MASS::negative.binomial(model$theta, model$family$link)
  fitted_laws(read_glm(model, newdata, vcov), newdata, ...)
}
