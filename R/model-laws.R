#' The laws that a model predicts
#'
#' The generic behind [marginals_model()]. It gives the law of the outcome for
#' each row of `newdata`, under the arm in that row. Write a method to use a
#' class of model that is not among those listed in [marginals_model()].
#'
#' @section Writing a method:
#' [marginals_model()] calls the method on blocks of rows, with everyone put on
#' each arm in turn, so a row's law must not depend on the other rows. It passes
#' on any arguments that the method names, such as `horizon`.
#'
#' To give draws, take the argument `draws`. All the calls for one result start
#' from the same state of R's generator, so draw the model's parameters first:
#' draw `d` is then of the same parameters in every call.
#'
#' With a group for each patient the model is saved, to score new patients. Its
#' data frames that have the arm's column lose their row names, and all but
#' `columns` and `response`. Keep no identifiers elsewhere in it.
#'
#' @param model A fitted model.
#' @param newdata A data frame of the arm and the covariates, none missing.
#' @param ... Arguments of a method. All take `draws`, a whole number that is 0
#'   by default.
#' @inheritParams marginals_model
#' @return A list of these, of which a method must give the first two.
#' - `type`: `"binary"`, `"normal"`, `"discrete"` or `"quantile"`.
#' - `laws`: a numeric matrix with a row for each row of `newdata`. By `type`,
#'   its columns are the chance of the event (a vector will do); the mean and
#'   the SD; the chance of each of `values`; or the quantile at each of them.
#' - `values`: for the last two types, an increasing numeric vector.
#' - `draws`: draws of `laws`, as an array of rows by columns by draws. For a
#'   binary outcome a matrix of rows by draws will do. Quantiles have none.
#' - `columns`: a character vector of the columns that the method reads. Rows
#'   that lack one are then dropped, and rows alike in them are predicted once.
#' - `response`: a string, the outcome's column, for printouts and for
#'   validation on new patients.
#' @examples
#' model <- glm(cbind(pcr, n - pcr) ~ arm + subtype, binomial, ispy2)
#' model_laws(model, ispy2[1:3, ])
#'
#' # A model of your own: normal laws with a mean and an SD for each arm
#' fit_arms <- function(y, arm) {
#'   laws <- cbind(tapply(y, arm, mean), tapply(y, arm, sd))
#'   structure(list(laws = laws), class = "arm_normal")
#' }
#' .S3method("model_laws", "arm_normal", function(model, newdata, ...) {
#'   list(
#'     type = "normal", columns = "group", response = "weight",
#'     laws = model$laws[as.character(newdata$group), , drop = FALSE]
#'   )
#' })
#' model <- fit_arms(PlantGrowth$weight, PlantGrowth$group)
#' marginals_model(model, PlantGrowth, "group", by = ~1, draws = 0)
#' @export
model_laws <- function(model, newdata, ...) {
  check_given(model, "model")
  check_patient_frame(newdata, "newdata")
  UseMethod("model_laws")
}
