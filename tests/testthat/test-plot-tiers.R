test_that("every cell is named in its tier, with tier 1 on top", {
  tiers <- priority_tiers(fit_ispy2(draws = 500))
  table <- tidy(tiers)
  expect_equal(levels(plot(tiers)$data$score), "frechet")
  for (type in c("bands", "hasse")) {
    nodes <- plot(tiers, unique(table$score), type = type)$data
    both <- merge(table, nodes, c("score", "group", "arm", "tier", "prob_best"))
    expect_equal(nrow(both), 84)
    expect_equal(both$label, paste0(both$arm, "\nin ", both$group))
    expect_equal(both$best, both$prob_best > 0.5)
    for (one in split(nodes, nodes$score)) {
      expect_false(is.unsorted(one$tier[order(-one$y)]))
      apart <- function(at, size) {
        abs(outer(at, at, `-`)) >= outer(size, size, `+`) / 2
      }
      clear <- apart(one$x, one$width) | apart(one$y, one$height)
      expect_true(all(clear[upper.tri(clear)]))
    }
  }
})

test_that("I-SPY2 is legible at 7 by 5 inches, and no theme gives it axes", {
  plot <- plot(priority_tiers(fit_ispy2(draws = 500)))
  sizes <- drawn_sizes(plot)
  expect_gte(min(sizes[plot$data$label]), 7)
  minimal <- drawn_sizes(plot + ggplot2::theme_minimal())
  expect_setequal(names(minimal), names(sizes))
})

test_that("the plot says whether the ranking may be noise", {
  tiers <- tiers_with(upper.tri(diag(3)))
  says <- function(p) plot_says(plot(replace(tiers, "p_no_effect", list(p))))
  expect_match(says(0.4), "could explain.*p = 0.40.*may be noise")
  expect_match(says(0.002), "unlikely to explain.*p = 0.002")
  expect_false(any(grepl("Chance", c(says(NA_real_), says(NULL)))))
})

test_that("cycles and unsettled cells are marked", {
  edges <- diag(4) < 0
  edges[cbind(c(1, 2, 3, 3), c(2, 3, 1, 4))] <- TRUE
  for (type in c("bands", "hasse")) {
    plot <- plot(tiers_with(edges, c(TRUE, TRUE, TRUE, FALSE)), type = type)
    expect_setequal(plot$data$label, c("A*", "B*", "C*", "D (?)"))
    expect_match(plot_says(plot), "not settled. [*] On a cycle")
    expect_draws(plot)
    expect_draws(plot(tiers_with(diag(2) < 0), type = type))
  }
})

test_that("cells left out are counted, with or without their pairs", {
  for (groups in c(40, 44)) {
    fit <- plot_counts(LETTERS[1:7], paste0("g", seq_len(groups)))
    tiers <- priority_tiers(fit, 0.3, "cate", "draws", max_draws = 200)
    plot <- plot(tiers, n = 4, depth = 3)
    nodes <- plot$data
    count <- ifelse(is.na(nodes$arm), sub(" more", "", nodes$label), "1")
    count <- c(rowsum(as.integer(count), nodes$tier))
    expect_equal(count, tabulate(tiers$tier, 3))
    expect_match(plot_says(plot), "The top 3 of")
    expect_equal(grepl("Pairs are not shown", plot_says(plot)), groups == 44)
    expect_draws(plot(tiers))
    expect_draws(plot(tiers, type = "hasse"))
  }
})

test_that("arguments are checked", {
  tiers <- tiers_with(upper.tri(diag(30)))
  expect_equal(nrow(plot(tiers, depth = Inf)$data), 30)
  expect_error(plot(tiers, "cate"), "among", class = "harmpriority_error")
  expect_error(plot(tiers, n = 0), class = "harmpriority_error_argument")
  expect_error(plot(tiers, depth = 1.5), class = "harmpriority_error_argument")
  expect_error(plot(tiers, type = "net"), class = "harmpriority_error_argument")
})
