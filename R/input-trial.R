#' Read a trial from a formula and data
#' @param formula A formula, `y ~ arm | group`.
#' @param data A data frame, list or environment, or `NULL` for the formula's
#'   environment.
#' @param outcome An `outcome_*()` object, or `NULL` to choose from the data.
#' @param columns A named list of quosures, as in `formula_frame()`.
#' @param na_action A function, its name, or `NULL` for the option.
#' @param typed A call: the user's, with its arguments named.
#' @param design `NULL`, or a list of the `formula` to read in place of the
#'   user's, and `lay_out(usable, frame)`, in place of `lay_out_cells()`.
#' @return A list of `rows`, from `new_rows()`; `outcome`, as `read_outcome()`
#'   settles it; and `text` and `origin`, for `new_marginals()`.
#' @noRd
read_trial_data <- function(formula, data, outcome, columns = list(),
                            na_action = NULL,
                            typed = quote(harm_priority(data = data)),
                            design = NULL) {
  check_formula(formula, data)
  amend <- function(...) amend_call(typed, formula, list(...))
  check_outcome(outcome)
  na_action <- check_na_action(na_action)
  terms <- split_formula(design$formula %||% formula, amend)
  frame <- formula_frame(terms, data, columns)
  frame$response$amend <- amend
  usable <- usable_rows(frame, outcome, na_action)
  layout <- if (is.null(design)) {
    lay_out_cells(usable)
  } else {
    design$lay_out(usable, frame)
  }
  outcome <- usable$reading$outcome
  check_outcome_rows(outcome, layout$rows, amend)
  kept <- portable_terms(terms, frame$data, frame$size)
  origin <- new_origin(
    "formula", kept$arm, kept$groups, layout$group_values,
    c(usable$notes, layout$notes), env = kept$env
  )
  origin$response <- list(term = terms$response, outcome = outcome)
  text <- usable$reading$text
  text$label <- text[["label"]] %||% frame$response$name
  list(rows = layout$rows, outcome = outcome, text = text, origin = origin)
}

#' The user's call with some arguments changed
#' @param typed A call: the user's, with its arguments named.
#' @param formula A two-sided formula.
#' @param changes A named list of expressions: new arguments (`NULL` removes
#'   one), or `left` or `right` for a new side of the formula.
#' @noRd
amend_call <- function(typed, formula, changes) {
  args <- as.list(typed)[-1]
  args <- Map(argument_text, args, names(args))
  args[c("left", "right")] <- list(formula[[2]], formula[[3]])
  args[names(changes)] <- changes
  sides <- call("~", args$left, args$right)
  args <- args[!names(args) %in% c("formula", "left", "right")]
  as.call(c(quote(harm_priority), sides, Filter(Negate(is.null), args)))
}

#' An argument as it was typed
#'
#' What came through `do.call()` or a wrapper's dots has no text of its own.
#' @param arg Any object, a part of a call.
#' @param name A string, the argument's name.
#' @noRd
argument_text <- function(arg, name) {
  if (inherits(arg, "harm_outcome")) {
    return(outcome_call(arg))
  }
  typed <- if (is.symbol(arg)) {
    !startsWith(as.character(arg), "..")
  } else {
    is.call(arg) || is.null(arg) || rlang::is_scalar_atomic(arg)
  }
  if (typed) arg else as.name(name)
}
