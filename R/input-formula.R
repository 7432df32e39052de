#' @param formula,data Any objects.
#' @noRd
check_formula <- function(formula, data) {
  if (!inherits(formula, "formula") || !is.call(formula)) {
    raise_error("formula", c(
      "{.arg formula} must be a formula, not {describe(formula)}.",
      i = if (inherits(data, "formula")) {
        "Give the formula first, and the data second."
      },
      i = "Write it as {.code outcome ~ arm | group}, without quotes."
    ))
  }
  if (length(formula) != 3) {
    raise_error("formula", c(
      "{.code {deparse1(formula)}} has no outcome.",
      i = "Write it as {.code outcome ~ arm | group}."
    ))
  }
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse_data(data)
  }
}

#' @param data Any object that is not a data frame.
#' @noRd
refuse_data <- function(data) {
  raise_error("data", c(
    "{.arg data} must be a data frame, not {describe(data)}.",
    i = if (is.table(data)) {
      "Convert it with {.fn as.data.frame}, and give {.code counts = Freq}."
    } else if (is.array(data)) {
      "Convert it with {.fn as.data.frame}."
    },
    i = if (is.character(data)) "Read a file first, as with {.fn read.csv}.",
    i = if (inherits(data, c("survey.design", "svyrep.design"))) {
      "Give the design's data frame, with {.arg weights} and {.arg cluster}."
    }
  ))
}

#' The parts of `y ~ arm | g1 + g2`
#' @param formula A two-sided formula.
#' @param amend A function that gives the user's call with changes.
#' @return A list of the expressions `response` and `arm`, the list of
#'   expressions `groups`, and the environment `env`.
#' @noRd
split_formula <- function(formula, amend) {
  env <- environment(formula)
  formula <- unclass(formula)
  arm <- without_brackets(formula[[3]])
  groups <- list()
  if (operator(arm) == "|") {
    groups <- unique(operands(arm[[3]], "+"))
    arm <- without_brackets(arm[[2]])
  }
  for (term in c(list(arm), groups)) {
    if (!is_variable(term)) {
      refuse_right_side(formula[[3]], amend)
    }
  }
  list(
    response = without_brackets(formula[[2]]), arm = arm, groups = groups,
    env = if (is.environment(env)) env else baseenv()
  )
}

formula_operators <- c("+", "*", ":", "/", "|", "||", "-", "^", "~")

#' The name of the function that an expression calls, or `""`
#' @param expr An expression.
#' @noRd
operator <- function(expr) {
  if (!is.call(expr)) {
    return("")
  }
  fun <- expr[[1]]
  if (is.call(fun) && identical(fun[[1]], quote(`::`))) {
    fun <- fun[[3]]
  }
  if (is.symbol(fun)) as.character(fun) else ""
}

#' @param expr An expression.
#' @noRd
without_brackets <- function(expr) {
  if (operator(expr) == "(") without_brackets(expr[[2]]) else expr
}

#' The list of expressions that some binary operators join
#' @param expr An expression.
#' @param operators A character vector.
#' @noRd
operands <- function(expr, operators) {
  expr <- without_brackets(expr)
  if (length(expr) == 3 && operator(expr) %in% operators) {
    c(operands(expr[[2]], operators), operands(expr[[3]], operators))
  } else {
    list(expr)
  }
}

#' Is this one column, or a call that makes one, with no formula algebra?
#' @param expr An expression.
#' @noRd
is_variable <- function(expr) {
  if (is.symbol(expr)) {
    return(!identical(expr, quote(.)))
  }
  is.call(expr) && !operator(expr) %in% formula_operators
}

#' @param right An expression, the right side of a formula.
#' @param amend A function that gives the user's call with changes.
#' @noRd
refuse_right_side <- function(right, amend) {
  parts <- unique(lapply(operands(right, formula_operators), function(part) {
    if (rlang::is_string(part) && nzchar(part)) as.name(part) else part
  }))
  # Beside a bar, a further term is more likely a covariate than a group.
  adjusted <- operator(right) == "|" && operator(right[[2]]) == "+"
  parts <- if (!adjusted) Filter(is_variable, parts)
  if (length(parts) > 1) {
    groups <- Reduce(function(a, b) call("+", a, b), parts[-1])
    parts[[1]] <- call("|", parts[[1]], groups)
  }
  raise_with_fix("formula", c(
    "The formula must name one arm, and any groups after a bar.",
    x = "Its right side is {.code {deparse1(right)}}.",
    i = "Write {.code arm}, {.code arm | group} or {.code arm | g1 + g2}.",
    i = "To adjust for covariates, use {.fn marginals_model}.",
    i = if (length(parts) > 0) "If the arm comes first:"
  ), fix = if (length(parts) > 0) amend(right = parts[[1]]))
}

#' A term as messages and labels spell it
#' @param term An expression.
#' @noRd
term_name <- function(term) {
  if (is.symbol(term)) {
    return(as.character(term))
  }
  paste(deparse(term, 500L, backtick = TRUE, control = NULL), collapse = " ")
}
