plot_rates <- function(...) {
  harm_priority(marginals_binary(rbind(...)))
}

plot_example <- function() {
  plot_rates(G1 = c(A = 0.15, B = 0.65, C = 0.20), G2 = c(0.55, 0.65, 0.95))
}

# A trial of 60 patients in each cell, at random rates.
plot_counts <- function(arms, groups, draws = 200) {
  counts <- expand.grid(arm = arms, group = groups, stringsAsFactors = FALSE)
  spread <- (seq_len(nrow(counts)) * 0.618034) %% 1
  counts$y <- round(60 * (0.2 + 0.5 * spread))
  harm_priority(cbind(y, 60 - y) ~ arm | group, counts, draws = draws, seed = 1)
}

# Draws a plot, which must be silent, and returns its grobs of one class.
expect_draws <- function(plot, class = "none", width = 7, height = 5) {
  grDevices::pdf(NULL, width, height)
  on.exit(grDevices::dev.off())
  testthat::expect_s3_class(plot, "ggplot")
  if (class == "none") {
    return(testthat::expect_silent(print(plot)))
  }
  drawn <- testthat::expect_silent(grid::grid.force(ggplot2::ggplotGrob(plot)))
  collect <- function(grob) {
    if (inherits(grob, class)) {
      return(list(grob))
    }
    do.call(c, lapply(unname(grob$children), collect))
  }
  collect(drawn)
}

# The size of each piece of text in a drawn plot, named by the text.
drawn_sizes <- function(plot, width = 7, height = 5) {
  unlist(lapply(expect_draws(plot, "text", width, height), function(grob) {
    label <- as.character(grob$label)
    stats::setNames(rep_len(grob$gp$fontsize, length(label)), label)
  }))
}

# What the layers with one geom were given, or what they draw.
layers_of <- function(plot, geom, built = FALSE) {
  found <- which(vapply(plot$layers, function(x) inherits(x$geom, geom), TRUE))
  lapply(unname(found), function(k) {
    if (built) ggplot2::layer_data(plot, k) else plot$layers[[k]]$data
  })
}

plot_says <- function(plot) {
  gsub("\n", " ", paste(unlist(plot$labels), collapse = " "))
}

# Tiers with a given relation, as priority_tiers() would hold them.
tiers_with <- function(edges, settled = TRUE) {
  size <- nrow(edges)
  arms <- c(LETTERS, letters)[1:size]
  new_object("harm_tiers", list(
    score = rep("s", size), group = rep("all", size), arm = arms,
    tier = peel_tiers(edges)$tier, prob_best = rep(0, size),
    settled = rep_len(settled, size), alpha = 0.3, draws = c(s = 100),
    cell_names = arms, edges = list(s = edges)
  ))
}
