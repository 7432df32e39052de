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

#' A model as `new_fitted()` describes it, whoever wrote its method
#' @param model Any object.
#' @param data A data frame.
#' @param options A named list of further arguments for the method.
#' @noRd
read_model <- function(model, data, options = list()) {
  method <- find_method("model_laws", model, topenv())
  known <- names(formals(method %||% function(model) NULL))
  unknown <- setdiff(rlang::names2(options), setdiff(known, "..."))
  if (length(unknown) > 0) {
    unknown[unknown == ""] <- "(unnamed)"
    raise_error("argument", c(
      "Unknown argument{?s} for this model: {.arg {unknown}}.",
      i = "See {.code ?marginals_model} for those that each model takes."
    ))
  }
  with_refusal(if (is.null(outside_method(model))) {
    attr(data, "harmpriority_read") <- TRUE
    rlang::inject(model_laws(model, data, !!!options))
  } else {
    read_outside(model, data, options)
  })
}

#' Turn another package's error in reading a model into the ordinary refusal
#' @param code An expression to evaluate.
#' @noRd
with_refusal <- function(code) {
  withCallingHandlers(code, error = function(cause) {
    if (!inherits(cause, "harmpriority_error")) {
      refuse_model("Reading it gave an error.", parent = cause)
    }
  })
}

#' What this package's methods of `model_laws()` return
#'
#' `read_model()` marks `newdata` to get the model itself, with which no block
#' of rows needs the model to be read again.
#' @param fitted A list from `new_fitted()`.
#' @param newdata A data frame.
#' @param ... Nothing: a further argument is an error.
#' @param draws Any object, as the user gave it.
#' @noRd
fitted_laws <- function(fitted, newdata, ..., draws = 0) {
  check_dots(...)
  fitted <- with_refusal(fitted)
  if (isTRUE(attr(newdata, "harmpriority_read"))) {
    return(fitted)
  }
  draws <- check_number(draws, "draws", 0, size_limits$draws, whole = TRUE)
  with_context(
    row_laws(fitted, newdata, draws),
    "model", "{.arg model} could not predict the rows of {.arg newdata}."
  )
}

#' @param fitted,newdata,draws As in `fitted_laws()`, checked.
#' @noRd
row_laws <- function(fitted, newdata, draws) {
  predictor <- fitted$predictor
  family <- predictor$family
  rows <- nrow(newdata)
  check_entries(rows * family$width * max(draws, 1), "Take fewer rows.")
  # With one nameless arm, the real one is a covariate like the others.
  predictor$recipe <- read_recipe(fitted, newdata)
  predictor$arms <- list(labels = "its arm")
  patients <- read_patients(predictor, newdata, "newdata")
  predictions <- predict_profiles(predictor, patients, fitted$unsettled)
  if (length(patients$row) < rows || !is.null(predictions$flags$aliased)) {
    raise_error("rows", paste(
      "Some rows of {.arg newdata} lack a covariate, or rest on an aliased",
      "coefficient."
    ))
  }
  value <- predictions$value[, patients$profile, drop = FALSE]
  laws <- list(type = family$kind, laws = t(value))
  laws$values <- family[["values"]]
  separated <- !is.null(predictions$flags$separated)
  sample <- sample_parameters(
    fitted, predictor, patients, list(draws = draws), separated, 0
  )
  if (sample$draws > 0) {
    sample$centre <- mean(value[1, ])
    cells <- list(group = patients$profile, arm = rep.int(1L, rows))
    drawn <- patient_draws(
      predictor, patients, cells, cell_laws(family, value), sample
    )
    # Normal laws come as two matrices, and the others as one.
    drawn <- array(
      unlist(drawn),
      c(family$width / length(drawn), rows, sample$draws, length(drawn))
    )
    laws$draws <- array(aperm(drawn, c(2, 1, 4, 3)), c(dim(laws$laws), sample$draws))
  }
  laws
}
