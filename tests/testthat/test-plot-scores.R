test_that("the worked example's gains and harms are plotted", {
  plot <- plot(plot_example(), score = "frechet")
  expect_equal(plot$data$gain, c(0.4, 0.3, 0.5, 0.45))
  expect_equal(plot$data$harm, c(0.05, 0.05, 0.15, 0.2))
  expect_equal(
    plot$data$label, c("1: A in G2", "2: B in G2", "3: A in G1", "4: C in G1")
  )
  expect_match(plot$labels$x, "share of patients")
})

test_that("I-SPY2's leading cells are all labelled", {
  skip_if_not_installed("ggrepel")
  plot <- plot(fit_ispy2(draws = 0))
  expect_length(grep("^[1-8]: ", names(drawn_sizes(plot))), 16)
})

test_that("axes have the outcome's units", {
  fit <- harm_priority(breaks ~ tension | wool, warpbreaks, draws = 0)
  expect_equal(plot(fit)$labels$y, "Net gain (units of breaks)")
})

test_that("many cells are binned, with each counted once", {
  set.seed(1)
  rates <- matrix(runif(4500), ncol = 3, dimnames = list(NULL, LETTERS[1:3]))
  plot <- plot(harm_priority(marginals_binary(rates)), score = "frechet", n = 3)
  bins <- layers_of(plot, "GeomRect")[[1]]
  gain <- apply(rates, 1, max) - rates
  expect_equal(sum(bins$count), 3000)
  expect_equal(
    sum(bins$count[bins$gain > max(gain) / 2]), sum(gain >= max(gain) / 2)
  )
  expect_equal(plot$data$rank, 1:3)
  expect_match(plot_says(plot), "density of all 3,000 cells")
  expect_draws(plot)
})

test_that("harmless moves, lone arms and nothing to move all draw", {
  harmless <- plot(plot_rates(g = c(A = 0, B = 1), h = c(0.5, NA)))
  expect_equal(harmless$data$harm, c(0, 0))
  expect_draws(harmless)
  level <- plot(plot_rates(g = c(A = 0.5, B = 0.5)))
  expect_length(layers_of(level, "GeomPoint"), 0)
  expect_draws(level)
})
