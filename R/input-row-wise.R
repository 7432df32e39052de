#' Does a variable give each of some rows the same value alone as among others?
#' @param variable An expression.
#' @param columns A list of the columns that it names.
#' @param env An environment for its other names.
#' @param failed A flag: the answer where a row alone gives an error.
#' @noRd
is_row_wise <- function(variable, columns, env, failed = FALSE) {
  if (length(columns) == 0) {
    return(FALSE)
  }
  firsts <- lapply(columns, first_of)
  complete <- which(stats::complete.cases(list2DF(firsts)))
  if (length(complete) < 3) {
    return(TRUE)
  }
  ends <- lapply(Filter(is.numeric, firsts), function(x) {
    complete[c(which.min(x[complete]), which.max(x[complete]))]
  })
  spread <- complete[spread_evenly(length(complete), 200)]
  rows <- unique(c(unlist(ends), spread))
  value <- function(rows) {
    values <- eval(variable, lapply(columns, take_rows, rows), env)
    if (is.factor(values)) as.character(values) else unclass(values)
  }
  same_alone <- function(k) {
    # Twice over, since some functions treat a single value as an argument.
    alone <- take_rows(value(rep(rows[k], 2)), 1)
    isTRUE(all.equal(as.vector(take_rows(many, k)), as.vector(alone)))
  }
  tryCatch(error = function(cause) failed, suppressWarnings({
    many <- value(rows)
    NROW(many) == length(rows) &&
      all(vapply(seq_len(min(length(rows), 16)), same_alone, TRUE))
  }))
}

#' @param column A vector, or a matrix, whose first column is wanted.
#' @noRd
first_of <- function(column) {
  if (is.matrix(column)) column[, 1] else column
}

#' Up to `most` positions from 1 to `size`, evenly spread
#' @param size,most Whole numbers.
#' @noRd
spread_evenly <- function(size, most) {
  as.integer(round(seq(1, size, length.out = min(size, most))))
}

#' @param column A vector, matrix or data frame.
#' @param rows An integer vector.
#' @noRd
take_rows <- function(column, rows) {
  if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
}
