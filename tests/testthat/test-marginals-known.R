rates <- rbind(young = c(z = 0.2, a = 0.35, m = 0.5), old = c(0.15, NA, 0.3))

test_that("binary laws run by group, then arm, in the order given", {
  x <- marginals_binary(rates)
  expect_s3_class(x, "harm_marginals")
  expect_identical(x$cells, list(
    groups = c("young", "old"), arms = c("z", "a", "m"),
    group = c(1L, 1L, 1L, 2L, 2L), arm = c(1L, 2L, 3L, 1L, 3L)
  ))
  expect_identical(x$law, law_binary(c(0.2, 0.35, 0.5, 0.15, 0.3)))
  expect_null(x$posterior)
  expect_identical(x$origin, new_origin(
    "laws", quote(arm), list(group = quote(group)),
    list(group = c("young", "old"))
  ))
})

test_that("the user's draws are stored, and their mean is the law", {
  draws <- array(c(rates, rates / 2), c(2, 3, 2), dimnames(rates))
  x <- marginals_binary(draws)
  prob <- c(0.2, 0.35, 0.5, 0.15, 0.3)
  expect_identical(
    x$posterior, posterior_stored(prob = matrix(c(prob, prob / 2), 5))
  )
  expect_equal(x$law$prob, 0.75 * prob)

  skip_if_not_installed("posterior")
  variable <- posterior::rvar(aperm(draws, c(3, 1, 2)))
  expect_identical(marginals_binary(variable), x)
  one <- marginals_binary(posterior::rvar(t(draws[1, , ])))
  expect_identical(one$cells$groups, "all")
  expect_identical(one$posterior$prob, x$posterior$prob[1:3, ])
})

test_that("normal draws fill in whichever of mean and sd is fixed", {
  draws <- array(1:12, c(2, 2, 3))
  x <- marginals_normal(draws, c(1, 2))
  expect_equal(x$law, law_normal(c(5, 7, 6, 8), c(1, 1, 2, 2)))
  expect_identical(x$posterior$mean[, 2], c(5, 7, 6, 8))
  expect_identical(x$posterior$sd, matrix(c(1, 1, 2, 2), 4, 3))
  x <- marginals_normal(diag(2), draws)
  expect_identical(x$posterior$mean, matrix(c(1, 0, 0, 1), 4, 3))
  expect_equal(x$law$sd, c(5, 7, 6, 8))
})

test_that("discrete laws are sorted by value and must sum to 1", {
  prob <- rbind(a = c(0.7, 0, 0.3), b = c(0, 1, 0))
  x <- marginals_discrete(c(2, 1, 0), prob)
  expect_equal(x$law, law_discrete(c(3, 3), c(0:2, 0:2), c(.3, 0, .7, 0, 1, 0)))
  expect_identical(x$cells$arms, c("a", "b"))

  cube <- array(c(0.1, 0.2, NA, 0.4, 0.9, 0.8, NA, 0.6), c(2, 2, 2))
  x <- marginals_discrete(0:1, cube)
  expect_equal(x$law$prob, c(0.1, 0.9, 0.2, 0.8, 0.4, 0.6))
  cube[2, 2, 1] <- 0.5
  expect_error(
    marginals_discrete(0:1, cube), "row 2, arm 2 \\(1.1\\)",
    class = "harmpriority_error_law"
  )
  for (values in list(0:1, c(0, 1, NA), c(0, 1, Inf), letters[1:3])) {
    expect_error(
      marginals_discrete(values, prob),
      class = "harmpriority_error_argument"
    )
  }
})

test_that("malformed input to any entry point ends in a classed error", {
  odd <- list(
    NULL, NA, "a", list(1, 2), sum, factor(1:2), numeric(), c(TRUE, FALSE),
    Sys.Date() + 0:1, array(0.5, rep(2, 4)), matrix(0, 0, 2), data.frame(),
    c(1i, 2i), matrix(list(1, 2), 1), y ~ x, c(NaN, 1), c(Inf, 1), diag(2) / 0
  )
  class <- "harmpriority_error"
  for (x in odd) {
    expect_error(marginals_binary(x), class = class)
  }
  for (x in odd[c(1, 4, 16)]) {
    expect_error(marginals_normal(x, 1), class = class)
    expect_error(marginals_normal(diag(2), x), class = class)
    expect_error(marginals_discrete(x, diag(2)), class = class)
    expect_error(marginals_discrete(0:1, x), class = class)
    expect_error(marginals_quantile(x, c(0.2, 0.8)), class = class)
    expect_error(marginals_quantile(diag(2), x), class = class)
  }
  expect_error(marginals_binary(), class = class)
  expect_error(marginals_normal(1:2), class = class)
  expect_error(marginals_discrete(0:1), class = class)
  expect_error(marginals_quantile(diag(2)), class = class)
})
