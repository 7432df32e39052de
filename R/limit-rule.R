# Under limits, the rule for new patients is a price for each.

#' @param terms A list of terms.
#' @param solution A list from `solve_programme()`.
#' @return A rule: the `terms` that it needs; a `mixture` of prices, as in a
#'   solution; and the arms that are `closed`.
#' @noRd
price_rule <- function(terms, solution) {
  priced <- priced_terms(terms)
  needed <- term_kinds(priced) != "outcome" | solution$price[-1] > 0
  closed <- Filter(function(x) x$kind == "share" && x$bound == 0, terms)
  mixture <- solution$mixture
  mixture$prices <- mixture$prices[c(TRUE, needed), , drop = FALSE]
  groups <- lapply(terms[term_kinds(terms) == "group_harm"], function(term) {
    bounds <- intersect(c("bound", "named"), names(Filter(length, term)))
    replace(term, bounds, lapply(term[bounds], `*`, solution$lowered %||% 1))
  })
  structure(class = "harm_price_rule", list(
    terms = c(priced[needed], groups),
    mixture = mixture,
    closed = vapply(closed, function(term) names(which.max(term$value)), "")
  ))
}

#' @export
apply_rule.harm_price_rule <- function(rule, fit, score, cell) {
  cells <- fit$marginals$cells
  menu <- new_menu(list(cell = cell, mass = rep(1, length(cell))), cells)
  closed <- !is.na(match_labels(cells$arms, rule$closed))
  open <- !closed[cells$arm[menu$to]]
  for (term in outcome_terms(rule$terms)) {
    second <- second_moves(term, cells, menu)
    open <- open & !is.na(second$from) & !is.na(second$to)
  }
  menu <- lapply(menu, `[`, open)
  programme <- new_programme(rule$terms, fit, score, menu, Inf, 1)
  # A new patient's group is unseen, so its bound on harm applies to each.
  if (!is.null(programme$cap)) {
    programme$block <- menu$from
    programme$cap <- programme$cap[cells$group]
  }
  prob <- mixed_moves(programme, rule$mixture)
  lapply(list(from = menu$from, to = menu$to, prob = prob), `[`, prob > 0)
}

#' A rule whose second outcomes have the laws of new patients
#' @param rule A classed list: a policy's rule, of any kind.
#' @param newdata A data frame, or a marginals object.
#' @return A list of the `rule`, and the rows of `newdata` that are `lacking` a
#'   second outcome's laws.
#' @noRd
rule_for_patients <- function(rule, newdata) {
  lacking <- integer()
  for (k in which(term_kinds(rule$terms) == "outcome")) {
    term <- rule$terms[[k]]
    fitted <- term$fit$marginals
    if (!is.data.frame(newdata) || is.null(fitted$origin$predictor)) {
      raise_error("newdata", c(
        "The limit {.val {term$label}} binds, so new rows need its laws too.",
        i = paste(
          "Make both fits with {.fn marginals_model}, and give {.arg newdata}",
          "as a data frame."
        )
      ))
    }
    new <- predict_marginals(fitted, newdata)
    rule$terms[[k]]$fit$marginals <- new$marginals
    lacking <- c(lacking, setdiff(seq_len(nrow(newdata)), new$row))
  }
  list(rule = rule, lacking = lacking)
}
