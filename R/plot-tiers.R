#' Plot the tiers of priority
#'
#' A Hasse diagram for each score. **Tier 1, at the top, holds the arms to leave
#' first.** A line runs down from a cell to one that it dominates, unless a path
#' of other lines already joins them. Lines to one cell may merge on the way.
#'
#' A node names its arm and has its group's colour. It names the group too where
#' there is room, and always past 8 groups. Its marks are:
#' * a dashed border: the arm is more likely than not the best in its group;
#' * `(?)`: the tier is not settled;
#' * `*`: the cell lies on a cycle of dominance, whose lines are not drawn.
#'
#' A crowded tier shows the cells that dominate most others, and counts the
#' rest. Past 300 cells there are no lines, and a tier shows the cells least
#' likely to be best. For larger text, plot one score or draw a larger figure.
#'
#' @inheritSection plot.harm_priority All plots
#' @param x,object A `harm_tiers` object.
#' @param score A character vector of its scores, or `NULL` for all.
#' @param n A whole number, or `Inf`: the most cells to show in a tier. `NULL`
#'   shows as many as can be read at a width of 7 inches.
#' @param depth A whole number, or `Inf`: the most tiers to show, from the top.
#'   `NULL` shares about 20 among the scores.
#' @param ... Nothing: a further argument is an error.
#' @return A ggplot.
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, seed = 1)
#' tiers <- priority_tiers(fit)
#' plot(tiers)
#' plot(tiers, score = "frechet")
#' @export
plot.harm_tiers <- function(x, score = NULL, n = NULL, depth = NULL, ...) {
  x <- open_object(x, "harm_tiers")
  check_dots(...)
  tiers_plot(x, score, n, depth)
}

#' @rdname plot.harm_tiers
#' @export
autoplot.harm_tiers <- function(object, score = NULL, n = NULL, depth = NULL,
                                ...) {
  object <- open_object(object, "harm_tiers", "object")
  check_dots(...)
  tiers_plot(object, score, n, depth)
}

#' @param tiers A `harm_tiers` object.
#' @param score,n,depth Any objects: the user's arguments.
#' @noRd
tiers_plot <- function(tiers, score, n, depth) {
  scores <- choose_among(score, names(tiers$draws))
  n <- if (!is.null(n)) check_rows(n)
  table <- tidy(tiers)
  table <- table[table$score %in% scores, ]
  table$cycle <- unlist(lapply(scores, function(score) {
    on_cycle(tiers$edges[[score]], table$tier[table$score == score])
  }))
  table$label <- node_labels(table)
  depth <- depth %||% tiers_depth(table)
  if (!identical(depth, Inf)) {
    depth <- check_number(depth, "depth", 1, whole = TRUE)
  }
  graphs <- lapply(scores, function(score) {
    tier_graph(table[table$score == score, ], tiers$edges[[score]], n, depth)
  })
  drawing <- place_graphs(graphs)
  draw_tiers(drawing, unique(table$group)) +
    plot_words(
      "Tiers of priority",
      "Tier 1 holds the arms to leave first, not the best arms.",
      tiers_caption(tiers, drawing$nodes, max(table$tier))
    )
}

#' The most tiers of each score that can be read together
#' @param table A data frame of tiers, with `label`.
#' @noRd
tiers_depth <- function(table) {
  tiers <- tapply(table$tier, table$score, max)
  rows <- colSums(outer(tiers, seq_len(max(tiers)), pmin))
  max(sum(rows <= 21 / sqrt(most_lines(table$label))), 2)
}

#' The scores that a user asks for, in a result's order and named by themselves
#' @param score Any object: the user's argument.
#' @param known A character vector, the result's scores.
#' @noRd
choose_among <- function(score, known) {
  score <- score %||% known
  if (!is.character(score) || length(score) == 0 || !all(score %in% known)) {
    refuse_argument(score, "score", paste("among", list_some(known)))
  }
  rlang::set_names(known[known %in% score])
}

#' @param edges A logical matrix of dominance, or `NULL`.
#' @param tier An integer vector. Only a cycle has edges within a tier.
#' @noRd
on_cycle <- function(edges, tier) {
  if (is.null(edges)) {
    return(logical(length(tier)))
  }
  rowSums(edges & outer(tier, tier, `==`)) > 0
}

# In ems: a node's padding, the gap beside it, the room for a line that passes,
# and the widest tier that can be read at 7 inches.
node_sizes <- list(padding = 0.7, gap = 0.35, waypoint = 0.45, row = 70)

#' @param table A data frame of tiers, with `cycle`.
#' @noRd
node_labels <- function(table) {
  arm <- in_order(table$arm)
  group <- in_order(table$group)
  labels <- paste0(
    fold_labels(name_codes(levels(arm), "arm"), 16)[arm],
    ifelse(table$cycle, "*", ""), ifelse(table$settled, "", " (?)")
  )
  groups <- short_labels(name_codes(levels(group), "group"), 18)
  both <- paste0(labels, "\n", groups[group])
  rows <- tapply(text_width(both) + 1, table[c("score", "tier")], sum)
  roomy <- max(rows, na.rm = TRUE) <= 60 &&
    sum(!is.na(rows)) * most_lines(both) <= 26
  if (nlevels(group) > 8 || roomy && any(group != "all")) both else labels
}

