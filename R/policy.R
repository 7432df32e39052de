#' The best change of treatment within a harm budget
#'
#' Starting from a baseline allocation, finds the change with the highest mean
#' gain whose worst-case expected harm is within `budget`. The budget bounds the
#' population's harm, not each patient's.
#'
#' Cells are moved in order of priority until the budget is spent. The last
#' moves in part, and cells that tie with it share its fraction. Where a group's
#' best arm dominates the others stochastically, as it always does for a binary
#' outcome, patients go straight to it. Where it does not, they may stop at an
#' arm that gains less and is safer.
#'
#' @section When the policy is optimal:
#' Its harm is the sum of each move's worst case, which is at least the worst
#' case of the whole. So at the point estimates the budget always holds.
#' `$optimal` says whether no other policy can gain more, which is known when:
#' 1. no group has more than two arms;
#' 2. each best arm dominates, and the measure of harm is a built-in one or the
#'    outcome is binary;
#' 3. the class is `dep_frechet()`, and each group has one baseline arm; or
#' 4. the class is `dep_frechet()`, and `harm = "expected"`.
#'
#' The score `"cate"` moves cells to their best arm in order of gain, is charged
#' the harm of the fit's first class, and is never called optimal.
#'
#' @section Uncertainty:
#' A policy that spends its whole budget at the point estimates overspends it in
#' about half of the posterior. `$prob_over_budget` is that probability.
#' `confidence = 0.9` stops earlier on the same path, where it is at most 0.1,
#' to within Monte Carlo error. In each draw the moves stay as chosen, even
#' where the destination is then the worse arm. At most 100,000 of the fit's
#' draws are used.
#'
#' @param fit A `harm_priority` object.
#' @param budget A number, 0 or more: the most worst-case harm allowed, averaged
#'   over the whole population. For a binary outcome, 0.05 is 5 patients in 100.
#' @param baseline The arms that patients are on now: a string naming one arm, a
#'   numeric vector of probabilities named by arm, or a data frame with columns
#'   `group`, `arm` and `prob`. `NULL` is the observed allocation, or equal
#'   shares where there are no counts.
#' @param population A numeric vector of shares, named by group, that sum to 1.
#'   `NULL` is the observed shares, or equal ones where there are no counts.
#'   Observed shares count patients, not their weights.
#' @param score A string, one of the fit's scores; `NULL` is the first.
#' @param confidence A number between 0 and 1, the posterior probability with
#'   which the budget must hold; or `NULL`, to go by the point estimates.
#' @param level A number between 0 and 1, for the credible intervals.
#' @param x,object A `harm_policy` object.
#' @param n A whole number, or `Inf`: how many moves to print.
#' @param row.names,optional Ignored; they belong to the generic.
#' @param ... Nothing: a further argument is an error.
#' @return A `harm_policy` object. Amounts are means over the population.
#'   * `gain`, `harm`: the gain, and the worst-case harm.
#'   * `benefit`: the worst-case expected benefit, that is, the least mean of
#'     the improvements that any dependence allows. It is the gain when every
#'     destination dominates its source.
#'   * `threshold`: moves of higher priority are made in full, and those of
#'     lower priority not at all. It is 0 if every move is made.
#'   * `optimal`: see below.
#'   * `prob_over_budget`, `gain_interval`, `harm_interval`: from the posterior,
#'     or `NA` for a fit without draws.
#'
#'   `as.data.frame()` and `tidy()` give the transition, as `group`, `from`,
#'   `to` and `prob`. Each cell that has patients at baseline has rows that sum
#'   to 1, including one for those who stay. `glance()` and `summary()` give
#'   the numbers above in one row.
#' @seealso [predict.harm_policy()] for new patients, and [harm_frontier()] for
#'   all budgets at once.
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, seed = 1)
#' policy <- harm_policy(fit, budget = 0.05, baseline = "Ctr")
#' policy
#' tidy(policy)
#'
#' # Nine chances in ten that the budget holds
#' glance(harm_policy(fit, budget = 0.05, baseline = "Ctr", confidence = 0.9))
#' @export
harm_policy <- function(fit, budget, baseline = NULL, population = NULL,
                        score = NULL, confidence = NULL, level = 0.95) {
  fit <- open_object(fit, "harm_priority", "fit")
  budget <- check_number(budget, "budget", 0)
  score <- choose_scores(fit, score, several = FALSE)
  level <- check_probability(level, "level")
  if (!is.null(confidence)) {
    confidence <- check_probability(confidence, "confidence")
    fit <- open_drawn(fit)
  }
  allocation <- read_allocation(fit, baseline, population)
  sources <- find_sources(allocation, fit$marginals$cells)
  problem <- core_problem(fit, score)
  path <- find_path(problem, sources)
  draws <- min(fit$draws, 1e5)
  follow <- function(reached) {
    follow_path(problem, path, sources, sum(reached), draws, budget)
  }

  reached <- spend_budget(path, budget)
  drawn <- if (draws > 0) follow(reached)
  if (!is.null(confidence)) {
    safe <- safe_position(drawn$reach, confidence)
    if (safe < sum(reached)) {
      reached <- c(floor(safe), safe %% 1)
      drawn <- follow(reached)
    }
  }
  new_object("harm_policy", c(
    policy_at(path, reached, fit, sources, budget),
    list(optimal = is_optimal(fit, score, sources)),
    summarise_policy_draws(drawn, budget, level),
    list(
      budget = budget, confidence = confidence, level = level, score = score,
      allocation = allocation, fit = unclass(fit)[policy_needs]
    )
  ))
}

# What a policy keeps of its fit, to print and to predict.
policy_needs <- c("marginals", "better", "dependence", "harm")

