# The data that choose a move also flatter it. Here the whole choice is made
# again many times, each time from one part of the information, and is scored on
# the rest.

#' A policy's gain and harm, free of selection
#' @param task,choice Lists, as in `choose_policy()`.
#' @return A list of `gain`, `gain_lower`, `gain_upper`, `harm` and `method`; or
#'   of `reason`, a sentence on why there are none.
#' @noRd
cross_validate <- function(task, choice) {
  splits <- split_evidence(task$fit, task$score, task$sources)
  if (is.character(splits)) {
    return(list(reason = splits))
  }
  prob <- choice$solve(splits$menu, splits$choose$gain, splits$choose$harm)
  cv <- score_splits(splits, prob, task$level)
  if (!is.null(cv$reason)) {
    raise_warning("unsplit", c(
      "The gain is not corrected for selection.", x = "{cv$reason}",
      i = "Use wider groups, or test the policy with {.fn harm_validate}."
    ))
  }
  cv
}

#' @param cv A list from `cross_validate()`, or `NULL`.
#' @noRd
cv_columns <- function(cv) {
  columns <- c("gain", "gain_lower", "gain_upper")
  names(columns) <- paste0("cv_", columns)
  lapply(columns, function(name) cv[[name]] %||% NA_real_)
}

#' Versions of every move's gain and harm to choose by, and to score by
#' @param fit A `harm_priority` object.
#' @param score A string.
#' @param sources A list from `find_sources()`.
#' @return A sentence on why there are none, or a list of the `menu`; `choose`
#'   and `score`, each a list of `gain` and `harm`, matrices of moves by
#'   versions; `noise`, the errors of the moves' gains, by draw; `unsplit`, the
#'   names of cells that could not be held out, by move, or `NULL`; and `method`.
#' @noRd
split_evidence <- function(fit, score, sources) {
  marginals <- fit$marginals
  if (fit$draws == 0) {
    return(if (is.null(marginals$posterior)) {
      "The laws came without data or draws to hold out."
    } else {
      "The fit has no posterior draws."
    })
  }
  if (available_draws(marginals) < 50) {
    return("The laws came with fewer than 50 draws.")
  }
  if (menu_size(sources, marginals$cells) > 2e5) {
    return("There are more than 200,000 moves to choose among.")
  }
  menu <- new_menu(sources, marginals$cells)
  splits <- if (is.null(marginals$rows)) {
    split_draws(fit, score, menu)
  } else {
    split_rows(fit, score, menu)
  }
  if (is.character(splits)) {
    return(splits)
  }
  c(splits, list(menu = menu, noise = gain_noise(fit, menu)))
}

#' How far each move's estimated gain may be off, as a matrix of moves by draws
#' @inheritParams split_evidence
#' @param menu A list from `new_menu()`.
#' @noRd
gain_noise <- function(fit, menu) {
  fit <- unpooled_fit(fit)
  draws <- min(
    available_draws(fit$marginals), 1000,
    max(100, min(fit$draws, 2e6 %/% max(length(menu$from), 1)))
  )
  means <- mean_draws(fit, draws)
  means <- means - rowMeans(means)
  means[menu$to, , drop = FALSE] - means[menu$from, , drop = FALSE]
}

#' The mean held-out gain and harm of the choices, with an interval
#' @param splits A list from `split_evidence()`.
#' @param prob A matrix of moves by versions, as from `solve_menu()`.
#' @param level A number.
#' @noRd
score_splits <- function(splits, prob, level) {
  mass <- prob * splits$menu$mass
  usual <- rowMeans(mass)
  unsplit <- which(!is.na(splits$unsplit) & usual > 0)
  if (sum(usual[unsplit]) > 0.05 * sum(usual)) {
    return(list(reason = paste0(
      "The choice rests on cells too small to split: ",
      list_some(unique(splits$unsplit[unsplit]), quote = FALSE, most = 4L), "."
    )))
  }
  used <- usual > 0
  errors <- crossprod(
    mass[used, , drop = FALSE], splits$noise[used, , drop = FALSE]
  )
  # Each patient both chooses and scores. Where the choice is unstable, that
  # doubles the variance that the held-out contrasts would have if fixed.
  reach <- stats::qnorm((1 + level) / 2) * sqrt(2 * mean(errors^2))
  gain <- sum(mass * splits$score$gain) / ncol(mass)
  list(
    gain = gain, gain_lower = gain - reach, gain_upper = gain + reach,
    harm = max(sum(mass * splits$score$harm) / ncol(mass), 0),
    method = splits$method
  )
}
