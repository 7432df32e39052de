#' The parts of marginals that average the predicted laws within groups
#' @param fitted,predictor,patients,predictions,request As in
#'   `patient_marginals()`.
#' @noRd
pooled_marginals <- function(fitted, predictor, patients, predictions,
                             request) {
  note_harmless_aliasing(predictor, predictions)
  pool <- pool_profiles(patients)
  layout <- lay_out_groups(predictor, patients, predictions, pool, request)
  sample <- sample_parameters(
    fitted, predictor, request$draws, request$seed, layout$separated,
    length(layout$slots$arm)
  )
  law <- pooled_law(predictor, predictions$value, pool, layout$slots)
  posterior <- if (sample$draws > 0) {
    sample$centre <- mean(predictions$value)
    averages <- average_draws(predictor, patients, pool, layout$slots, sample)
    if (predictor$family == "normal") {
      mixture_posterior(law, averages, sample$sd)
    } else {
      chance_posterior(predictor, averages)
    }
  }
  outcome <- predictor$outcome
  outcome$posterior <- sample$text
  if (outcome$type == "normal") {
    outcome$type <- "discrete"
  }
  origin <- new_origin(
    "model", as.symbol(predictor$arms$name), request$by$terms, layout$values,
    env = request$by$env
  )
  list(
    cells = layout$cells, law = law, posterior = posterior, outcome = outcome,
    origin = origin
  )
}

#' Each profile's `group`, and its `share` of that group's weight
#' @param patients A list of patients, with groups.
#' @noRd
pool_profiles <- function(patients) {
  group <- integer(patients$profiles)
  group[patients$profile] <- patients$group
  weight <- sum_within(patients$weight, patients$profile, patients$profiles)
  total <- sum_within(weight, group, length(patients$groups$levels))
  list(group = group, share = weight / total[group])
}

#' Totals in row order, which spares the sort that `sum_by()` pays for
#' @param x A numeric vector.
#' @param bin An integer vector beside it, from 1 to `bins`.
#' @param bins A whole number.
#' @noRd
sum_within <- function(x, bin, bins) {
  total <- numeric(bins)
  total[unique(bin)] <- rowsum(x, bin, reorder = FALSE)
  total
}

#' Which arms are available in which groups
#' @param predictor,patients,predictions,request As in `patient_marginals()`.
#' @param pool A list from `pool_profiles()`.
#' @return A list of `cells`; `slots`, the same cells numbered as the patients'
#'   groups and the model's arms are; the grouping variables' `values`; and a
#'   flag, whether any cell is `separated`.
#' @noRd
lay_out_groups <- function(predictor, patients, predictions, pool, request) {
  arms <- predictor$arms$labels
  groups <- patients$groups$levels
  size <- as.double(length(arms)) * length(groups)
  check_size(size, "cells", "cells", "Use fewer groups.")
  flags <- lapply(predictions$flags, function(flag) {
    at <- which(flag, arr.ind = TRUE)
    tabulate((pool$group[at[, 2]] - 1L) * length(arms) + at[, 1], size) > 0
  })
  peopled <- tabulate(pool$group, length(groups)) > 0
  open <- rep(peopled, each = length(arms))
  n <- NULL
  if (!is.null(patients$arm)) {
    slot <- (patients$group - 1L) * length(arms) + patients$arm
    n <- sum_within(patients$size, slot, size)
    open <- open & (request$extrapolate | n > 0)
  }
  if (!is.null(flags$aliased)) {
    open <- open & !flags$aliased
  }
  others <- names(flags) != "aliased"
  flags[others] <- lapply(flags[others], `&`, open)
  note_flags(flags, groups, arms)

  slots <- grid_cells(groups, arms, which(open))
  used <- tabulate(slots$group, length(groups)) > 0
  cells <- slots
  cells$groups <- groups[used]
  cells$group <- cumsum(used)[slots$group]
  cells$n <- n[open]
  cells <- drop_unused_arms(cells)
  check_arm_count(cells$arms)
  list(
    cells = cells, slots = slots, separated = any(flags$separated),
    values = lapply(patients$groups$values, `[`, used)
  )
}

#' The average of the predicted laws in each cell
#' @param predictor A list, as in `read_patients()`.
#' @param value A matrix from `predict_profiles()`.
#' @param pool A list from `pool_profiles()`.
#' @param slots A list of cells, from `lay_out_groups()`.
#' @noRd
pooled_law <- function(predictor, value, pool, slots) {
  arms <- length(slots$arms)
  if (predictor$family %in% c("binary", "ordinal")) {
    slot <- rep((pool$group - 1L) * arms, each = arms) + seq_len(arms)
    total <- rowsum(t(value) * rep(pool$share, each = arms), slot)
    cell <- match((slots$group - 1L) * arms + slots$arm, sort(unique(slot)))
    return(predicted_law(predictor, pmin(t(total[cell, , drop = FALSE]), 1)))
  }
  check_size(
    grid_points * length(slots$arm), "values", "outcome values",
    "Use fewer groups, or leave `by` out to score each patient."
  )
  members <- split(seq_along(pool$group), pool$group)
  offered <- split(slots$arm, slots$group)
  laws <- Map(members[names(offered)], offered, f = function(profiles, offer) {
    atoms <- lapply(offer, function(arm) value[, (profiles - 1L) * arms + arm])
    share <- pool$share[profiles]
    if (predictor$family == "normal") {
      mix_normals(atoms, share, predictor$sd)
    } else {
      mix_atoms(atoms, c(outer(quantile_masses(predictor$probs), share)))
    }
  })
  laws <- unlist(laws, recursive = FALSE, use.names = FALSE)
  values <- lapply(laws, `[[`, "value")
  probs <- lapply(laws, `[[`, "prob")
  law_discrete(lengths(values), unlist(values), unlist(probs))
}
