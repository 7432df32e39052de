#' Put each row in its cell
#' @param rows A list from `usable_rows()`.
#' @return A list of `cells`, as in `new_marginals()`; `group_values`, as in
#'   `new_origin()`; `cell`, an integer vector over rows; `weight`, the
#'   effective count of each patient in a row, or `NULL` for 1; `size`, each
#'   cell's effective size; and `amend`, as in the response.
#' @noRd
lay_out_cells <- function(rows) {
  arm <- rows$labels[[1]]
  check_arm_labels(arm$levels, names(rows$labels)[1])
  crossed <- if (length(rows$labels) > 1) {
    cross_groups(rows$labels[-1])
  } else {
    list(group = rep(1L, length(arm$code)), groups = "all", values = list())
  }
  pairs <- cross_codes(crossed$group, arm$code, length(arm$levels))
  count <- length(pairs$outer)
  check_size(count, "cells", "cells", "Use fewer groups.")
  patients <- rows$reading$patients
  cells <- list(
    groups = crossed$groups, arms = arm$levels,
    group = pairs$outer, arm = pairs$inner,
    n = count_by(patients, pairs$code, count)
  )
  check_grouping(cells, rows$labels[-1], rows$numeric[-1])
  effective <- list(size = cells$n)
  if (!is.null(rows$weight)) {
    effective <- effective_counts(rows$weight, patients, pairs$code, count)
    cells$effective_n <- effective$size
  }
  list(
    cells = cells, group_values = crossed$values, cell = pairs$code,
    weight = effective$weight, size = effective$size, amend = rows$amend
  )
}

#' @param arms A character vector of distinct labels.
#' @param name A string, their column's name.
#' @noRd
check_arm_labels <- function(arms, name) {
  if (length(arms) < 2) {
    raise_error("data", c(
      "Every row used has the same arm: {.var {name}} is {list_some(arms)}.",
      i = "Two arms or more are needed. Check the column, and any subset."
    ))
  }
  check_size(
    length(arms), "arms", paste("arms in", name),
    "The arm comes before the bar, as in outcome ~ arm | group."
  )
}

# With no more groups than this, any variable may name them.
few_groups <- 20L

#' Refuse a measurement as a group, before its many values become labels
#' @param x A numeric column.
#' @param name A string, its name.
#' @noRd
check_not_fractional <- function(x, name) {
  values <- unique(read_column(x, name))
  values <- values[!is.na(values)]
  if (length(values) > few_groups && any(values != trunc(values))) {
    refuse_continuous(name, length(values))
  }
}

#' @param cells A list, as in `new_marginals()`.
#' @param labels A named list of results of `read_labels()`: the groups.
#' @param numeric A logical vector: which of them were numbers?
#' @noRd
check_grouping <- function(cells, labels, numeric) {
  groups <- length(cells$groups)
  alone <- sum(tabulate(cells$group, groups) == 1L)
  if (alone == groups || groups > few_groups && alone >= 0.9 * groups) {
    raise_error("group", c(
      paste(
        "Grouping by {.var {names(labels)}} leaves {format_count(alone)} of",
        "{format_count(groups)} groups with a single arm."
      ),
      i = "Arms are compared within groups, so use wider ones.",
      i = "For a score for each patient, fit a model: {.fn marginals_model}."
    ))
  }
  for (i in which(numeric)) {
    values <- length(labels[[i]]$levels)
    if (values > few_groups && mean(cells$n) < 5) {
      refuse_continuous(names(labels)[i], values)
    }
  }
}

#' @param name A string, the name of a grouping variable.
#' @param values An integer, how many values it has.
#' @noRd
refuse_continuous <- function(name, values) {
  raise_error("group", c(
    "The group {.var {name}} looks continuous: {format_count(values)} values.",
    i = "Fit a model in it and use {.fn marginals_model}, or {.fn cut} it.",
    i = "If the numbers are labels, wrap it in {.fn factor}."
  ))
}

#' Totals of whole numbers, which are exact in any order
#' @param x A double vector whose sum is below 2^53, or `NULL` for ones.
#' @param bin An integer vector as long, from 1 to `bins`.
#' @param bins An integer.
#' @noRd
count_by <- function(x, bin, bins) {
  rows <- tabulate(bin, bins)
  if (is.null(x)) {
    return(as.double(rows))
  }
  if (max(rows) == 1L) {
    return(replace(numeric(bins), bin, x))
  }
  if (is.unsorted(bin)) {
    x <- x[order(bin, method = "radix")]
  }
  running <- c(0, cumsum(x))[cumsum(rows) + 1L]
  running - c(0, running[-bins])
}

#' Totals, added from the least term up so that row order can't change them
#' @inheritParams count_by
#' @param x A double vector, or `NULL` for ones.
#' @noRd
sum_by <- function(x, bin, bins) {
  rows <- tabulate(bin, bins)
  totals <- as.double(rows)
  if (!is.null(x) && length(x) > 0) {
    sorted <- order(bin, x, method = "radix")
    totals[rows > 0L] <- rowsum(x[sorted], bin[sorted], reorder = FALSE)
  }
  totals
}

#' Each cell's distinct values, increasing, laid end to end
#' @param value A double vector over rows.
#' @param layout A list from `lay_out_cells()`.
#' @return A list of `size`, the points in each cell; `cell` and `value`, over
#'   points; and `point`, each row's position among them.
#' @noRd
distinct_points <- function(value, layout) {
  sorted <- order(layout$cell, value, method = "radix")
  cell <- layout$cell[sorted]
  value <- value[sorted]
  last <- length(value)
  new <- c(TRUE, cell[-1] != cell[-last] | value[-1] != value[-last])
  check_size(
    sum(new), "values", "distinct outcome values", "Round the outcome."
  )
  point <- integer(last)
  point[sorted] <- cumsum(new)
  list(
    size = tabulate(cell[new], length(layout$size)), cell = cell[new],
    value = value[new] + 0, point = point
  )
}
