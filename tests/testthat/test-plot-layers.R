test_that("text shrinks to fit its room, and no further", {
  size <- function(width, height) {
    text <- data.frame(x = 0:1, y = 0, width, height)
    text$label <- c("Wide words", "i")
    plot <- ggplot2::ggplot() + fitted_text(text, 1) +
      ggplot2::coord_cartesian(0:1, 0:1, expand = FALSE) +
      ggplot2::theme_void(base_size = 20)
    drawn_sizes(plot, 5, 5)[text$label]
  }
  expect_equal(unname(size(1, 1)), c(20, 20))
  withr::local_pdf(NULL)
  ems <- graphics::strwidth("Wide words", "inches") * 72 / 12
  # A tenth of the panel is 36 points.
  narrow <- size(0.1, 1)
  expect_equal(narrow[[1]], narrow[[2]])
  expect_lt(abs(narrow[[1]] - 36 / ems), 1)
  expect_lt(size(1, 0.02)[[1]], 7.5)
})

test_that("points are labelled without ggrepel", {
  plain <- label_layer
  environment(plain) <- rlang::env(environment(plain), has_ggrepel = \() FALSE)
  points <- data.frame(harm = 1:3, gain = 1:3, label = c("one", "", "three"))
  plot <- ggplot2::ggplot(points, ggplot2::aes(harm, gain)) +
    plain(points, force = 2)
  expect_equal(layers_of(plot, "GeomText")[[1]]$label, c("one", "three"))
  expect_true(all(c("one", "three") %in% names(drawn_sizes(plot))))
})

test_that("drawing labels leaves R's generator alone", {
  set.seed(1)
  before <- .Random.seed
  expect_draws(plot(plot_example()))
  expect_identical(.Random.seed, before)
})
