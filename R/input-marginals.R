#' Marginals from a formula and data
#' @param formula A formula, `y ~ arm | group`.
#' @param data A data frame, list or environment, or `NULL` for the formula's
#'   environment.
#' @param outcome An `outcome_*()` object, or `NULL` to choose from the data.
#' @param estimate A string, `"posterior"` or `"empirical"`.
#' @param weights,subset Quosures, evaluated in `data`.
#' @param na_action A function, its name, or `NULL` for the option.
#' @noRd
marginals_formula <- function(formula, data = NULL, outcome = NULL,
                              estimate = "posterior",
                              weights = rlang::quo(NULL),
                              subset = rlang::quo(NULL), na_action = NULL) {
  check_formula(formula, data)
  caller <- parent.frame()
  amend <- function(...) amend_call(caller, formula, list(...))
  check_outcome(outcome)
  na_action <- check_na_action(na_action)
  terms <- split_formula(formula, amend)
  frame <- formula_frame(terms, data, weights, subset)
  frame$response$amend <- amend
  rows <- usable_rows(frame, outcome, na_action)
  layout <- lay_out_cells(rows)
  tally <- tally_outcome(rows$outcome, rows$reading, layout, estimate)
  kept <- portable_terms(terms, frame$data, frame$size)
  origin <- new_origin(
    "formula", kept$arm, kept$groups, layout$group_values, rows$notes,
    env = kept$env
  )
  new_marginals(layout$cells, tally$law, tally$posterior, tally$text, origin)
}

#' The user's call with some arguments changed
#' @param caller An environment: the frame of the running function that called
#'   `marginals_formula()`.
#' @param formula A two-sided formula.
#' @param changes A named list of expressions: new arguments (`NULL` removes
#'   one), or `left` or `right` for a new side of the formula.
#' @noRd
amend_call <- function(caller, formula, changes) {
  args <- user_arguments(caller)
  args[c("left", "right")] <- list(formula[[2]], formula[[3]])
  args[names(changes)] <- changes
  sides <- call("~", args$left, args$right)
  args <- args[!names(args) %in% c("formula", "left", "right")]
  as.call(c(quote(harm_priority), sides, Filter(Negate(is.null), args)))
}

#' The arguments of `harm_priority()` as they were typed
#' @inheritParams amend_call
#' @noRd
user_arguments <- function(caller) {
  at <- Position(function(frame) identical(frame, caller), sys.frames())
  if (is.na(at) || !identical(sys.function(at), harm_priority.formula)) {
    return(list(data = quote(data)))
  }
  above <- sys.frame(sys.parents()[at])
  args <- as.list(match.call(sys.function(at), sys.call(at), envir = above))[-1]
  # What came through do.call() or a wrapper's dots has no text of its own.
  Map(function(arg, name) {
    if (inherits(arg, "harm_outcome")) {
      return(outcome_call(arg))
    }
    typed <- if (is.symbol(arg)) {
      !startsWith(as.character(arg), "..")
    } else {
      is.call(arg) || is.null(arg) || rlang::is_scalar_atomic(arg)
    }
    if (typed) arg else as.name(name)
  }, args, names(args))
}

#' Signal an error that ends with a call that would work
#'
#' The call is kept from cli, which would fold the spaces in its strings. It is
#' also the condition's field `fix`.
#'
#' @param kind A string, the last part of the class.
#' @param message A character vector of cli bullets.
#' @param fix A call, or `NULL` where there is none to show.
#' @param env The environment in which `message` is interpolated.
#' @noRd
raise_with_fix <- function(kind, message, fix, env = parent.frame()) {
  if (is.null(fix)) {
    raise_error(kind, message, env = env)
  }
  lines <- trimws(deparse(fix, width.cutoff = 70L), "right")
  rlang::abort(
    paste(
      c(cli::format_message(message, .envir = env), paste0("  ", lines)),
      collapse = "\n"
    ),
    class = condition_class("error", kind), fix = fix, call = NULL,
    use_cli_format = FALSE
  )
}
