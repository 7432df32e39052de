#' Plot gain against harm, at every budget
#'
#' Each score's path from the baseline, at the origin, with a point for each
#' step and a panel for each `truth`. **The first switch is from the arm to
#' leave first.** A higher path gains more for the same harm.
#'
#' Where the fit has draws, the band is the pointwise credible interval of the
#' gain at each step, and the bar is that of the harm at the last step. A path
#' of over 200 steps is drawn through about 400 of them, without points or
#' labels.
#'
#' @inheritSection plot.harm_priority All plots
#' @param x,object A `harm_frontier` object.
#' @param score A character vector of its scores, or `NULL` for all.
#' @param n A whole number, or `Inf`: how many steps to label on each path, the
#'   first and those that gain most. `NULL` is about 12 in a panel if that
#'   labels every step, and otherwise about 6.
#' @param bands A flag: draw the credible intervals, if there are any?
#' @param ... Nothing: a further argument is an error.
#' @return A ggplot.
#' @examples
#' fit <- harm_priority(cbind(pcr, n - pcr) ~ arm | subtype, ispy2, seed = 1)
#' plot(harm_frontier(fit, baseline = "Ctr"))
#'
#' rates <- rbind(G1 = c(A = 0.15, B = 0.65, C = 0.2), G2 = c(0.55, 0.65, 0.95))
#' known <- harm_priority(marginals_binary(rates))
#' plot(harm_frontier(known, truth = list(dep_frechet(), dep_odds_ratio(2))))
#' @export
plot.harm_frontier <- function(x, score = NULL, n = NULL, bands = TRUE, ...) {
  x <- open_object(x, "harm_frontier")
  check_dots(...)
  frontier_plot(x, score, n, bands)
}

#' @rdname plot.harm_frontier
#' @export
autoplot.harm_frontier <- function(object, score = NULL, n = NULL, bands = TRUE,
                                   ...) {
  object <- open_object(object, "harm_frontier", "object")
  check_dots(...)
  frontier_plot(object, score, n, bands)
}

#' @param frontier A `harm_frontier` object.
#' @param score,n,bands Any objects: the user's arguments.
#' @noRd
frontier_plot <- function(frontier, score, n, bands) {
  scores <- choose_among(score, frontier$scores)
  room <- if (max(frontier$step, 0) * length(scores) <= 12) 12 else 6
  n <- check_rows(n %||% ceiling(room / length(scores)))
  bands <- if (check_flag(bands, "bands")) frontier$bands
  title <- "Gain against harm, as the budget grows"
  if (!any(scores %in% frontier$score)) {
    return(empty_plot(title, "There is no switch to make."))
  }
  paths <- frontier_paths(frontier, scores, n)
  realised <- !is.null(frontier[["truth"]])
  columns <- ceiling(sqrt(nlevels(paths$truth)))
  ggplot2::ggplot(paths, ggplot2::aes(.data$harm, .data$gain)) +
    band_layers(bands, paths) +
    path_layers(paths) +
    ggplot2::expand_limits(x = c(0, if (all(paths$harm == 0)) 1)) +
    score_scales(frontier$fit_scores, scores) +
    (if (realised) {
      ggplot2::facet_wrap(
        "truth", ncol = columns, scales = "free_x",
        labeller = strip_labels(60 %/% columns)
      )
    }) +
    plot_theme(legend.key.width = grid::unit(26, "pt")) +
    plot_words(
      title, "Each path starts with the arm to leave first, not the best arm.",
      frontier_caption(frontier, paths, !is.null(bands)),
      x = amount_title(
        if (realised) "Realised harm" else "Worst-case harm",
        frontier$units$harm
      ),
      y = amount_title("Gain", frontier$units$gain)
    )
}

#' The steps to draw of every path, from the origin
#' @param frontier A `harm_frontier` object.
#' @param scores A character vector of its scores.
#' @param n A number, the steps to label on each.
#' @noRd
frontier_paths <- function(frontier, scores, n) {
  switches <- unclass(frontier)
  truth <- switches[["truth"]]
  parts <- list()
  for (score in scores) {
    own <- which(switches$score == score)
    curves <- list(own)
    if (!is.null(truth)) {
      curves <- split(own, in_order(truth[own]))
    }
    for (rows in curves) {
      steps <- path_steps(switches, rows, n)
      curve <- list(score = score, truth = truth[rows[1]] %||% "")
      parts <- c(parts, list(c(lapply(curve, rep, length(steps$step)), steps)))
    }
  }
  paths <- new_table(stack_columns(parts))
  paths$score <- in_order(paths$score)
  paths$truth <- in_order(paths$truth)
  paths
}

#' @param switches A list of a frontier's columns.
#' @param rows An integer vector, the rows of one path.
#' @param n A number, the steps to label.
#' @noRd
path_steps <- function(switches, rows, n) {
  tied <- tabulate(switches$step[rows], max(switches$step[rows], 0L))
  ends <- rows[cumsum(tied)]
  dense <- length(ends) > 200
  if (dense) {
    # Evenly by step and by gain, which keeps both the bend and the long leaps.
    gain <- cummax(switches$gain[ends])
    even <- findInterval(seq(0, max(gain), length.out = 200), gain)
    even <- c(even, round(seq(1, length(ends), length.out = 200)))
    ends <- ends[sort(unique(pmax(even, 1)))]
  }
  label <- character(length(ends))
  if (!dense && length(ends) > 0) {
    rise <- c(Inf, diff(switches$gain[ends]))
    named <- least_few(-rise, n)
    first <- ends[named] - tied[named] + 1
    label[named] <- switch_labels(switches, first, tied[named])
  }
  list(
    step = c(0L, switches$step[ends]), harm = c(0, switches$harm[ends]),
    gain = c(0, switches$gain[ends]), label = c("", label),
    dense = rep(dense, length(ends) + 1)
  )
}