#' One score's nodes and links, in order but not yet placed
#' @param cells A data frame: that score's tiers, with `cycle` and `label`.
#' @param edges A logical matrix of dominance, or `NULL`.
#' @param n,depth Numbers, as for [plot.harm_tiers()]; `n` may be `NULL`.
#' @noRd
tier_graph <- function(cells, edges, n, depth) {
  cells$width <- pmax(text_width(cells$label), 1.2) + node_sizes$padding
  lead <- if (is.null(edges)) cells$prob_best else -rowSums(edges)
  by_tier <- split(order(lead), cells$tier[order(lead)])
  by_tier <- by_tier[seq_len(min(depth, length(by_tier)))]
  shown <- sort(unlist(use.names = FALSE, lapply(by_tier, function(row) {
    used <- cumsum(cells$width[row] + node_sizes$gap)
    fitting <- sum(used <= node_sizes$row - 7 * (max(used) > node_sizes$row))
    utils::head(row, n %||% fitting)
  })))
  hidden <- lengths(by_tier) - tabulate(cells$tier[shown], length(by_tier))
  nodes <- rbind(cells[shown, ], count_nodes(cells, hidden))
  kept <- matrix(FALSE, nrow(nodes), nrow(nodes))
  if (!is.null(edges)) {
    kept[seq_along(shown), seq_along(shown)] <- edges[shown, shown]
  }
  graph <- add_waypoints(reduce_edges(kept, nodes$tier), nodes$tier)
  counts <- which(is.na(nodes$arm))
  rows <- lapply(order_tiers(graph), function(row) row[order(row %in% counts)])
  room <- rep(node_sizes$waypoint, length(graph$tier))
  room[seq_len(nrow(nodes))] <- nodes$width + node_sizes$gap
  c(graph, list(nodes = nodes, rows = rows, room = room))
}

#' Nodes that stand for the cells left out
#' @param cells A data frame, as in `tier_graph()`.
#' @param hidden An integer vector: how many are left out of each tier.
#' @noRd
count_nodes <- function(cells, hidden) {
  tier <- unname(which(hidden > 0))
  nodes <- cells[rep(NA_integer_, length(tier)), ]
  nodes$score <- cells$score[seq_along(tier)]
  nodes$tier <- tier
  nodes$label <- paste(format_count(hidden[tier]), "more", recycle0 = TRUE)
  nodes$width <- text_width(nodes$label) + node_sizes$padding
  nodes
}

#' Coordinates for every score's graph, on one scale
#' @param graphs A list by score, from `tier_graph()`.
#' @return A list of the data frames `nodes`, `lines` and `tiers`, and a flag:
#'   are the diagrams narrow enough to stand `beside` one another?
#' @noRd
place_graphs <- function(graphs) {
  span <- max(unlist(lapply(graphs, function(graph) {
    tapply(graph$room, graph$tier, sum) + 0.5
  })))
  beside <- length(graphs) %in% 2:4 && length(graphs) * (span + 4) <= 72
  span <- max(span, if (beside) 54 / length(graphs) - 4 else 48)
  lines <- max(vapply(graphs, function(own) most_lines(own$nodes$label), 1))
  heights <- lapply(graphs, tier_heights, lines)
  # A diagram of few tiers keeps its nodes small, and lengthens its lines.
  extent <- (if (beside) max else sum)(1.5 - vapply(heights, min, 1))
  height <- min(1, extent * (lines + 0.6) / 36)
  parts <- Map(function(graph, y) {
    x <- space_tiers(graph$rows, graph$links, graph$room, span) / span
    nodes <- graph$nodes
    nodes$x <- x[seq_len(nrow(nodes))]
    nodes$y <- y[nodes$tier]
    nodes$width <- nodes$width / span
    nodes$height <- rep(height, nrow(nodes))
    list(
      nodes = nodes[names(nodes) != "score"],
      lines = link_lines(graph, x, y[graph$tier], height),
      tiers = list(tier = seq_along(y), y = y, height = rep(height, length(y)))
    )
  }, graphs, heights)
  tables <- lapply(rlang::set_names(names(parts[[1]])), function(name) {
    by_score(parts, `[[`, name)
  })
  c(tables, list(beside = beside))
}

