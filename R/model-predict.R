#' Split positions into blocks that bound memory and the wait for an interrupt
#' @param positions An integer vector.
#' @param size A number, the most positions in a block.
#' @noRd
in_blocks <- function(positions, size) {
  size <- max(1, floor(size))
  lapply(seq_len(ceiling(length(positions) / size)), function(block) {
    positions[((block - 1) * size + 1):min(block * size, length(positions))]
  })
}

#' How many numbers a family needs for one patient's law
#' @param predictor A list, as in `new_fitted()`.
#' @noRd
law_width <- function(predictor) {
  length(predictor$utility %||% predictor$probs %||% 1)
}

#' How many rows to predict at a time, for matrices of about 16 MB
#' @param predictor A list, as in `new_fitted()`.
#' @noRd
block_rows <- function(predictor) {
  2e6 / max(
    predictor$bayesian$draws, NROW(predictor$coefficients), law_width(predictor)
  )
}

#' Predict every profile under every arm
#' @param predictor A list, as in `read_patients()`.
#' @param patients A list of patients.
#' @param unsettled A function from `separation_test()`, or `NULL`.
#' @return A list of `value`, a matrix with a column for each arm of each
#'   profile that holds a chance, a mean, levels' chances or quantiles; and
#'   `flags`, a list of logical arms x profiles matrices for each of
#'   `aliased`, `separated`, `clamped` and `crossed` that occurs.
#' @noRd
predict_profiles <- function(predictor, patients, unsettled = NULL) {
  arms <- length(predictor$arms$labels)
  slots <- as.double(arms) * patients$profiles
  check_size(slots, "cells", "cells", "Take the rows in batches.")
  check_size(
    slots * law_width(predictor), "values", "outcome values",
    "Take the rows in batches."
  )
  value <- matrix(0, law_width(predictor), slots)
  flags <- list()
  for (block in in_blocks(seq_len(patients$profiles), block_rows(predictor))) {
    for (arm in seq_len(arms)) {
      columns <- assign_arm(predictor, patients, block, arm)
      laws <- predict_block(predictor, columns, length(block), unsettled)
      value[, (block - 1L) * arms + arm] <- laws$value
      for (flag in names(Filter(any, laws$flags))) {
        if (is.null(flags[[flag]])) {
          flags[[flag]] <- matrix(FALSE, arms, patients$profiles)
        }
        flags[[flag]][arm, block] <- laws$flags[[flag]]
      }
    }
  }
  list(value = value, flags = flags)
}

#' The design and offset of some rows
#' @param predictor A list, as in `read_patients()`, not Bayesian.
#' @param columns A list from `assign_arm()`.
#' @param rows A whole number, their length.
#' @noRd
block_design <- function(predictor, columns, rows) {
  frame <- recipe_frame(predictor$recipe, columns, rows)
  list(
    x = design_matrix(predictor$design, frame),
    offset = frame_offset(predictor$recipe, frame)
  )
}

#' @param predictor,unsettled As in `predict_profiles()`.
#' @param columns,rows As in `block_design()`.
#' @return A list of `value`, numbers x rows, and `flags`, vectors over rows.
#' @noRd
predict_block <- function(predictor, columns, rows, unsettled) {
  if (!is.null(predictor$bayesian)) {
    value <- colMeans(expected_draws(predictor, columns, rows))
    return(list(value = value, flags = list()))
  }
  design <- block_design(predictor, columns, rows)
  eta <- design$x %*% predictor$coefficients + design$offset
  known <- is_estimable(design$x, predictor$design$aliasing)
  laws <- link_laws(predictor, eta)
  check_predictions(laws$value)
  if (!is.null(unsettled)) {
    laws$flags$separated <- unsettled(design$x, drop(eta))
  }
  laws$flags <- c(lapply(laws$flags, `&`, known), list(aliased = !known))
  laws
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

#' From linear predictors to laws
#' @param predictor A list, as in `new_fitted()`.
#' @param eta A numeric matrix with a row for each patient.
#' @return A list, as from `predict_block()`.
#' @noRd
link_laws <- function(predictor, eta) {
  inverse <- inverse_links[[predictor$link]]
  switch(predictor$family,
    normal = list(value = inverse(eta), flags = list()),
    binary = {
      chance <- inverse(drop(eta))
      list(
        value = pmin(pmax(chance, 0), 1),
        flags = list(clamped = chance < -1e-9 | chance > 1 + 1e-9)
      )
    },
    ordinal = list(
      value = t(level_chances(inverse(outer(drop(eta), predictor$cuts, `-`)))),
      flags = list()
    ),
    quantile = {
      check_predictions(eta)
      sorted <- sort_quantiles(t(eta))
      crossed <- seq_len(nrow(eta)) %in% sorted$crossed
      list(value = sorted$quantiles, flags = list(crossed = crossed))
    }
  )
}

#' The laws of some cells, from their predictions
#' @param predictor A list, as in `new_fitted()`.
#' @param value A matrix with a column for each cell, as in
#'   `predict_profiles()`.
#' @noRd
predicted_law <- function(predictor, value) {
  switch(predictor$family,
    binary = law_binary(value),
    normal = law_normal(value, rep.int(predictor$sd, length(value))),
    ordinal = {
      rising <- order(predictor$utility)
      law_on_values(predictor$utility[rising], value[rising, , drop = FALSE])
    },
    quantile = law_from_quantiles(value, predictor$probs)
  )
}

#' Say which cells each flag touches
#' @param flags A named list of logical vectors over slots.
#' @param groups,arms Character vectors: the labels of the grid of slots.
#' @noRd
note_flags <- function(flags, groups, arms) {
  texts <- c(
    aliased = "Not available, as aliased coefficients leave no prediction: ",
    separated = "Separation leaves predictions at 0 or 1, or unsettled, for ",
    clamped = "Predicted chances outside 0 to 1 were moved to the limit for ",
    crossed = "Predicted quantiles that cross were sorted for "
  )
  advice <- list(
    aliased = "A model with fewer interactions may predict these cells.",
    separated = paste(
      "A chance of 0 or 1 can claim that no one is harmed. A prior avoids it,",
      "as in rstanarm::stan_glm()."
    )
  )
  for (flag in names(Filter(any, flags))) {
    slots <- which(flags[[flag]])
    shown <- grid_cells(groups, arms, utils::head(slots, 6))
    more <- length(slots) - length(shown$arm)
    raise_note(flag, advice = advice[[flag]], paste0(
      texts[[flag]], paste(cell_names(shown), collapse = ", "),
      if (more > 0) paste(" and", format_count(more), "more"), "."
    ))
  }
}

#' Mention aliased coefficients that cost no cell
#' @param predictor A list, as in `new_fitted()`.
#' @param predictions A list from `predict_profiles()`.
#' @noRd
note_harmless_aliasing <- function(predictor, predictions) {
  aliased <- !is.null(predictor$design$aliasing)
  if (aliased && is.null(predictions$flags$aliased)) {
    raise_note(
      "aliased",
      "The model has aliased coefficients, but no cell depends on them."
    )
  }
}
