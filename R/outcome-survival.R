#' A time-to-event outcome
#'
#' For `Surv(time, event)` on the left of the formula, with right censoring. A
#' patient's outcome is `min(time, horizon)`, so a cell's mean is its restricted
#' mean survival time, and gain and harm are in units of time. Where the event
#' is good, such as discharge, set `better = "lower"`.
#'
#' # The event column
#' As in the survival package, it is 1 or `TRUE` for an event and 0 or `FALSE`
#' for a censoring, or else 2 and 1. Yes and no work too. That package need not
#' be attached.
#'
#' CDISC's `CNSR` is the other way round, with 0 for an event. Write
#' `Surv(AVAL, CNSR == 0)`; `Surv(AVAL, CNSR)` gets a warning.
#'
#' # Law and posterior
#' A cell's law is its Kaplan-Meier estimate, with the chance of reaching the
#' horizon placed at the horizon. Censoring is taken to be independent of the
#' outcome within a cell. At a tied time events come before censorings, and
#' times that differ only by rounding are tied.
#'
#' In the posterior, the hazard at a time with `d` events among `n` patients at
#' risk is Beta(`d`, `n - d`), independently over times and cells. This is Lo's
#' Bayesian bootstrap for censored data. Its mean is the Kaplan-Meier curve, so
#' `estimate` makes no difference. A cell whose law is a single time, as when it
#' has no event before the horizon, gets a warning.
#'
#' @param horizon A positive number, in the units of the times. Every cell must
#'   be followed that long, unless its curve has reached zero; otherwise the
#'   error gives the largest horizon allowed.
#' @inherit outcome_binary return seealso
#' @family outcome types
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' harm_priority(
#'   Surv(time, status) ~ trt | celltype, survival::veteran,
#'   outcome = outcome_survival(horizon = 90), draws = 0
#' )
#' @export
outcome_survival <- function(horizon) {
  horizon <- check_number(horizon, "horizon", 0, size_limits$magnitude)
  if (horizon == 0) {
    refuse_argument(horizon, "horizon", "above 0")
  }
  new_outcome("survival", list(horizon = horizon))
}

#' @export
read_outcome.harm_survival <- function(outcome, response) {
  check_form(outcome, response, "times")
  names <- names(response$columns)
  time <- read_amounts(response)
  refuse_rows(
    time < 0, time, names[1], response$rows, "outcome", "times of 0 or more"
  )
  status <- read_status(response)
  if (grepl("^(\\w+\\$)?(cnsr|censored)$", names[2], ignore.case = TRUE)) {
    raise_warning("censoring", c(
      "{.var {names[2]}} is named as if 1 meant censored, but 1 is an event.",
      i = "If 0 is an event, write {.code Surv({names[1]}, {names[2]} == 0)}."
    ))
  }
  list(
    values = stats::setNames(list(time, status), names), name = response$name
  )
}

#' @export
tally_outcome.harm_survival <- function(outcome, reading, layout, estimate) {
  horizon <- outcome$settings$horizon
  time <- tie_times(reading$values[[1]], horizon)
  event <- reading$values[[2]] == 1
  check_horizon(horizon, time, event, layout)
  table <- life_table(pmin(time, horizon), event | time >= horizon, layout)
  table <- end_at_horizon(table, horizon)
  hazard <- table$events / (table$events + table$survivors)
  hazard[table$value == horizon] <- 1
  stay <- table$survivors / (table$events + table$survivors)
  prob <- hazard * within_cells(stay, table$cell, function(x) {
    cumprod(c(1, x[-length(x)]))
  })
  cells <- length(layout$size)
  warn_small_cells(
    tabulate(table$cell[prob > 0], cells) == 1, layout$cells,
    "Such a law is one time, held as certain. Consider a later horizon."
  )
  list(
    law = law_discrete(tabulate(table$cell, cells), table$value, prob),
    posterior = posterior_hazard(table$events, table$survivors, table$followed),
    text = new_outcome_text(
      "survival",
      sprintf("%s, time to the event up to %.7g", reading$name, horizon),
      time_unit(names(reading$values)[1], reading$name),
      "Beta hazards about each cell's Kaplan-Meier curve"
    )
  )
}

