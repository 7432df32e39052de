#' The parts of marginals with a group for each patient
#' @param fitted A list from `new_fitted()`.
#' @param predictor A list, as in `read_patients()`.
#' @param patients A list of patients.
#' @param predictions A list from `predict_profiles()`.
#' @param request A list from `read_request()`.
#' @noRd
patient_marginals <- function(fitted, predictor, patients, predictions,
                              request) {
  note_harmless_aliasing(predictor, predictions)
  layout <- lay_out_patients(predictor, patients, predictions, request$data)
  note_dropped(
    length(patients$row) - length(layout$row), "no prediction under their arm"
  )
  if (!is.null(layout$arm)) {
    own <- layout$cells$arm == layout$arm[layout$cells$group]
    layout$cells$n <- own * layout$size[layout$cells$group]
  }
  cells <- layout$cells
  if (!is.null(predictions$flags$aliased)) {
    cells <- drop_unused_arms(cells)
    check_arm_count(cells$arms)
  }
  sample <- sample_parameters(
    fitted, predictor, request$draws %||% 0, request$seed,
    !is.null(predictions$flags$separated), length(cells$arm)
  )
  posterior <- if (sample$draws > 0) {
    patient_posterior(predictor, patients, sample, layout$column)
  }
  kept <- match(cells$arms, predictor$arms$labels)
  predictor$arms[c("labels", "values")] <- lapply(
    predictor$arms[c("labels", "values")], `[`, kept
  )
  predictor$bayesian <- detach_bayesian(predictor)
  patient_parts(
    predictor, cells, predictions$value[, layout$column, drop = FALSE],
    posterior, sample$text
  )
}

#' The cells of patients who are each a group
#' @param predictor,patients,predictions As in `patient_marginals()`.
#' @param data The data frame that they came from.
#' @return A list of `cells`; each cell's `column` in the predictions; and the
#'   `row`, `arm` and `size` of the patients who have cells.
#' @noRd
lay_out_patients <- function(predictor, patients, predictions, data) {
  arms <- predictor$arms$labels
  check_size(
    as.double(length(patients$row)) * length(arms) * law_width(predictor),
    "values", "outcome values", "Take the rows in batches, or use `by`."
  )
  flags <- lapply(predictions$flags, function(flag) {
    flag[, patients$profile, drop = FALSE]
  })
  note_flags(flags, row_labels(data, patients$row), arms)
  slots <- NULL
  if (!is.null(flags$aliased)) {
    keep <- if (is.null(patients$arm)) {
      colSums(!flags$aliased) > 0
    } else {
      !flags$aliased[cbind(patients$arm, seq_along(patients$arm))]
    }
    if (!any(keep)) {
      raise_error("rows", "Aliased coefficients leave no row a prediction.")
    }
    over_rows <- c("row", "profile", "arm", "size")
    patients[over_rows] <- lapply(patients[over_rows], `[`, keep)
    slots <- which(!flags$aliased[, keep])
  }
  cells <- grid_cells(row_labels(data, patients$row), arms, slots)
  column <- ((patients$profile - 1L) * length(arms))[cells$group] + cells$arm
  c(list(cells = cells, column = column), patients[c("row", "arm", "size")])
}

#' The names of some rows; where they are numbers, R keeps the strings lazy
#' @param data A data frame.
#' @param rows An integer vector.
#' @noRd
row_labels <- function(data, rows) {
  names <- if (.row_names_info(data) < 0) {
    rows
  } else {
    attr(data, "row.names")[rows]
  }
  if (is.character(names)) enc2utf8(names) else as.character(names)
}

#' The arguments of `new_marginals()`, for patients who are each a group
#' @param predictor A list, as in `read_patients()`.
#' @param cells,posterior As in `new_marginals()`.
#' @param value A matrix, as in `predicted_law()`.
#' @param text A string about the posterior.
#' @noRd
patient_parts <- function(predictor, cells, value, posterior, text) {
  outcome <- predictor$outcome
  outcome$posterior <- text
  arm <- as.symbol(predictor$arms$name)
  list(
    cells = cells, law = predicted_law(predictor, value), posterior = posterior,
    outcome = outcome, origin = new_origin("model", arm, predictor = predictor)
  )
}

#' Draws of each patient's laws
#' @param predictor,patients As in `patient_marginals()`.
#' @param sample A list from `sample_parameters()`.
#' @param column An integer vector: each cell's column in the predictions.
#' @noRd
patient_posterior <- function(predictor, patients, sample, column) {
  arms <- length(predictor$arms$labels)
  distinct <- unique(column)
  profile <- (distinct - 1L) %/% arms + 1L
  cells <- list(group = profile, arm = distinct - (profile - 1L) * arms)
  pool <- list(
    group = seq_len(patients$profiles), share = rep.int(1, patients$profiles)
  )
  averages <- lapply(
    average_draws(predictor, patients, pool, cells, sample),
    take_rows, match(column, distinct)
  )
  if (predictor$family == "normal") {
    posterior_stored(
      mean = averages[[1]],
      sd = matrix(sample$sd, length(column), sample$draws, byrow = TRUE)
    )
  } else {
    chance_posterior(predictor, averages)
  }
}

#' The laws of new patients, from marginals with a group for each patient
#' @param marginals A marginals object whose origin has a `predictor`.
#' @param newdata Any object, as the user gave it.
#' @return A list of `marginals`, for the rows that can be predicted; `row`,
#'   their positions in `newdata`; and `arm`, their current arms as positions
#'   among the arms, or `NULL` if `newdata` has no arm column.
#' @noRd
predict_marginals <- function(marginals, newdata) {
  check_patient_frame(newdata, "newdata")
  predictor <- marginals$origin$predictor
  with_context(
    {
      patients <- read_patients(predictor, newdata, "newdata")
      predictions <- predict_profiles(predictor, patients)
    },
    "model",
    "The model could not predict the rows of {.arg newdata}."
  )
  layout <- lay_out_patients(predictor, patients, predictions, newdata)
  value <- predictions$value[, layout$column, drop = FALSE]
  parts <- patient_parts(predictor, layout$cells, value, NULL, no_draws_text)
  list(
    marginals = do.call(new_marginals, parts),
    row = layout$row, arm = layout$arm
  )
}
