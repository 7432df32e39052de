#' @rdname harm_policy
#' @export
print.harm_policy <- function(x, n = 10, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(..., .passed = print_arguments)
  n <- check_rows(n)
  units <- amount_units(x$fit)
  say("A change of treatment within a harm budget")
  cat("\n")
  say_fields(c(
    Budget = paste0(
      population_text(x$budget, units$harm, "harmed"),
      if (!is.null(x$confidence)) {
        paste(", to hold with probability", format(x$confidence))
      }
    ),
    x$allocation$text,
    Score = score_text(x$fit, x$score)
  ))
  say_moves(x, n)
  cat("\n")
  say_fields(c(
    Gain = paste0(
      population_text(x$gain, units$gain, "more good outcomes"),
      interval_text(x$gain_interval, units$gain, x$level)
    ),
    `Harm, at worst` = paste0(
      population_text(x$harm, units$harm, "harmed"),
      interval_text(x$harm_interval, units$harm, x$level)
    ),
    `Benefit, at worst` = population_text(x$benefit, units$gain, "helped")
  ))
  say("\n", paste(c(optimal_text(x), overspend_text(x)), collapse = " "))
  invisible(x)
}

#' @inheritParams amount_text
#' @noRd
population_text <- function(x, unit, noun) {
  if (is.null(unit)) {
    return(amount_text(x, unit, noun))
  }
  paste0(amount_text(x, unit), ", or ", format_amount(100 * x), " per 100")
}

#' @param interval A numeric vector of two ends, for one patient.
#' @param unit A string, or `NULL` where the ends are shares of patients.
#' @param level A number.
#' @noRd
interval_text <- function(interval, unit, level) {
  if (!anyNA(interval)) {
    ends <- format_amount(interval * if (is.null(unit)) 100 else 1)
    paste0(
      " (", format_percent(level), " interval ", ends[1], " to ", ends[2],
      if (!is.null(unit)) " a patient", ")"
    )
  }
}

#' Who moves where, in order of priority
#' @param policy A `harm_policy` object.
#' @param n A number of rows.
#' @noRd
say_moves <- function(policy, n) {
  cells <- policy$fit$marginals$cells
  transition <- policy$transition
  movers <- unique(c(transition$from, transition$part_from))
  if (length(movers) == 0) {
    return(say("\nNobody moves."))
  }
  moves <- transition_moves(transition, sort(movers))
  moves <- lapply(moves, `[`, moves$from != moves$to)
  sources <- find_sources(policy$allocation, cells)
  moves$mass <- source_mass(sources, moves$from) * moves$prob
  shown <- order(match(moves$from, movers))[seq_len(min(n, length(moves$to)))]
  say(
    "\n", format_percent(sum(moves$mass)), " of patients move, in this order; ",
    "the others stay."
  )
  say_table(
    c(
      move_columns(cells, lapply(moves, `[`, shown)),
      list(
        `of the cell` = as_figures(format_percent(moves$prob[shown])),
        `of all patients` = as_figures(format_percent(moves$mass[shown]))
      )
    ),
    length(moves$to) - length(shown)
  )
  if (length(transition$part_from) > 0) {
    part <- cell_names(cells, transition$part_from)
    say(
      "Moved in part (", format_percent(transition$fraction),
      ", chosen at random): ", list_some(part, quote = FALSE, most = 4L), "."
    )
  }
  say_short_moves(policy$fit, moves)
}

#' @param fit A list like a `harm_priority` object.
#' @param moves A list of cells `from` and `to`.
#' @noRd
say_short_moves <- function(fit, moves) {
  if (fit$marginals$law$kind == "binary") {
    return()
  }
  cells <- fit$marginals$cells
  short <- which(point_estimates(fit, "cate")[[1]]$gain[moves$to] > 0)
  if (length(short) > 0) {
    stops <- paste(
      cell_names(cells, moves$from[short]), "to", arm_of(cells, moves$to[short])
    )
    say(
      "Stopping at an arm that is not the best, since the best does not ",
      "dominate it stochastically and risks more harm: ",
      list_some(stops, quote = FALSE, most = 4L), "."
    )
  }
}

#' @param policy A `harm_policy` object.
#' @noRd
optimal_text <- function(policy) {
  if (policy$optimal) {
    "At the point estimates, no policy gains more for this harm."
  } else if (policy$score == "cate") {
    "Ranking by gain alone ignores harm, so another policy may gain more."
  } else {
    "The policy is within budget, but is not known to be optimal."
  }
}

#' @param policy A `harm_policy` object.
#' @noRd
overspend_text <- function(policy) {
  prob <- policy$prob_over_budget
  if (is.na(prob)) {
    return("There are no posterior draws, so its uncertainty is not shown.")
  }
  paste0(
    "The posterior probability that its worst-case harm is over the budget is ",
    sprintf("%.2f", prob),
    if (is.null(policy$confidence) && prob > 0.1) {
      "; confidence = 0.9 would keep it to 0.1"
    },
    "."
  )
}
