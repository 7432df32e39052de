#' Plot who is on which arm, before and after a policy
#'
#' The share of patients on each arm at baseline and under the policy, with a
#' panel for each group. Arms that nobody is on, before or after, are left out,
#' and so are groups that are not in the population. A panel of over 24 arms
#' shows those that change most.
#'
#' @inheritSection plot.harm_priority All plots
#' @param x,object A `harm_policy` object.
#' @param by_group A flag: a panel for each group, or one for the whole
#'   population? `NULL` is `TRUE` where the panels can be read: up to 12 groups,
#'   and fewer where they have many arms. At most 100 groups can be drawn.
#' @param ... Nothing: a further argument is an error.
#' @return A ggplot.
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, draws = 0)
#' policy <- harm_policy(fit, budget = 0.05)
#' plot(policy)
#' plot(policy, by_group = FALSE)
#' @export
plot.harm_policy <- function(x, by_group = NULL, ...) {
  x <- open_object(x, "harm_policy")
  check_dots(...)
  policy_plot(x, by_group)
}

#' @rdname plot.harm_policy
#' @export
autoplot.harm_policy <- function(object, by_group = NULL, ...) {
  object <- open_object(object, "harm_policy", "object")
  check_dots(...)
  policy_plot(object, by_group)
}

#' @param policy A `harm_policy` object.
#' @param by_group Any object: the user's argument.
#' @noRd
policy_plot <- function(policy, by_group) {
  cells <- policy$fit$marginals$cells
  mass <- policy_masses(policy)
  groups <- sum(policy$allocation$share > 0)
  by_group <- by_group %||% panels_fit(mass, cells, groups)
  if (check_flag(by_group, "by_group") && groups > 100) {
    refuse_argument(by_group, "by_group", "FALSE for more than 100 groups")
  }
  shares <- if (by_group) {
    group_shares(mass, cells, policy$allocation$share)
  } else {
    pooled_shares(mass, cells)
  }
  change <- stats::ave(
    -abs(shares$after - shares$before), shares$group,
    FUN = function(x) rank(x, ties.method = "first")
  )
  colours <- score_colours(score_names(policy$fit))
  draw_shares(shares[change <= 24, ], colours[[policy$score]]) +
    plot_words(
      "Who is on which arm, before and after the policy",
      policy_subtitle(policy),
      c(
        baseline_caption(policy$allocation$text),
        "The policy starts with the arm to leave first, not the best arm.",
        if (!by_group && groups > 1) {
          paste("Summed over", format_count(groups), "groups.")
        },
        if (any(change > 24)) "The 24 arms that change most are shown."
      ),
      x = paste("Share of", if (by_group) "the group's" else "all", "patients")
    )
}

#' Each cell's share of the population, `before` and `after` a policy
#' @param policy A `harm_policy` object.
#' @noRd
policy_masses <- function(policy) {
  cells <- policy$fit$marginals$cells
  sources <- find_sources(policy$allocation, cells)
  before <- replace(numeric(length(cells$arm)), sources$cell, sources$mass)
  moves <- transition_moves(policy$transition, sources$cell)
  after <- sum_by(before[moves$from] * moves$prob, moves$to, length(before))
  list(before = before, after = after)
}

#' Could a panel for each group be read?
#' @param mass A list from `policy_masses()`.
#' @param cells A list, as in `new_marginals()`.
#' @param groups An integer, the groups in the population.
#' @noRd
panels_fit <- function(mass, cells, groups) {
  if (groups > 12) {
    return(FALSE)
  }
  arms <- max(tabulate(cells$group[mass$before + mass$after > 0]))
  groups <= 2 || (arms + 2) * ceiling(groups / policy_columns(groups)) <= 28
}

#' @param groups An integer.
#' @noRd
policy_columns <- function(groups) {
  if (groups <= 3) groups else if (groups <= 4) 2 else 3
}

#' @inheritParams panels_fit
#' @param share A numeric vector: each group's share of the population.
#' @noRd
group_shares <- function(mass, cells, share) {
  used <- which(mass$before + mass$after > 0)
  new_table(c(
    cell_columns(cells, used),
    lapply(mass, function(own) own[used] / share[cells$group[used]])
  ))
}

#' @inheritParams panels_fit
#' @noRd
pooled_shares <- function(mass, cells) {
  mass <- lapply(mass, sum_by, cells$arm, length(cells$arms))
  shares <- data.frame(group = "all", arm = cells$arms, mass)
  shares[shares$before + shares$after > 0, ]
}

#' @param shares A data frame of `group`, `arm`, `before` and `after`.
#' @param colour A string, the colour of the policy's score.
#' @noRd
draw_shares <- function(shares, colour) {
  bars <- data.frame(
    group = in_order(shares$group), arm = shares$arm,
    row = factor(seq_len(nrow(shares)), rev(seq_len(nrow(shares)))),
    when = in_order(rep(c("Before", "After"), each = nrow(shares))),
    share = c(shares$before, shares$after)
  )
  bars$panel <- in_order(name_codes(shares$group, "group"))
  columns <- policy_columns(nlevels(bars$group))
  labels <- shorten_each(name_codes(shares$arm, "arm"), c(36, 20, 14)[columns])
  names(labels) <- seq_along(labels)
  ggplot2::ggplot(bars, ggplot2::aes(.data$share, .data$row)) +
    ggplot2::geom_col(
      ggplot2::aes(fill = .data$when),
      position = ggplot2::position_dodge2(reverse = TRUE, padding = 0),
      width = 0.75, orientation = "y"
    ) +
    ggplot2::scale_fill_manual(name = NULL, values = c("grey76", colour)) +
    ggplot2::scale_y_discrete(labels = labels) +
    ggplot2::scale_x_continuous(
      labels = format_percent, n.breaks = c(6, 4, 3)[columns],
      expand = ggplot2::expansion(c(0, 0.1))
    ) +
    (if (any(bars$group != "all")) {
      ggplot2::facet_wrap(
        "panel", ncol = columns, scales = "free_y",
        labeller = strip_labels(c(50, 22, 14)[columns])
      )
    }) +
    plot_theme(
      panel.grid.major.y = ggplot2::element_blank(),
      axis.ticks.y = ggplot2::element_blank()
    )
}

#' @param policy A `harm_policy` object.
#' @noRd
policy_subtitle <- function(policy) {
  units <- lapply(amount_units(policy$fit), function(unit) {
    if (!is.null(unit)) short_labels(unit, 40)
  })
  paste0(
    "Score ", short_labels(policy$score), ", budget ",
    format(policy$budget, digits = 3), ". Gain: ",
    amount_text(policy$gain, units$gain, "good outcomes"), ". Harm, at worst: ",
    amount_text(policy$harm, units$harm, "worse off"), "."
  )
}
