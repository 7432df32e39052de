#' Marginals from known or predicted laws
#'
#' These functions take the law of the outcome under each arm, for each group
#' or patient, from wherever you have it: a published table, a planning
#' assumption, or the predictions of any model. Pass the result to
#' [harm_priority()]. For a regression model, [marginals_model()] does the
#' predicting for you.
#'
#' @section Layout:
#' Give a row for each group or patient and a column for each arm, as a matrix
#' or a numeric data frame. Row names are the groups and column names the arms;
#' without names they are numbered. A vector is the arms of one group, `"all"`.
#' `NA` marks an arm that is not available in that row.
#'
#' `marginals_discrete()` and `marginals_quantile()` need a third dimension, for
#' the values or the quantiles. They read a matrix as one group, with a row for
#' each arm.
#'
#' @section Your own posterior draws:
#' `marginals_binary()` and `marginals_normal()` also take draws, as an array of
#' rows x arms x draws or as a `posterior::rvar` of rows x arms. Ranks and tiers
#' then use those draws, and point estimates use the posterior means of `prob`,
#' `mean` and `sd`. Without draws the laws count as known, so there are no
#' posterior ranks.
#'
#' @section Quantiles and their tails:
#' Each quantile carries the probability between the midpoints to its
#' neighbouring `probs`, and the lowest and highest also carry the tails beyond
#' them. With `probs = c(0.1, 0.5, 0.9)` the three quantiles get 0.3, 0.4 and
#' 0.3. Nothing is extrapolated, so the law has shorter tails than the true one.
#' The worst case pairs one arm's lower tail with the other's upper tail, so
#' harm tends to be understated, and it is 0 if the quantiles of two arms do not
#' overlap. Use many `probs` that reach far out, such as `(1:200 - 0.5) / 200`.
#'
#' Quantiles that cross, as those of quantile regression can, are sorted, with a
#' message.
#'
#' @param prob For `marginals_binary()`, a numeric matrix of chances of the
#'   event: rows x arms, or draws of it. For `marginals_discrete()`, an array of
#'   rows x arms x values, which sums to 1 over the values.
#' @param mean A numeric matrix of mean outcomes: rows x arms, or draws of it.
#' @param sd Numbers, the standard deviation of the outcome among patients (not
#'   the standard error of `mean`): one number, one for each row, one for each
#'   arm named by arm, or rows x arms. It may also be draws: an array shaped as
#'   `mean`, or an `rvar` of any of these shapes. Rows and arms are matched by
#'   name where both arguments have names. An SD of 0 is a point mass.
#' @param values A numeric vector: the outcome's values or utilities, in the
#'   order of the last dimension of `prob`.
#' @param quantiles An array of rows x arms x `probs`.
#' @param probs A numeric vector of two or more distinct probabilities, in the
#'   order of the last dimension of `quantiles`.
#' @return An object of class `harm_marginals`: a law for each cell (one arm in
#'   one group), with any draws.
#' @examples
#' marginals_binary(rbind(
#'   young = c(control = 0.20, low = 0.35, high = 0.50),
#'   old = c(control = 0.15, low = 0.30, high = NA)
#' ))
#'
#' marginals_normal(c(control = 0, treated = 0.65), sd = 1)
#'
#' marginals_discrete(
#'   values = 0:2,
#'   prob = rbind(a = c(0.7, 0, 0.3), b = c(0, 1, 0), c = c(0.4, 0, 0.6))
#' )
#'
#' probs <- (1:200 - 0.5) / 200
#' marginals_quantile(
#'   rbind(control = qgamma(probs, 2), treated = qgamma(probs, 3)), probs
#' )
#'
#' # Your own draws: one group, two arms, 1,000 draws
#' draws <- rbeta(2000, c(8, 15), c(24, 17))
#' marginals_binary(
#'   array(draws, c(1, 2, 1000), list(NULL, c("control", "treated"), NULL))
#' )
#' @examplesIf requireNamespace("ranger", quietly = TRUE)
#' # Any model will do. Here a forest predicts each patient under each arm.
#' trial <- data.frame(arm = gl(2, 150, labels = c("a", "b")), age = runif(300))
#' chance <- 0.3 + 0.4 * trial$age * (trial$arm == "b")
#' trial$cured <- factor(runif(300) < chance)
#' forest <- ranger::ranger(
#'   cured ~ arm + age, trial,
#'   probability = TRUE, num.trees = 50, min.node.size = 50, num.threads = 1
#' )
#' forest_marginals <- function(patients) {
#'   marginals_binary(sapply(levels(trial$arm), function(arm) {
#'     patients$arm <- factor(arm, levels(trial$arm))
#'     predict(forest, patients, num.threads = 1)$predictions[, "TRUE"]
#'   }))
#' }
#' fit <- harm_priority(forest_marginals(trial))
#' policy <- harm_policy(fit, budget = 0.1, baseline = "a")
#'
#' # For new patients, give predict() their marginals.
#' predict(policy, forest_marginals(data.frame(age = c(0.1, 0.5, 0.9))))
#' @export
marginals_binary <- function(prob) {
  table <- read_law_table(prob, "prob")
  check_table_range(table, 0, 1)
  slots <- available_slots(table)
  prob <- slot_values(table, slots)
  known_marginals(
    table, slots, law_binary(point_estimate(prob)),
    if (table$layered) posterior_stored(prob = prob),
    "binary", "binary, with given chances of the event"
  )
}

