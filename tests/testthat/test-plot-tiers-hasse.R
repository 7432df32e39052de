test_that("the lines lead to just the cells that no other path reaches", {
  fit <- fit_ispy2(draws = 500)
  plot <- plot(priority_tiers(fit), "nonnegative", type = "hasse")
  nodes <- plot$data[order(plot$data$cell), ]
  lines <- layers_of(plot, "GeomPath")[[1]]
  starts <- lines[!duplicated(lines$link), ]
  ends <- lines[!duplicated(lines$link, fromLast = TRUE), ]
  at <- function(table, x, y) which(abs(table$x - x) + abs(table$y - y) < 1e-9)
  follow <- function(x, y) {
    unlist(lapply(at(starts, x, y), function(link) {
      node <- at(nodes, ends$x[link], ends$y[link])
      if (length(node) > 0) node else follow(ends$x[link], ends$y[link])
    }))
  }
  drawn <- t(vapply(1:28, function(k) {
    1:28 %in% follow(nodes$x[k], nodes$y[k])
  }, logical(28)))
  edges <- unname(dominance_probs(fit, "nonnegative") > 0.7)
  paths <- edges
  for (step in 1:5) {
    paths <- paths | paths %*% edges > 0
  }
  expect_equal(drawn, edges & !(edges %*% paths > 0))
  # No line passes behind a box that it does not join.
  for (k in 1:28) {
    beside <- abs(lines$x[abs(lines$y - nodes$y[k]) <= 0.5] - nodes$x[k])
    expect_true(all(beside < 1e-9 | beside > nodes$width[k] / 2))
  }
})
