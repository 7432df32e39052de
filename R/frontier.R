#' Gain against harm, at every budget
#'
#' The whole path of policies that [harm_policy()] picks from, for each score.
#' Each score's path is charged the worst-case harm of its own class. The
#' `"cate"` path is charged that of the fit's first class, so that the two
#' compare fairly.
#'
#' @inheritParams harm_policy
#' @param score A character vector of scores, or `NULL` for all.
#' @param truth A dependence such as `dep_odds_ratio(2)`, or a list of them.
#'   Every path is then charged the harm realised at exactly that dependence.
#'   `NULL` charges the worst case.
#' @param x A `harm_frontier` object.
#' @param n A whole number, or `Inf`: how many steps to print for each score.
#' @return A `harm_frontier` object, which [plot.harm_frontier()] draws.
#'
#'   `as.data.frame()` and `tidy()` give a row for each switch: `score`, `step`,
#'   `group`, `from`, `to`, and the cumulative `harm` and `gain`, with a last
#'   column `truth` if that was given. Switches that tie share a step. A cell
#'   that stops at a safer arm first has a later row from the same arm to a
#'   better one.
#'
#'   `$bands` is `NULL` for a fit without draws. Otherwise it is a data frame of
#'   pointwise credible intervals, at up to 200 steps of each path and from up
#'   to 10,000 draws: `score`, `step`, `harm`, `gain`, `harm_lower`,
#'   `harm_upper`, `gain_lower`, `gain_upper`, and `truth` as before.
#'
#'   `$cv` is `NULL`, or the cross-validated gain (see [harm_policy()]) at 21
#'   budgets: `score`, `harm`, `cv_gain`, `cv_gain_lower` and `cv_gain_upper`.
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, seed = 1)
#' frontier <- harm_frontier(fit, baseline = "Ctr")
#' frontier
#' head(frontier$bands)
#' head(tidy(harm_frontier(fit, truth = dep_odds_ratio(2))))
#' @export
harm_frontier <- function(fit, baseline = NULL, population = NULL, score = NULL,
                          truth = NULL, level = 0.95) {
  fit <- open_object(fit, "harm_priority", "fit")
  scores <- choose_scores(fit, score)
  level <- check_probability(level, "level")
  if (!is.null(truth)) {
    truth <- read_dependence(truth, "truth", function(dependence) {
      dependence_text(dependence, exact = TRUE)
    })
    check_harm_allows(truth, fit$harm, fit$marginals$law)
  }
  allocation <- read_allocation(fit, baseline, population)
  sources <- find_sources(allocation, fit$marginals$cells)
  check_entries(
    8 * length(sources$cell) * length(scores) * max(length(truth), 1),
    "Ask for one score, or use harm_policy() at the budgets of interest."
  )
  curves <- unlist(recursive = FALSE, lapply(scores, function(score) {
    path <- find_path(core_problem(fit, score), sources)
    lapply(seq_len(max(length(truth), 1)), function(k) {
      curve <- list(score = score, truth = truth[k])
      trace_curve(fit, path, sources, curve, level)
    })
  }))
  cv <- if (is.null(truth)) {
    lapply(curves, validate_curve, fit, sources, level)
  }
  cv <- Filter(Negate(is.null), cv)
  bands <- if (fit$draws > 0) {
    new_table(stack_columns(lapply(curves, `[[`, "bands")))
  }
  new_object("harm_frontier", c(
    stack_columns(lapply(curves, `[[`, "switches")),
    list(
      bands = bands, level = level, scores = unname(scores),
      fit_scores = score_names(fit), units = amount_units(fit),
      allocation = allocation$text, dependence = fit$dependence,
      cv = if (length(cv) > 0) new_table(stack_columns(cv))
    )
  ))
}

#' One path, charged one way
#' @param fit A `harm_priority` object.
#' @param path A list from `find_path()`.
#' @param sources A list from `find_sources()`.
#' @param curve A list of the `score`, and `truth`: `NULL`, or a named list of
#'   one dependence.
#' @param level A number.
#' @noRd
trace_curve <- function(fit, path, sources, curve, level) {
  problem <- core_problem(
    fit, curve$score, curve$truth %||% score_dependence(fit, curve$score)
  )
  if (!is.null(curve$truth)) {
    more <- score_moves(problem, path$from, path$to)$harm -
      score_moves(problem, path$from, path$previous)$harm
    path$harm <- cumsum(source_mass(sources, path$from) * more)
  }
  label <- function(columns) {
    rows <- length(columns$step)
    truth <- if (!is.null(curve$truth)) {
      list(truth = rep(names(curve$truth), rows))
    }
    c(list(score = rep(curve$score, rows)), columns, truth)
  }
  switches <- c(
    path["step"], move_columns(fit$marginals$cells, path),
    path[c("harm", "gain")]
  )
  list(
    switches = label(switches),
    bands = if (fit$draws > 0) {
      label(path_bands(problem, path, sources, min(fit$draws, 1e4), level))
    }
  )
}

#' The cross-validated gain at evenly spaced budgets, or `NULL` if there is none
#' @param curve A list from `trace_curve()`.
#' @inheritParams trace_curve
#' @noRd
validate_curve <- function(curve, fit, sources, level) {
  score <- curve$switches$score[1]
  splits <- if (!is.na(score)) split_evidence(fit, score, sources)
  if (!is.list(splits)) {
    return(NULL)
  }
  budgets <- unique(max(curve$switches$harm) * 0:20 / 20)
  cv <- lapply(budgets, function(budget) {
    choose <- splits$choose
    solved <- solve_menu(splits$menu, choose$gain, choose$harm, budget, score)
    c(
      list(score = score, harm = budget),
      cv_columns(score_splits(splits, solved$prob, level))
    )
  })
  cv <- stack_columns(cv)
  if (!anyNA(cv$cv_gain)) cv
}

#' @inheritParams follow_path
#' @param level A number.
#' @noRd
path_bands <- function(problem, path, sources, draws, level) {
  steps <- length(path$ends)
  step <- as.integer(round(seq(1, steps, length.out = min(steps, 200))))
  drawn <- follow_path(problem, path, sources, c(0, step), draws)
  ends <- lapply(drawn[c("harm", "gain")], function(amount) {
    apply(amount, 2, credible_interval, level)[, -1, drop = FALSE]
  })
  list(
    step = step,
    harm = path$harm[path$ends[step]], gain = path$gain[path$ends[step]],
    harm_lower = ends$harm[1, ], harm_upper = ends$harm[2, ],
    gain_lower = ends$gain[1, ], gain_upper = ends$gain[2, ]
  )
}

#' @rdname harm_frontier
#' @export
tidy.harm_frontier <- function(x, ...) {
  x <- open_object(x, "harm_frontier")
  check_dots(...)
  columns <- c("score", "step", "group", "from", "to", "harm", "gain", "truth")
  new_table(unclass(x)[intersect(columns, names(x))])
}

#' @rdname harm_frontier
#' @export
as.data.frame.harm_frontier <- function(x, row.names = NULL, optional = FALSE,
                                        ...) {
  check_dots(..., .passed = frame_arguments)
  tidy(x)
}
