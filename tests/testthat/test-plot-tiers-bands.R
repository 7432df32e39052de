# The relation that a reader would take from the arrows and the boxes.
read_bands <- function(plot) {
  nodes <- plot$data
  named <- function(text) {
    items <- regmatches(text, gregexpr("[0-9][0-9a-z-]*", text))[[1]]
    unlist(lapply(strsplit(items, "-"), function(ends) {
      ends <- rep_len(ends, 2)
      if (!grepl("[a-z]", ends[1])) {
        return(which(nodes$tier %in% ends[1]:ends[2]))
      }
      last <- paste0(gsub("[a-z]", "", ends[1]), gsub("[0-9]", "", ends[2]))
      match(ends[1], nodes$code):match(last, nodes$code)
    }))
  }
  arrows <- layers_of(plot, "GeomSegment")[[1]]
  read <- diag(nrow(nodes)) < 0
  for (k in seq_len(nrow(nodes))) {
    text <- c(arrows$label[arrows$y < nodes$y[k]], "")[1]
    read[nodes$cell[k], nodes$cell[named(paste(text, nodes$note[k]))]] <- TRUE
  }
  read
}

test_that("the words say just which cells outrank which", {
  fit <- fit_ispy2(draws = 500)
  tiers <- priority_tiers(fit)
  for (score in names(tiers$draws)) {
    expect_equal(
      read_bands(plot(tiers, score)), unname(dominance_probs(fit, score) > 0.7)
    )
  }
  set.seed(1)
  for (density in c(0.02, 0.1, 0.3, 0.6, 0.9)) {
    edges <- matrix(runif(1600) < density, 40) & upper.tri(diag(40))
    plot <- plot(tiers_with(edges), n = Inf, depth = Inf)
    expect_equal(read_bands(plot), edges)
  }
})

test_that("a whole tier that outranks the rest needs one arrow and no notes", {
  tier <- c(1, 1, 2, 2, 3)
  plot <- plot(tiers_with(outer(tier, tier, `<`)))
  expect_equal(
    layers_of(plot, "GeomSegment")[[1]]$label,
    c("Each outranks tiers 2-3", "Each outranks tier 3")
  )
  expect_equal(plot$data$note, character(5))
})

test_that("cells without a box are not named, and many boxes get two letters", {
  edges <- diag(30) < 0
  edges[1, 2:28] <- TRUE
  plot <- plot(tiers_with(edges), n = 2)
  expect_equal(
    layers_of(plot, "GeomSegment")[[1]]$label,
    "Each outranks some of the next tier"
  )
  codes <- plot(tiers_with(edges), n = Inf)$data$code
  expect_equal(codes[27:29], c("2z", "2aa", "2ab"))
})
