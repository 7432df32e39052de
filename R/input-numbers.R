# In lower case, the text that stands for a missing outcome, count or weight.
missing_words <- c("", "na", "n/a", ".")

#' Read a column as numbers, converting those stored as text
#' @param x Any object: a column of the user's.
#' @param name A string, its name in messages.
#' @param rows An integer vector, its row numbers in the data.
#' @return A double vector.
#' @noRd
read_numbers <- function(x, name, rows) {
  x <- read_column(x, name)
  if (is.numeric(x) || is.logical(x)) {
    return(as.double(x))
  }
  if (inherits(x, c("Date", "POSIXct"))) {
    raise_error("numbers", c(
      "{.var {name}} must hold numbers, not dates.",
      i = "Subtract a starting date to get a length of time."
    ))
  }
  found <- distinct_labels(x, name)
  text <- clean_text(found$text)
  text[fold_case(text) %in% missing_words] <- NA
  numbers <- parse_numbers(text)
  wrong <- which(is.na(numbers) & !is.na(text))
  if (length(wrong) > 0) {
    refuse_text(text[wrong], name, rows[found$code %in% wrong])
  }
  numbers[found$code]
}

#' Plain decimal numbers; `NA` for all else, such as `"12,5"` and `"0x1A"`
#' @param text A character vector from `clean_text()`.
#' @noRd
parse_numbers <- function(text) {
  text <- sub("^\u2212", "-", fold_case(text), perl = TRUE)
  pattern <- "^[-+]?([0-9]+\\.?[0-9]*|\\.[0-9]+)(e[-+]?[0-9]+)?$"
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  as.numeric(text)
}

#' @param text A character vector of what is not a number.
#' @param name A string, the column's name.
#' @param rows An integer vector of the rows at fault.
#' @noRd
refuse_text <- function(text, name, rows) {
  commas <- any(grepl("^-?[0-9.]*[0-9],[0-9]", text))
  raise_error("numbers", c(
    "{.var {name}} has text that is not a plain number: {list_some(text)}.",
    x = "It is in {describe_rows(rows)}.",
    i = if (commas) {
      paste(
        "For decimal commas, read the file with {.code dec = \",\"}.",
        "Remove any marks between thousands."
      )
    },
    i = "Replace each with a number, or with {.code NA} if it is unknown."
  ))
}

#' Refuse the rows of a column that break a rule, if there are any
#' @param wrong A logical vector over rows, in which `NA` is no fault.
#' @param x An atomic vector, the column.
#' @param name A string, its name.
#' @param rows An integer vector, its row numbers in the data.
#' @param kind A string, the last part of the error's class.
#' @param wanted A string, what the column must hold.
#' @param advice A string, or `NULL`.
#' @noRd
refuse_rows <- function(wrong, x, name, rows, kind, wanted, advice = NULL) {
  if (!any(wrong, na.rm = TRUE)) {
    return(invisible())
  }
  at <- which(wrong)
  raise_error(kind, c(
    "{.var {name}} must hold {wanted}.",
    x = paste(
      "It has {list_some(x[at], quote = is.character(x))} in",
      "{describe_rows(rows[at])}."
    ),
    i = if (!is.null(advice)) "{advice}"
  ))
}

#' One column of a response as finite numbers, within the limit of size
#' @param response A list from `evaluate_response()`.
#' @noRd
read_amounts <- function(response) {
  name <- names(response$columns)[1]
  x <- read_numbers(response$columns[[1]], name, response$rows)
  refuse_rows(
    is.infinite(x), x, name, response$rows, "outcome", "finite numbers",
    "Replace each with a number, or with NA if it is unknown."
  )
  refuse_rows(
    abs(x) > size_limits$magnitude, x, name, response$rows, "limit",
    paste("numbers no larger in size than", size_limits$magnitude),
    "Rescale the outcome."
  )
  x
}

#' The two columns of `cbind(events, non_events)`, as whole numbers
#' @param response A list from `evaluate_response()`.
#' @noRd
read_counts <- function(response) {
  counts <- response$columns
  for (i in 1:2) {
    name <- names(counts)[i]
    x <- read_numbers(counts[[i]], name, response$rows)
    # A count worked out as `rate * n` may miss a whole number by rounding.
    whole <- round(x)
    refuse_rows(
      whole < 0 | is.infinite(x) | abs(x - whole) > 1e-8, x, name,
      response$rows, "counts", "counts, which are whole numbers of 0 or more",
      "Write the outcome as cbind(events, non_events)."
    )
    counts[[i]] <- whole
  }
  if (sum(counts[[1]], counts[[2]], na.rm = TRUE) > 1e15) {
    raise_error("limit", c(
      "{.code {response$name}} counts more than 1e15 patients.",
      i = "For rates that are known exactly, use {.fn marginals_binary}."
    ))
  }
  counts
}