#' @param time,response Strings: the names of the times, and of the left side.
#' @noRd
time_unit <- function(time, response) {
  if (tolower(time) %in% c("hours", "days", "weeks", "months", "years")) {
    return(tolower(time))
  }
  paste("units of", if (time == response) "time" else time)
}

#' Give times that differ only by rounding one value, the horizon's if it is one
#' @param time A double vector of times.
#' @param horizon A number, or `NULL`.
#' @noRd
tie_times <- function(time, horizon) {
  distinct <- sort(unique(time))
  tolerance <- sqrt(.Machine$double.eps)
  time <- tie_values(time, distinct, tolerance * distinct[-1])
  time[abs(time - horizon) <= tolerance * horizon] <- horizon
  time
}

#' Refuse a horizon that is absent, or past what some cell's curve can reach
#' @param horizon A number, or `NULL`.
#' @param time A double vector over rows.
#' @param event A logical vector over rows.
#' @param layout A list from `lay_out_cells()`.
#' @noRd
check_horizon <- function(horizon, time, event, layout) {
  sorted <- order(layout$cell, time, !event, method = "radix")
  last <- sorted[cumsum(tabulate(layout$cell))]
  reach <- ifelse(event[last], Inf, time[last])
  if (!is.null(horizon) && horizon <= min(reach)) {
    return(invisible())
  }
  largest <- min(reach, max(time))
  short <- cell_names(layout$cells, order(reach)[seq_len(sum(reach < horizon))])
  raise_with_fix("horizon", c(
    if (is.null(horizon)) {
      "A time to an event needs a horizon, up to which time is counted."
    } else {
      "The horizon {horizon} is past the follow-up of {list_some(short)}."
    },
    i = if (largest == 0) {
      "No horizon is possible, since a cell is followed for no time at all."
    } else if (min(reach) == Inf) {
      "Choose one that matters to patients. To count all of the follow-up:"
    } else {
      "The largest horizon allowed is {value_text(largest)}:"
    }
  ), fix = if (largest > 0) {
    layout$amend(outcome = call("outcome_survival", horizon = largest))
  })
}

#' Effective counts at each cell's event times
#' @inheritParams check_horizon
#' @return A list of vectors over those times: `cell`, `value`, and `events`,
#'   `survivors` and `followed` as in `posterior_hazard()`.
#' @noRd
life_table <- function(time, event, layout) {
  points <- distinct_points(time, layout)
  total <- function(rows) {
    sum_by(layout$weight[rows], points$point[rows], length(points$value))
  }
  events <- total(event)
  censored <- total(!event)
  # Summing from the last time back leaves exactly 0 where no one survives.
  later <- within_cells(events + censored, points$cell, function(x) {
    c(rev(cumsum(rev(x)))[-1], 0)
  })
  survivors <- censored + later
  at_risk <- events + survivors
  everyone <- at_risk[!duplicated(points$cell)]
  kept <- which(events > 0)
  cell <- points$cell[kept]
  before <- c(0, survivors[kept][-length(kept)])
  before[!duplicated(cell)] <- everyone
  list(
    cell = cell, value = points$value[kept], events = events[kept],
    survivors = survivors[kept], followed = pmin(at_risk[kept] / before, 1)
  )
}

#' Add the horizon as a last, empty point where a curve reached zero before it
#' @param table A list from `life_table()`.
#' @param horizon A number.
#' @noRd
end_at_horizon <- function(table, horizon) {
  last <- !duplicated(table$cell, fromLast = TRUE)
  ended <- table$cell[last & table$value < horizon]
  added <- list(
    cell = ended, value = horizon, events = 0, survivors = 0, followed = 1
  )
  sorted <- order(c(table$cell, ended), method = "radix")
  Map(function(x, end) c(x, rep_len(end, length(ended)))[sorted], table, added)
}

#' Apply a function to each cell's stretch of a vector
#' @param x A double vector over points.
#' @param cell An integer vector, their cells in increasing order.
#' @param fun A function that returns a vector as long as its argument.
#' @noRd
within_cells <- function(x, cell, fun) {
  unlist(lapply(split(x, cell), fun), use.names = FALSE)
}