#' The furthest position short of which enough draws are within the budget
#' @param reach A numeric vector: where each draw first passes the budget.
#' @param confidence A number.
#' @noRd
safe_position <- function(reach, confidence) {
  allowed <- floor((1 - confidence) * length(reach) * (1 + 1e-12))
  k <- min(allowed + 1, length(reach))
  sort(reach, partial = k)[k]
}

#' @param drawn A list from `follow_path()`, or `NULL`.
#' @param budget,level Numbers.
#' @noRd
summarise_policy_draws <- function(drawn, budget, level) {
  list(
    prob_over_budget = if (is.null(drawn)) {
      NA_real_
    } else {
      # Rounding aside, the draw that sets a confident policy is on the budget.
      mean(drawn$harm > budget * (1 + 1e-9))
    },
    gain_interval = credible_interval(as.double(drawn$gain), level),
    harm_interval = credible_interval(as.double(drawn$harm), level)
  )
}

#' The policy that stops at one place on a path
#' @param path A list from `find_path()`.
#' @param reached A numeric vector from `spend_budget()`.
#' @param fit A `harm_priority` object.
#' @param sources A list from `find_sources()`.
#' @param budget A number.
#' @noRd
policy_at <- function(path, reached, fit, sources, budget) {
  steps <- reached[1]
  fraction <- reached[2]
  done <- if (steps > 0) path$ends[steps] else 0L
  part <- if (fraction > 0) seq(done + 1L, path$ends[steps + 1])
  total <- function(what) {
    ends <- path_total(path, what, steps + c(0, fraction > 0))
    ends[1] + fraction * diff(ends)
  }
  transition <- take_segments(path, seq_len(done), part, fraction)
  cut <- path_cut(path, done, fraction)
  list(
    gain = total("gain"),
    harm = min(total("harm"), budget),
    benefit = total("gain") + unavoidable_harm(fit, transition, sources),
    threshold = compare_slopes(numeric(), cut$key)$priority,
    cut = cut,
    transition = transition
  )
}

#' The rule by which a policy treats cells that are not on its path
#' @param path A list from `find_path()`.
#' @param done An integer, the segments taken in full.
#' @param fraction A number, how much of the next step is taken.
#' @return A list: slopes above `key` are taken, and a `fraction` of those at
#'   it. A negative key is that of a harmless move; see src/key.h.
#' @noRd
path_cut <- function(path, done, fraction) {
  if (done == length(path$slope)) {
    return(list(key = 0, fraction = 1))
  }
  coming <- path$slope[done + 1]
  if (fraction > 0) {
    return(list(key = coming, fraction = fraction))
  }
  last <- if (done > 0) path$slope[done] else -Inf
  every_harmless <- last < 0 && coming > 0
  list(key = if (every_harmless) -.Machine$double.xmin else last, fraction = 1)
}

#' @param slope A numeric vector of keys.
#' @param key A number, the key to compare them with.
#' @noRd
compare_slopes <- function(slope, key) {
  .Call(C_slopes, list(slope = slope, threshold = key))
}

#' The expected loss that a transition brings under the kindest coupling
#' @param fit A `harm_priority` object.
#' @param transition A list from `take_segments()`.
#' @param sources A list from `find_sources()`.
#' @noRd
unavoidable_harm <- function(fit, transition, sources) {
  if (fit$marginals$law$kind == "binary") {
    return(0)
  }
  moves <- transition_moves(transition, sources$cell)
  least <- score_moves(least_harm_problem(fit), moves$from, moves$to)
  sum(source_mass(sources, moves$from) * moves$prob * least$harm)
}

#' Does one of the four cases on the help page apply?
#' @param fit A `harm_priority` object.
#' @param score A string.
#' @param sources A list from `find_sources()`.
#' @noRd
is_optimal <- function(fit, score, sources) {
  binary <- fit$marginals$law$kind == "binary"
  if (score == "cate" || binary) {
    return(score != "cate")
  }
  group <- fit$marginals$cells$group
  in_use <- tabulate(group[sources$cell], max(group))
  counted <- in_use[group] > 0
  frechet <- is_frechet(fit$dependence[[score]])
  any(
    max(tabulate(group[counted])) <= 2,
    frechet && (max(in_use) == 1 || fit$harm$kind == "expected")
  ) || fit$harm$kind != "custom" && all(dominated_cells(fit)[counted])
}

#' @rdname harm_policy
#' @export
tidy.harm_policy <- function(x, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(...)
  cells <- x$fit$marginals$cells
  sources <- find_sources(x$allocation, cells)$cell
  check_entries(4 * length(sources), "Use predict() on fewer rows.")
  moves <- transition_moves(x$transition, sources)
  new_table(c(move_columns(cells, moves), moves["prob"]))
}

#' @rdname harm_policy
#' @export
as.data.frame.harm_policy <- function(x, row.names = NULL, optional = FALSE,
                                      ...) {
  check_dots(..., .passed = frame_arguments)
  tidy(x)
}

#' @rdname harm_policy
#' @export
summary.harm_policy <- function(object, ...) {
  glance.harm_policy(object, ...)
}

#' @rdname harm_policy
#' @export
glance.harm_policy <- function(x, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(...)
  x <- unclass(x)
  new_table(c(
    x[c("score", "budget", "gain")],
    list(gain_lower = x$gain_interval[1], gain_upper = x$gain_interval[2]),
    x["harm"],
    list(harm_lower = x$harm_interval[1], harm_upper = x$harm_interval[2]),
    x[c("benefit", "threshold", "optimal", "prob_over_budget")]
  ))
}
