test_that("rank intervals are those of rank_summary(), by the first score", {
  fit <- fit_ispy2(draws = 500)
  plot <- plot(fit)
  table <- rank_summary(fit)
  columns <- setdiff(names(table), c("score", "prob_best"))
  expect_equal(plot$data[columns], table[columns])
  first <- plot$data[plot$data$score == "frechet", ]
  expect_false(is.unsorted(first$median[order(first$row)]))
  expect_equal(plot$data$row, rep(first$row, 3))
  alone <- plot(fit, score = "nonnegative")$data
  expect_false(is.unsorted(alone$median[order(alone$row)]))
  lines <- layers_of(plot, "GeomLinerange", built = TRUE)
  expect_equal(lines[[1]]$xmax, table$upper95)
  expect_equal(lines[[2]]$xmin, table$lower50)
  expect_equal(
    plot$scales$get_scales("y")$labels[first$row],
    paste(first$arm, "in", first$group)
  )
  expect_true("Gain alone" %in% names(drawn_sizes(plot)))
})

test_that("the rankogram has the rank probabilities", {
  fit <- fit_ispy2(draws = 500)
  plot <- plot(fit, "rankogram", "nonnegative")
  at <- with(plot$data, cbind(paste(arm, "in", group), first))
  expect_equal(plot$data$prob, rank_probs(fit, "nonnegative")[at])
  expect_equal(nrow(plot$data), 28^2)
  expect_draws(plot)
})

test_that("a large fit shows its leading cells, and says so", {
  fit <- plot_counts(LETTERS[1:7], paste0("g", 1:40))
  plot <- plot(fit, score = "frechet")
  medians <- rank_summary(fit, "frechet", method = "draws")$median
  expect_equal(sort(plot$data$median), sort(medians)[1:30])
  expect_match(plot_says(plot), "leading 30 of 280")
  pooled <- plot(fit, "rankogram", "cate", n = 4)
  expect_equal(c(rowsum(pooled$data$prob, pooled$data$row)), rep(1, 4))
  expect_match(plot_says(pooled), "pooled 5 at a time")
  expect_draws(pooled)
})

test_that("cells whose pasted labels match keep their own rows", {
  plot <- plot(plot_counts(c("a", "a in b"), c("b in c", "c")))
  expect_setequal(plot$data$row, 1:4)
  expect_equal(anyDuplicated(plot$scales$get_scales("y")$labels), 0)
})
