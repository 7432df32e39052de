#' Read `sd` as a law table with the rows and arms of `mean`
#' @param sd Any object.
#' @param mean A law table.
#' @noRd
read_sd_table <- function(sd, mean) {
  check_given(sd, "sd")
  spread <- read_law_table(orient_sd(sd, mean), "sd")
  check_table_range(spread, 0)
  layers <- spread$size[["layers"]]
  if (mean$layered && layers > 1 && layers != mean$size[["layers"]]) {
    raise_error("argument", paste(
      "{.arg mean} has {mean$size[['layers']]} draw{?s} and {.arg sd} has",
      "{layers}. Give both the same number."
    ))
  }
  row <- match_margin(spread, mean, "rows")
  arm <- match_margin(spread, mean, "arms")
  check_size(
    prod(mean$size[1:2], layers), "entries", "entries", "Use fewer draws."
  )
  values <- array(spread$values, spread$size[c("arms", "rows", "layers")])
  spread$values <- as.vector(values[arm, row, ])
  spread$size[1:2] <- mean$size[1:2]
  spread[c("rows", "arms")] <- mean[c("rows", "arms")]
  spread
}

#' Stand a vector of SDs (or draws of one) on end if it runs over rows
#' @param sd Any object.
#' @param mean A law table.
#' @noRd
orient_sd <- function(sd, mean) {
  is_vector <- length(dim(sd)) <= 1
  sd <- as_law_array(sd, "sd", "draws")
  labels <- if (length(dim(sd)) == 3) colnames(sd) else names(sd)
  if (!is_vector || mean$size[["rows"]] == 1 || names_arms(labels, mean)) {
    sd
  } else if (length(dim(sd)) == 3) {
    aperm(sd, c(2, 1, 3))
  } else {
    matrix(sd, dimnames = list(labels, NULL))
  }
}

#' Are these the names of the arms, and not those of the rows?
#' @param labels A character vector, or `NULL`.
#' @param mean A law table.
#' @noRd
names_arms <- function(labels, mean) {
  covers <- function(levels) {
    length(levels) > 0 && length(labels) == length(levels) &&
      !anyNA(match_labels(labels, levels))
  }
  covers(mean$arms) && !covers(mean$rows)
}

#' For each row or arm of `mean`, its position in `sd`
#' @param sd,mean Law tables.
#' @param margin A string, `"rows"` or `"arms"`.
#' @noRd
match_margin <- function(sd, mean, margin) {
  have <- sd$size[[margin]]
  need <- mean$size[[margin]]
  if (have == 1) {
    return(rep.int(1L, need))
  }
  if (have != need) {
    raise_error("argument", c(
      "{.arg sd} has {have} {margin}, but {.arg mean} has {need}.",
      i = "Give one SD, one for each row, or one for each row and arm."
    ))
  }
  if (is.null(sd[[margin]]) || is.null(mean[[margin]])) {
    return(seq_len(need))
  }
  position <- match_labels(mean[[margin]], sd[[margin]])
  if (anyNA(position)) {
    raise_error("labels", c(
      "The {margin} of {.arg sd} and {.arg mean} must have the same names.",
      x = "Not in {.arg sd}: {list_some(mean[[margin]][is.na(position)])}."
    ))
  }
  position
}