#' Segments from the foot of one node to the head of another, and through tiers
#' @param graph A list from `tier_graph()`.
#' @param x,y Numeric vectors, the centres of its nodes and waypoints.
#' @param height A number, that of a node.
#' @noRd
link_lines <- function(graph, x, y, height) {
  from <- graph$links[, 1]
  to <- graph$links[, 2]
  through <- seq_along(x)[-seq_len(nrow(graph$nodes))]
  list(
    x = x[c(from, through)],
    y = c(y[from] - height / 2, y[through] + height / 2),
    xend = x[c(to, through)],
    yend = c(y[to] + height / 2, y[through] - height / 2)
  )
}

#' @param drawing A list from `place_graphs()`.
#' @param groups A character vector of all the groups.
#' @noRd
draw_tiers <- function(drawing, groups) {
  nodes <- drawing$nodes
  nodes$group <- factor(nodes$group, groups[groups %in% nodes$group])
  nodes$best <- !is.na(nodes$prob_best) & nodes$prob_best > 0.5
  ggplot2::ggplot(nodes) +
    tier_bands(drawing$tiers) +
    ggplot2::geom_segment(
      ggplot2::aes(.data$x, .data$y, xend = .data$xend, yend = .data$yend),
      drawing$lines, linewidth = 0.22, lineend = "round",
      colour = if (nrow(drawing$lines) > 150) "grey58" else "grey35"
    ) +
    node_layer(nodes) +
    group_scale(groups) +
    ggplot2::scale_linetype_manual(
      values = c(`FALSE` = "solid", `TRUE` = "32"), guide = "none"
    ) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(0, 0.2)) +
    ggplot2::coord_cartesian(xlim = 0:1, clip = "off") +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(c(0, 0.005))) +
    tier_panels(nlevels(nodes$score), drawing$beside) +
    tiers_theme()
}

#' @param count An integer, the scores plotted.
#' @param beside A flag: side by side, rather than one above another?
#' @noRd
tier_panels <- function(count, beside) {
  labeller <- strip_labels(max(42 %/% count, 11))
  if (beside) {
    return(ggplot2::facet_wrap("score", nrow = 1, labeller = labeller))
  }
  ggplot2::facet_grid(
    rows = ggplot2::vars(.data$score), scales = "free_y", space = "free_y",
    labeller = labeller
  )
}

#' A band behind each tier, with its name in the margin
#' @param tiers A data frame of `score`, `tier`, `y` and `height`.
#' @noRd
tier_bands <- function(tiers) {
  list(
    ggplot2::geom_rect(
      ggplot2::aes(
        ymin = .data$y - 0.62 * .data$height,
        ymax = .data$y + 0.62 * .data$height
      ),
      tiers, xmin = -Inf, xmax = Inf, fill = "grey96"
    ),
    ggplot2::geom_text(
      ggplot2::aes(0, .data$y, label = paste0("Tier ", .data$tier, " ")),
      tiers, hjust = 1, size = 2.6, colour = "grey15"
    )
  )
}

#' @param groups A character vector of all the groups.
#' @noRd
group_scale <- function(groups) {
  labels <- rlang::set_names(short_labels(groups, 40), groups)
  ggplot2::scale_fill_manual(
    name = "Group", labels = labels, na.value = "white",
    values = rlang::set_names(group_colours(length(groups)), groups),
    breaks = groups,
    guide = if (length(groups) > 8 || identical(groups, "all")) {
      "none"
    } else {
      ggplot2::guide_legend(ncol = legend_columns(labels), byrow = TRUE)
    }
  )
}

#' A theme without axes, and with a margin for the names of tiers
#' @noRd
tiers_theme <- function() {
  none <- ggplot2::element_blank()
  plot_theme(
    axis.text.x = none, axis.ticks = none, panel.grid.major = none,
    panel.border = none, panel.spacing.y = grid::unit(10, "pt"),
    panel.spacing.x = grid::unit(34, "pt"),
    axis.text.y = ggplot2::element_text(
      colour = NA, size = 1, margin = ggplot2::margin(r = 26)
    ),
    strip.background = ggplot2::element_rect(fill = "grey88", colour = NA),
    legend.key.width = grid::unit(14, "pt")
  )
}

#' @param tiers A `harm_tiers` object.
#' @param nodes A data frame of the nodes drawn.
#' @param last An integer, the last tier of any score plotted.
#' @noRd
tiers_caption <- function(tiers, nodes, last) {
  c(
    if (is.null(tiers$edges)) {
      "Lines are not drawn for so many cells."
    } else {
      paste0(
        "Line: higher priority, with probability above ",
        format(1 - tiers$alpha), "."
      )
    },
    if (any(nodes$prob_best > 0.5, na.rm = TRUE)) {
      "Dashed: probably the best arm in its group."
    },
    if (!all(nodes$settled, na.rm = TRUE)) "(?) The tier is not settled.",
    if (any(nodes$cycle, na.rm = TRUE)) "* On a cycle of dominance.",
    if (anyNA(nodes$arm)) "Crowded tiers show their leading cells.",
    if (max(nodes$tier) < last) {
      paste("The top", max(nodes$tier), "of up to", last, "tiers are shown.")
    }
  )
}
