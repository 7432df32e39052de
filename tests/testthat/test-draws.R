# A source that serves stored draws a block at a time, and notes the largest.
served <- function(marginals, log = new.env()) {
  registerS3method("draw_block", "served", function(source, ...) {
    block <- draw_block(source$stored, ...)
    source$log$largest <- max(source$log$largest, ncol(block[[1]]))
    block
  }, asNamespace("harmpriority"))
  marginals$posterior <- new_draw_source(
    "served", list(stored = marginals$posterior, log = log),
    available_draws(marginals)
  )
  marginals
}

test_that("blocks on demand give the results of the same draws stored whole", {
  withr::local_seed(1)
  stored <- marginals_binary(array(stats::runif(450 * 3000), c(150, 3, 3000)))
  log <- new.env()
  results <- lapply(list(stored, served(stored, log)), function(marginals) {
    fit <- harm_priority(marginals, dependence = dep_frechet(), seed = 1)
    list(
      fit$counts, tally_draws(fit, "cate", "rank", c(1500, 1900)),
      glance(harm_policy(fit, 0.05, confidence = 0.8))
    )
  })
  expect_identical(results[[2]], results[[1]])
  expect_lt(log$largest, 2000)
})

test_that("each built-in source gives any block of the fit's own draws", {
  skip_if_not_installed("survival")
  for (fit in fit_each_outcome(draws = 300, seed = 1)) {
    marginals <- fit$marginals
    block <- function(first, end) {
      draw_block(marginals$posterior, marginals, first, end, fit$key)
    }
    expect_identical(
      block(250, 260), lapply(block(0, 300), function(x) x[, 251:260])
    )
    copy <- fit
    copy$marginals <- served(marginals)
    expect_equal(
      rank_draws(copy, what = "priority"), rank_draws(fit, what = "priority")
    )
  }
  expect_output(print(copy$marginals$posterior), "served")
})

test_that("the moves' draws follow from the laws' draws", {
  fit <- fit_counts(c(3, 8), 10, draws = 40, seed = 1)
  marginals <- fit$marginals
  rate <- draw_block(marginals$posterior, marginals, 0, 40, fit$key)$prob
  expect_equal(mean_draws(fit, 40), rate)
  drawn <- move_draws(fit, "frechet", list(from = 1L, to = 2L), 40, skip = 10)
  expect_equal(c(drawn$gain), (rate[2, ] - rate[1, ])[11:40])
  expect_equal(c(drawn$harm), pmin(rate[1, ], 1 - rate[2, ])[11:40])
})