#' @rdname marginals_binary
#' @export
marginals_normal <- function(mean, sd) {
  table <- read_law_table(mean, "mean")
  check_table_range(table)
  slots <- available_slots(table)
  spread <- read_sd_table(sd, table)
  mean <- slot_values(table, slots)
  sd <- slot_values(spread, slots)
  if (anyNA(sd)) {
    at <- (which(is.na(sd)) - 1) %% NROW(sd) + 1
    refuse_slots(spread, slots[at] %||% at, "must be given wherever `mean` is")
  }
  posterior <- if (table$layered || spread$layered) {
    draws <- max(NCOL(mean), NCOL(sd))
    posterior_stored(
      mean = matrix(mean, NROW(mean), draws), sd = matrix(sd, NROW(sd), draws)
    )
  }
  known_marginals(
    table, slots, law_normal(point_estimate(mean), point_estimate(sd)),
    posterior, "normal", "normal, with given means and SDs"
  )
}

#' @rdname marginals_binary
#' @export
marginals_discrete <- function(values, prob) {
  values <- check_number(
    values, "values", -size_limits$magnitude, size_limits$magnitude,
    several = TRUE
  )
  table <- read_law_table(prob, "prob", "values")
  check_layers(table, values, "values")
  check_table_range(table, 0, 1)
  slots <- available_slots(table)
  prob <- slot_values(table, slots)
  total <- rowSums(prob)
  off <- which(abs(total - 1) > 1e-6)
  if (length(off) > 0) {
    refuse_slots(
      table, slots[off] %||% off,
      "must sum to 1 over the values, so divide each law by its sum", total[off]
    )
  }
  rising <- order(values)
  law <- law_on_values(values[rising], t(prob[, rising, drop = FALSE] / total))
  text <- paste("discrete, on the values", list_some(values[rising], FALSE))
  known_marginals(table, slots, law, NULL, "discrete", text)
}

#' @rdname marginals_binary
#' @export
marginals_quantile <- function(quantiles, probs) {
  table <- read_law_table(quantiles, "quantiles", "probs")
  checked <- check_number(probs, "probs", 0, 1, several = TRUE)
  if (length(checked) < 2 || anyDuplicated(checked)) {
    refuse_argument(probs, "probs", "two or more distinct probabilities")
  }
  check_layers(table, checked, "probs")
  check_table_range(table)
  slots <- available_slots(table)
  rising <- order(checked)
  sorted <- sort_quantiles(t(slot_values(table, slots)[, rising, drop = FALSE]))
  if (length(sorted$crossed) > 0) {
    raise_message("crossing", paste(
      "Sorted the quantiles that cross:",
      "{slot_names(table, slots[sorted$crossed] %||% sorted$crossed)}."
    ))
  }
  known_marginals(
    table, slots, law_from_quantiles(sorted$quantiles, checked[rising]), NULL,
    "quantile", paste("numeric, given by", describe_quantiles(checked))
  )
}

#' @param table A law table.
#' @param slots An integer vector from `available_slots()`, or `NULL`.
#' @param law,posterior As in `new_marginals()`.
#' @param type,text Strings, as in `new_outcome_text()`.
#' @noRd
known_marginals <- function(table, slots, law, posterior, type, text) {
  cells <- table_cells(table, slots)
  outcome <- new_outcome_text(
    type, text,
    unit = if (type != "binary") "units of the outcome",
    posterior = if (is.null(posterior)) {
      "none, as the laws are taken as known"
    } else {
      "the draws supplied"
    }
  )
  origin <- if (is.null(table$rows) && table$size[["rows"]] == 1) {
    new_origin("laws", quote(arm))
  } else {
    new_origin(
      "laws", quote(arm), list(group = quote(group)), list(group = cells$groups)
    )
  }
  new_marginals(cells, law, posterior, outcome, origin)
}

#' @param x A numeric vector over cells, or a matrix of cells x draws.
#' @noRd
point_estimate <- function(x) {
  if (is.matrix(x)) rowMeans(x) else x
}

#' Check that a table has a layer for each of some numbers
#' @param table A law table.
#' @param along A numeric vector.
#' @param arg A string, the name of `along`.
#' @noRd
check_layers <- function(table, along, arg) {
  if (table$size[["layers"]] != length(along)) {
    raise_error("argument", c(
      paste(
        "{.arg {arg}} has length {length(along)}, but the last dimension of",
        "{.arg {table$arg}} has length {table$size[['layers']]}."
      ),
      i = "Give rows x arms x {arg}, or arms x {arg} for one group."
    ))
  }
  check_size(
    length(table$values), "values", "outcome values",
    "Use fewer values, or take the rows in batches."
  )
}

#' Discrete laws that share their values
#' @param values An increasing numeric vector.
#' @param prob A numeric matrix of values x cells.
#' @noRd
law_on_values <- function(values, prob) {
  cells <- ncol(prob)
  law_discrete(rep.int(length(values), cells), rep.int(values, cells), prob)
}
