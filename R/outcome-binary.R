#' A binary outcome
#'
#' The type that [harm_priority()] chooses for 0 and 1, `TRUE` and `FALSE`,
#' words for yes and no, a factor of two levels, and
#' `cbind(events, non_events)`. Gain and harm are chances of the event. Whether
#' the event is good or bad is set by `better`.
#'
#' # Posterior
#' Cells are independent. With `x` events among `n` patients, a cell's chance of
#' the event is Beta(`prior[1] + x`, `prior[2] + n - x`). Point estimates use
#' its mean, or `x / n` under `estimate = "empirical"`.
#'
#' @param prior Two positive numbers: the prior counts of events and of
#'   non-events. The default is uniform, and `c(0.5, 0.5)` is Jeffreys's prior.
#' @param event The value that is the event: one string, number or logical,
#'   matched without regard to case or surrounding spaces. `NULL` takes 1,
#'   `TRUE` or yes, and for any other factor its second level.
#' @return An object of class `harm_outcome`, for the argument `outcome` of
#'   [harm_priority()].
#' @family outcome types
#' @seealso [harmpriority-input] for how columns are read.
#' @examples
#' trial <- data.frame(
#'   arm = rep(c("Control", "Drug"), each = 10),
#'   status = rep(c("well", "ill", "well", "ill"), c(4, 6, 8, 2))
#' )
#' well <- outcome_binary(prior = c(0.5, 0.5), event = "well")
#' well
#' harm_priority(status ~ arm, trial, outcome = well, draws = 0)
#' @export
outcome_binary <- function(prior = c(1, 1), event = NULL) {
  if (length(prior) != 2 || !is_prior(prior)) {
    refuse_argument(prior, "prior", "two numbers above 0 and up to 1e15")
  }
  if (!is.null(event)) {
    labels <- if (is.atomic(event) && length(event) == 1) {
      read_labels(event, "event")$levels
    }
    if (length(labels) != 1) {
      refuse_argument(event, "event", "one value of the outcome")
    }
    if (is.object(event)) {
      event <- labels
    }
  }
  new_outcome(
    "binary", list(prior = as.double(prior), event = as.vector(event))
  )
}

#' Are these prior counts, small enough that a patient still adds to them?
#' @param x Any object.
#' @noRd
is_prior <- function(x) {
  is.numeric(x) && length(x) > 0 && !anyNA(x) && all(x > 0 & x <= 1e15)
}

#' @export
read_outcome.harm_binary <- function(outcome, response) {
  check_form(outcome, response, c("values", "counts"))
  if (response$form == "counts") {
    return(read_event_counts(outcome, response))
  }
  found <- read_binary_categories(response)
  is_event <- find_event(outcome, response, found)
  if (anyNA(yes_or_no(found$levels))) {
    outcome$settings$event <- is_event$name
  }
  list(
    values = named_values(is_event$levels[found$code], response),
    outcome = outcome,
    text = binary_text(outcome, paste(response$name, "=", is_event$name))
  )
}

#' @export
tally_outcome.harm_binary <- function(outcome, rows, estimate) {
  point <- 2L * rows$cell - (rows$values[[1]] == 1)
  cells <- length(rows$cells$arm)
  count <- matrix(sum_by(effective_counts(rows)$mass, point, 2L * cells), 2)
  beta_tally(count[1, ], count[2, ], outcome$settings$prior, estimate)
}

#' Two-valued laws and their posteriors
#' @param events,others Double vectors over cells: effective counts.
#' @param prior A double vector of two prior counts, in that order.
#' @param estimate A string, `"posterior"` or `"empirical"`.
#' @param values A double vector: the values of a non-event and an event.
#' @noRd
beta_tally <- function(events, others, prior, estimate, values = c(0, 1)) {
  added <- if (estimate == "posterior") prior else c(0, 0)
  shape <- events + added[1]
  list(
    law = law_binary(shape / (shape + (others + added[2])), values),
    posterior = posterior_beta(events, others, prior)
  )
}

#' @param outcome An `outcome_binary()` object.
#' @param event A string that names the event.
#' @noRd
binary_text <- function(outcome, event) {
  prior <- outcome$settings$prior
  posterior <- sprintf(
    "Beta, from a Beta(%.4g, %.4g) prior in each cell", prior[1], prior[2]
  )
  new_outcome_text(
    "binary", paste("binary; the event is", event), NULL, posterior
  )
}

#' @inheritParams read_outcome
#' @noRd
read_event_counts <- function(outcome, response) {
  if (!is.null(outcome$settings$event)) {
    raise_error("outcome", c(
      "{.arg event} has no meaning for {.code {response$name}}.",
      i = "Leave it out: the first column counts the events."
    ))
  }
  counts <- read_counts(response)
  names <- names(counts)
  if (all(counts[[2]] >= counts[[1]], na.rm = TRUE) && is_total(names[2])) {
    raise_warning("total", c(
      "{.var {names[2]}} is named like a total, but must count non-events.",
      i = paste(
        "If it counts all patients, write",
        "{.code cbind({names[1]}, {names[2]} - {names[1]})}."
      )
    ))
  }
  list(
    values = counts, patients = counts[[1]] + counts[[2]], outcome = outcome,
    text = binary_text(outcome, paste("counted by", names[1]))
  )
}

