# `Surv(time, event)` is read here, without the survival package: it need not
# be installed, and a status that it would turn into `NA` is an error instead.

#' The time and event of a plain right-censored `Surv()` call, else `NULL`
#' @param term A call to `Surv()`.
#' @noRd
surv_arguments <- function(term) {
  signature <- function(time, time2, event, type, origin) NULL
  args <- tryCatch(
    as.list(match.call(signature, term))[-1],
    error = function(cause) NULL
  )
  if (identical(args$type, "right")) {
    args$type <- NULL
  }
  given <- paste(names(args), collapse = " ")
  if (given %in% c("time time2", "time event")) {
    args
  } else if (given == "time") {
    c(args, TRUE)
  }
}

#' Let any other `Surv()` call find the survival package
#' @param term An expression.
#' @noRd
qualify_surv <- function(term) {
  if (operator(term) == "Surv") {
    check_installed("survival", "This form of Surv()")
    term[[1]] <- quote(survival::Surv)
  }
  term
}

#' The times and events in a `Surv` object, as a named list
#' @param value An object of class `Surv`.
#' @param name A string, its name.
#' @noRd
surv_columns <- function(value, name) {
  type <- attr(value, "type")
  if (identical(type, "mright")) {
    columns <- list(unclass(value)[, 1], surv_states(value))
    return(stats::setNames(columns, c(name, name)))
  }
  if (!identical(type, "right") || NCOL(value) != 2) {
    raise_error("outcome", c(
      "{.code {name}} must be right-censored, not of type {describe(type)}.",
      i = "Write it as {.code Surv(time, event)}."
    ))
  }
  value <- unclass(value)
  stats::setNames(list(value[, 1], value[, 2]), c(name, name))
}

#' A response's second column as 1 for an event and 0 for a censoring
#' @param response A list from `evaluate_response()`.
#' @noRd
read_status <- function(response) {
  name <- names(response$columns)[2]
  found <- read_labels(response$columns[[2]], name, missing_words)
  status <- yes_or_no(found$levels)[found$code]
  x <- read_column(response$columns[[2]], name)
  worded <- !is_plain_number(response$columns[[2]]) &&
    !all(found$levels %in% c("1", "2"))
  if (worded && !anyNA(status[!is.na(found$code)])) {
    return(status)
  }
  codes <- if (is.numeric(x)) x else parse_numbers(found$levels)[found$code]
  status <- codes - codes_from_one(response$unfiltered[[2]], name)
  # A haven column's labels may show that its codes run the other way.
  reversed <- status %in% 1 & means_censored(found$levels)[found$code]
  wrong <- !is.na(found$code) & (!status %in% 0:1 | reversed)
  if (any(wrong)) {
    refuse_status(response, found, which(wrong))
  }
  replace(as.double(status), is.na(found$code), NA)
}

#' @param labels A character vector.
#' @noRd
means_censored <- function(labels) {
  grepl("^(censor|alive)", fold_case(labels))
}

#' Is a status coded 1 and 2? A subset may hold only one, so all rows decide
#' @param x A column of the user's.
#' @param name A string, its name.
#' @noRd
codes_from_one <- function(x, name) {
  codes <- unique(read_column(x, name))
  if (!is.numeric(codes)) {
    codes <- parse_numbers(clean_text(as.character(codes)))
  }
  2 %in% codes && !0 %in% codes
}

#' @param response A list from `evaluate_response()`.
#' @param found A list from `read_labels()`, for its second column.
#' @param wrong An integer vector of the rows at fault.
#' @noRd
refuse_status <- function(response, found, wrong) {
  name <- names(response$columns)[2]
  stored <- as.vector(read_column(response$columns[[2]], name))
  event <- order(!means_censored(found$levels))[length(found$levels)]
  stored <- unique(stored[which(found$code == event)])
  args <- unname(surv_arguments(response$term))
  test <- if (length(stored) == 1) "==" else "%in%"
  raise_with_fix("outcome", c(
    "{.var {name}} must say whether the event was seen: 1 or 0, yes or no.",
    x = "It has {list_some(found$levels)}.",
    x = "The first at fault: {describe_rows(response$rows[wrong])}.",
    i = if (length(found$levels) > 2) {
      "For competing events, give a factor whose first level is the censoring."
    },
    i = "Name the event. If it is {list_some(found$levels[event])}:"
  ), response$amend(
    left = call("Surv", args[[1]], call(test, args[[2]], stored))
  ))
}
