#' Plot a fit
#'
#' Three views of the ranking. **Rank 1 is the arm to leave first, not the best
#' arm.**
#'
#' * `"ranks"`: each cell's posterior median rank, with 50% and 95% intervals.
#'   Cells are in the order of their median rank under `"cate"`, so a score that
#'   departs from gain alone shows as a break in the slope.
#' * `"rankogram"`: the probability of each rank, with cells in the same order.
#'   Past 60 cells, neighbouring ranks are pooled.
#' * `"scores"`: gain against harm, for the cells that have a better arm to move
#'   to. Priority is the slope from the origin. Past 2,000 such cells, their
#'   density is drawn.
#'
#' @section All plots:
#' `plot()` and `autoplot()` are the same. They return a ggplot, which is drawn
#' when printed, so call `print()` in a loop. Add to it with `+`, and save it
#' with [ggplot2::ggsave()]; the text is sized for a figure 6.5 inches wide or
#' more.
#'
#' A score has the same colour in every plot. A very long label loses its
#' middle, or keeps the part that tells it from others. The labels of points are
#' placed when the plot is drawn, and one that has no room is left out.
#'
#' @param x,object A `harm_priority` object.
#' @param type A string: `"ranks"`, `"rankogram"` or `"scores"`. The first two
#'   need posterior draws. `NULL` is `"ranks"` if there are any, and otherwise
#'   `"scores"`.
#' @param score A character vector of scores. `NULL` is all of them, but
#'   `"scores"` then leaves out `"cate"`, whose points are those of the first.
#' @param n A whole number, or `Inf`: how many leading cells to show, or for
#'   `"scores"` to label. `NULL` shows 30, and labels 12, or 3 on a density.
#' @param ... Nothing: a further argument is an error.
#' @return A ggplot.
#' @seealso [plot.harm_tiers()], [plot.harm_policy()], [plot.harm_frontier()],
#'   [plot.harm_sensitivity()] and [plot.harm_recovery()].
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, seed = 1)
#' plot(fit)
#' plot(fit, type = "rankogram", score = "frechet")
#' plot(fit, type = "scores")
#' @export
plot.harm_priority <- function(x, type = NULL, score = NULL, n = NULL, ...) {
  x <- open_object(x, "harm_priority")
  check_dots(...)
  fit_plot(x, type, score, n)
}

#' @rdname plot.harm_priority
#' @export
autoplot.harm_priority <- function(object, type = NULL, score = NULL, n = NULL,
                                   ...) {
  object <- open_object(object, "harm_priority", "object")
  check_dots(...)
  fit_plot(object, type, score, n)
}

#' @param fit A `harm_priority` object.
#' @param type,score,n Any objects: the user's arguments.
#' @noRd
fit_plot <- function(fit, type, score, n) {
  type <- check_choice(
    type %||% if (fit$draws > 0) "ranks" else "scores", "type",
    c("ranks", "rankogram", "scores")
  )
  if (type == "scores") {
    scores <- choose_scores(fit, score %||% names(fit$dependence))
    return(scores_plot(fit, scores, if (!is.null(n)) check_rows(n)))
  }
  fit <- open_drawn(fit)
  scores <- choose_scores(fit, score)
  rows <- leading_rows(fit, scores, check_rows(n %||% 30))
  switch(type,
    ranks = ranks_plot(fit, scores, rows),
    rankogram = rankogram_plot(fit, scores, rows)
  )
}

#' The cells that lead under any of some scores, in the order of `"cate"`
#' @param fit A `harm_priority` object with draws.
#' @param scores A character vector of its scores.
#' @param n A number of cells.
#' @return A list of the `table` from `rank_summary()`, the `cells` and their
#'   `labels`, and a `note` on those left out.
#' @noRd
leading_rows <- function(fit, scores, n) {
  table <- rank_summary(fit, union(scores, "cate"), method = "draws")
  # The mean breaks ties between medians, which are multiples of a quarter.
  key <- table$median + table$mean_rank / (5 * cell_count(fit))
  key <- split(key, in_order(table$score))
  cells <- least_few(do.call(pmin, unname(key[scores])), n)
  cells <- cells[order(key$cate[cells])]
  columns <- cell_columns(fit$marginals$cells, cells)
  list(
    table = table, cells = cells,
    labels = cell_labels(columns$group, columns$arm),
    note = if (length(cells) < cell_count(fit)) {
      paste0(
        "The leading ", format_count(length(cells)), " of ",
        format_count(cell_count(fit)), " cells are shown."
      )
    }
  )
}