#' Does a column's name suggest that it counts all patients?
#' @param name A string.
#' @noRd
is_total <- function(name) {
  pattern <- paste0(
    "^(\\w+\\$)?((n|no[._ ]|num|number|total|sample)(.?of)?[._ ]?)?",
    "(n|tot|totals?|all|size|trials|patients|pts|subjects|subj|obs|",
    "participants|denom|denominator|enrolled|randomi[sz]ed|count)([._ ]?n)?$"
  )
  !grepl(" - ", name, fixed = TRUE) &&
    grepl(pattern, name, ignore.case = TRUE, perl = TRUE, useBytes = TRUE)
}

#' Categories, in which `"1"` and `"1.0"` are the same one
#' @param response A list from `evaluate_response()`.
#' @noRd
read_binary_categories <- function(response) {
  x <- response$columns[[1]]
  if (!holds_amounts(x, response$name)) {
    found <- read_categories(response)
    coded <- !is.null(found$declared) || is.logical(x)
    if (coded || anyNA(parse_numbers(found$levels))) {
      return(found)
    }
    check_not_flag(response, found)
  }
  amounts <- read_amounts(response)
  if (length(unique(amounts[!is.na(amounts)])) > 2) {
    raise_with_fix("outcome", c(
      "{.var {response$name}} is not binary.",
      x = "It has the values {list_some(sort(unique(amounts)), FALSE)}.",
      i = "Compare it with a threshold or, to read it as amounts:"
    ), response$amend(outcome = quote(outcome_empirical())))
  }
  c(read_labels(amounts, response$name), list(numbers = TRUE))
}

#' Which categories are the event
#' @inheritParams read_outcome
#' @param found A list from `read_binary_categories()`.
#' @return A list of `levels`, 1 or 0 for each level in use, and `name`, a
#'   string that names the event.
#' @noRd
find_event <- function(outcome, response, found) {
  levels <- found$levels
  meaning <- yes_or_no(levels)
  if (length(levels) > 2 && anyNA(meaning)) {
    refuse_categories(response, found)
  }
  if (!isTRUE(found$numbers)) {
    check_not_flag(response, found)
  }
  choices <- event_choices(found)
  event <- outcome$settings$event
  if (!anyNA(meaning) && is.null(event)) {
    return(yes_or_no_event(levels, 1, found))
  }
  at <- if (is.null(event)) {
    default_event(outcome, response, found, choices)
  } else {
    given_event(event, response, choices)
  }
  if (!anyNA(meaning)) {
    named <- c(choices[at[!is.na(at)]], clean_text(value_text(event)))
    wanted <- yes_or_no(named[1])
    if (!is.na(wanted)) {
      return(yes_or_no_event(levels, wanted, found))
    }
  }
  if (is.na(at)) {
    raise_error("outcome", c(
      "The event {describe(event)} is not a value of {.var {response$name}}.",
      i = "Its values are {list_some(choices)}."
    ))
  }
  list(levels = as.double(levels == choices[at]), name = choices[at])
}

#' The labels in use or, where only one is, a factor's two levels
#' @param found A list from `read_binary_categories()`.
#' @noRd
event_choices <- function(found) {
  unused <- length(found$levels) < 2 && length(found$declared) == 2
  if (unused) found$declared else found$levels
}

#' @param levels A character vector of words for yes and no.
#' @param wanted A number: 1 if yes is the event, 0 if no is.
#' @param found A list from `read_binary_categories()`.
#' @noRd
yes_or_no_event <- function(levels, wanted, found) {
  is_event <- yes_or_no(levels) == wanted
  unseen <- if (isTRUE(found$numbers)) c("0", "1") else c("no", "yes")
  name <- if (any(is_event)) levels[is_event] else unseen[wanted + 1]
  list(levels = as.double(is_event), name = paste(name, collapse = " or "))
}

#' The position of `event` among the choices, by its label or its haven code
#' @param event One string, number or logical.
#' @param response A list from `evaluate_response()`.
#' @param choices A character vector.
#' @noRd
given_event <- function(event, response, choices) {
  at <- match_labels(event, choices)
  if (is.na(at)) {
    attr(event, "labels") <- value_labels(response$columns[[1]])
    at <- match_labels(event, choices)
  }
  at
}

#' A factor's second level; other columns must be told their event
#' @inheritParams find_event
#' @param choices A character vector of one or two labels.
#' @noRd
default_event <- function(outcome, response, found, choices) {
  if (length(choices) == 2 && !is.null(found$declared)) {
    return(2L)
  }
  event <- choices[length(choices)]
  prior <- outcome$settings$prior
  fixed <- outcome_binary(prior, event)
  if (all(prior == 1)) {
    fixed$settings$prior <- NULL
  }
  raise_with_fix("outcome", c(
    paste(
      "Can't tell which value of {.var {response$name}} is the event:",
      "it has {list_some(choices)}."
    ),
    i = "Name it. If it is {list_some(event)}:"
  ), response$amend(outcome = outcome_call(fixed)))
}

#' Refuse a column of one word and blanks, which may be no or may be missing
#' @param response A list from `evaluate_response()`.
#' @param found A list from `read_categories()`.
#' @noRd
check_not_flag <- function(response, found) {
  x <- response$columns[[1]]
  lone <- length(found$levels) == 1 && length(found$declared) < 2
  if (!lone || is.logical(x) || !anyNA(found$code)) {
    return(invisible())
  }
  marked <- bquote(.(response$term) %in% .(stored_values(response, found, 1L)))
  if (yes_or_no(found$levels) %in% 0) {
    marked <- call("!", marked)
  }
  raise_with_fix("outcome", c(
    "{.var {response$name}} has only {list_some(found$levels)} and blanks.",
    i = "A blank is read as missing. If it means the opposite instead:"
  ), response$amend(left = call("(", marked), outcome = NULL))
}