#' @param switches A list of a frontier's columns.
#' @param rows An integer vector, the first row of each step.
#' @param tied An integer vector, the rows in each step.
#' @noRd
switch_labels <- function(switches, rows, tied) {
  arms <- name_codes(c(switches$from[rows], switches$to[rows]), "arm")
  arms <- shorten_each(arms, 14)
  group <- shorten_each(name_codes(switches$group[rows], "group"), 16)
  paste0(
    switches$step[rows], ": ", arms[seq_along(rows)], " to ",
    arms[-seq_along(rows)], if (any(group != "all")) paste(" in", group),
    ifelse(tied > 1, paste(" and", format_count(tied - 1), "more"), "")
  )
}

#' @param paths A data frame from `frontier_paths()`.
#' @noRd
path_layers <- function(paths) {
  steps <- paths[paths$step > 0 & !paths$dense, ]
  list(
    ggplot2::geom_path(
      ggplot2::aes(colour = .data$score, linetype = .data$score),
      linewidth = 0.6
    ),
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$score, shape = .data$score), steps, size = 1.7
    ),
    if (nrow(steps) > 0) label_layer(path_labels(paths), colour = .data$score)
  )
}

#' The labels, earliest step first, and points along the lines to keep clear of
#' @param paths A data frame from `frontier_paths()`.
#' @noRd
path_labels <- function(paths) {
  along <- function(ends, share) {
    points <- paths[ends, c("score", "truth", "label")]
    points$x <- (1 - share) * paths$harm[ends] + share * paths$harm[ends - 1]
    points$y <- (1 - share) * paths$gain[ends] + share * paths$gain[ends - 1]
    points
  }
  ends <- which(paths$step > 0)
  each <- max((240 * nlevels(paths$truth)) %/% length(ends), 1)
  lines <- along(rep(ends, each = each), (seq_len(each) - 1) / each)
  lines$label <- ""
  named <- along(ends[order(paths$step[ends])], 0.5)
  # Paths that agree so far need one label between them.
  place <- lapply(named[c("x", "y")], signif, 10)
  named <- named[!duplicated(cbind(named[c("truth", "label")], place)), ]
  rbind(named[named$label != "", ], lines)
}

#' @param bands A data frame, a frontier's `$bands`, or `NULL`.
#' @param paths A data frame from `frontier_paths()`.
#' @noRd
band_layers <- function(bands, paths) {
  if (is.null(bands)) {
    return(NULL)
  }
  bands <- bands[bands$score %in% paths$score, ]
  bands$score <- factor(bands$score, levels(paths$score))
  bands$truth <- factor(bands[["truth"]] %||% "", levels(paths$truth))
  curve <- interaction(as.integer(bands$score), as.integer(bands$truth))
  # A ribbon would join up the steps that share a harm.
  outlines <- lapply(split(bands, curve, drop = TRUE), function(own) {
    data.frame(
      score = own$score[1], truth = own$truth[1],
      harm = c(0, own$harm, rev(own$harm)),
      gain = c(0, own$gain_upper, rev(own$gain_lower))
    )
  })
  list(
    ggplot2::geom_polygon(
      ggplot2::aes(fill = .data$score), do.call(rbind, outlines), alpha = 0.11
    ),
    ggplot2::geom_linerange(
      ggplot2::aes(
        xmin = .data$harm_lower, xmax = .data$harm_upper, colour = .data$score
      ),
      bands[!duplicated(curve, fromLast = TRUE), ],
      orientation = "y", alpha = 0.4, linewidth = 0.9, show.legend = FALSE
    )
  )
}

#' @param frontier A `harm_frontier` object.
#' @param paths A data frame from `frontier_paths()`.
#' @param banded A flag: are intervals drawn?
#' @noRd
frontier_caption <- function(frontier, paths, banded) {
  c(
    baseline_caption(frontier$allocation),
    if (!is.null(frontier[["truth"]])) {
      "Each panel takes its dependence as the truth."
    } else if ("cate" %in% paths$score) {
      first <- short_labels(frontier$fit_scores[1])
      paste0("Harm under cate is as under ", first, ".")
    },
    if (banded) {
      paste(
        "Bands and bars:", format_percent(frontier$level),
        "credible intervals of gain, and of total harm."
      )
    },
    if (any(paths$dense)) {
      paste0(
        "Paths of up to ", format_count(max(paths$step)), " steps are thinned."
      )
    },
    if (any(paths$label == "" & paths$step > 0 & !paths$dense)) {
      "Labels: the first step, and those that gain most."
    }
  )
}

#' @param text A character vector: the `text` from `read_allocation()`.
#' @noRd
baseline_caption <- function(text) {
  paste0("Baseline: ", short_labels(text[["Baseline"]], 90), ".")
}