#' A row for each cell and a panel for each score
#' @param rows A list from `leading_rows()`.
#' @param scores A character vector.
#' @param ... Further elements of the theme.
#' @noRd
rank_panels <- function(rows, scores, ...) {
  columns <- min(length(scores), 6)
  list(
    ggplot2::scale_y_reverse(
      breaks = seq_along(rows$cells), labels = rows$labels,
      limits = c(length(rows$cells) + 0.5, 0.5), expand = c(0, 0)
    ),
    ggplot2::facet_wrap(
      "score", ncol = columns, labeller = strip_labels(42 %/% columns)
    ),
    plot_theme(
      axis.text.y = ggplot2::element_text(size = 7.5),
      axis.ticks.y = ggplot2::element_blank(), ...
    )
  )
}

#' @param fit A `harm_priority` object with draws.
#' @inheritParams rank_panels
#' @noRd
ranks_plot <- function(fit, scores, rows) {
  table <- rows$table
  table$row <- match(rep_len(seq_len(cell_count(fit)), nrow(table)), rows$cells)
  table <- table[!is.na(table$row) & table$score %in% scores, ]
  table$score <- in_order(table$score)
  table$prob_best <- NULL
  interval <- function(lower, upper, linewidth) {
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data[[lower]], xmax = .data[[upper]]),
      linewidth = linewidth, orientation = "y"
    )
  }
  ggplot2::ggplot(table, ggplot2::aes(y = .data$row, colour = .data$score)) +
    interval("lower95", "upper95", 0.4) +
    interval("lower50", "upper50", 1.4) +
    ggplot2::geom_point(
      ggplot2::aes(x = .data$median),
      shape = 21, fill = "white", size = 1.7, stroke = 0.7
    ) +
    ggplot2::scale_x_continuous(
      breaks = rank_breaks(max(table$upper95)), limits = c(1, NA)
    ) +
    score_scales(score_names(fit), scores, "none") +
    rank_panels(rows, scores) +
    plot_words(
      "Which arms to leave first", c(rank_reminder, rows$note),
      c(
        "Posterior median, with 50% (thick) and 95% (thin) intervals.",
        "Cells are ordered by median rank under cate."
      ),
      x = "Rank"
    )
}

#' @inheritParams ranks_plot
#' @noRd
rankogram_plot <- function(fit, scores, rows) {
  last <- cell_count(fit)
  pooled <- ceiling(last / 60)
  first <- seq(1, last, by = pooled)
  parts <- lapply(scores, function(score) {
    probs <- rank_probs(fit, score)[rows$cells, , drop = FALSE]
    probs <- rowsum(t(probs), findInterval(seq_len(last), first))
    c(cell_columns(fit$marginals$cells, rows$cells[col(probs)]), list(
      row = c(col(probs)), first = first[row(probs)],
      last = pmin(first + pooled - 1, last)[row(probs)], prob = c(probs)
    ))
  })
  table <- new_table(stack_columns(parts, "score"))
  table$score <- in_order(table$score)
  ggplot2::ggplot(table) +
    # Outlines close the seams that rounding to pixels leaves between tiles.
    ggplot2::geom_rect(linewidth = 0.15, ggplot2::aes(
      xmin = .data$first - 0.5, xmax = .data$last + 0.5,
      ymin = .data$row - 0.5, ymax = .data$row + 0.5, fill = .data$prob,
      colour = ggplot2::after_scale(.data$fill)
    )) +
    ggplot2::scale_x_continuous(breaks = rank_breaks(last), expand = c(0, 0)) +
    density_scale("Probability ", limits = c(0, NA)) +
    rank_panels(rows, scores, legend.key.width = grid::unit(30, "pt")) +
    plot_words(
      "How likely each rank is", c(rank_reminder, rows$note),
      c(
        "Cells are ordered by median rank under cate.",
        if (pooled > 1) paste0("Ranks are pooled ", pooled, " at a time.")
      ),
      x = "Rank"
    )
}

#' A fill from white to dark, which changes fastest among small values
#' @param name A string, the legend's title.
#' @param ... Further arguments of [ggplot2::scale_fill_gradientn()].
#' @noRd
density_scale <- function(name, ...) {
  ggplot2::scale_fill_gradientn(
    name = name,
    colours = c("white", "#C9C5E0", "#8E84BE", "#5B3F98", "#240046"),
    values = c(0, 0.08, 0.25, 0.55, 1),
    guide = ggplot2::guide_colourbar(title.vjust = 1), ...
  )
}
