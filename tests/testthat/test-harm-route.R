route_of <- function(fun, law, moving = FALSE) find_route(fun, law, moving)$kind

# The bounds of every move, by the transport solver alone.
solver_bounds <- function(fit) {
  pairs <- ordered_pairs(tabulate(fit$marginals$cells$group))
  solve <- transport_solver(fit$harm$fun)
  t(mapply(pairs$from, pairs$to, FUN = function(from, to) {
    laws <- lapply(c(from, to), cell_law, fit$marginals$law, fit$better)
    c(solve(laws[[1]], laws[[2]], TRUE), solve(laws[[1]], laws[[2]], FALSE))
  }))
}

shapes <- list(
  convex = function(y) pmax(-y, 0)^2,
  convex = function(y) pmax(-y - 0.3, 0),
  step = function(y) 2 * (y < -0.3),
  step = function(y) y <= -0.5,
  step = function(y) y < 0,
  custom = function(y) pmin(pmax(-y, 0), 1),
  custom = function(y) (y < -0.5) + (y < -1),
  custom = function(y) y < -0.5 & y > -1.5,
  custom = function(y) pmax(-y, 0)^0.999
)

test_that("a function's shape is told from its differences, or from a grid", {
  tenths <- law_discrete(41, -20:20 / 10, rep(1 / 41, 41))
  for (law in list(tenths, law_normal(0:1, 1:2))) {
    expect_equal(unname(sapply(shapes, route_of, law)), names(shapes))
  }
  ramp <- function(y) pmin(pmax(-y - 0.55, 0) * 1e9, 1)
  expect_equal(route_of(ramp, tenths), "step")
  expect_equal(route_of(ramp, tenths, moving = TRUE), "custom")
})

test_that("the direct routes give the transport solver's numbers", {
  skip_if_not_installed("transport")
  withr::local_seed(1)
  # The last has too many values to list their differences.
  many <- data.frame(
    score = stats::rnorm(1010), arm = rep(1:2, c(1000, 10)), group = 1
  )
  cases <- list(
    list(six_cell_trial(), better = "lower"),
    list(six_cell_trial()[1:60, ], outcome_normal(FALSE)),
    list(many)
  )
  for (case in cases) {
    for (fun in shapes[1:5]) {
      fit <- do.call(
        harm_priority, c(score ~ arm | group, case, harm = fun, draws = 0)
      )
      bounds <- harm_bounds(fit, "frechet")[c("harm_min", "harm_max")]
      expect_within(as.matrix(bounds), solver_bounds(fit), 1e-9)
    }
  }
})

test_that("a function need only be defined at the outcome's differences", {
  by_grade <- function(y) c(0, 1, 4)[match(pmax(-y, 0), 0:2)]
  expect_equal(route_of(by_grade, crossing_laws()$law), "convex")
  expect_equal(
    move_harm(crossing_laws(), harm = by_grade),
    move_harm(crossing_laws(), harm = shapes[[1]])
  )
})

test_that("a draw that reaches past the grid goes to the solver", {
  skip_if_not_installed("transport")
  capped <- function(y) pmin(pmax(-y, 0), 100)
  mean <- array(c(0, 1), c(1, 2, 2))
  sd <- array(c(1, 1, 80, 80), c(1, 2, 2))
  fit <- harm_priority(marginals_normal(mean, sd), harm = capped)
  fit$marginals$law$sd <- c(1, 1)
  expect_equal(route_of(capped, fit$marginals$law), "convex")
  wide <- lapply(0:1, function(mean) list(mean = mean, sd = 80))
  expect_equal(
    rank_draws(fit, what = "priority")[[2, 1]],
    1 / transport_solver(capped)(wide[[1]], wide[[2]], FALSE)
  )
})

test_that("the direct routes do not depend on the number of threads", {
  fit <- function(threads) {
    harm_priority(
      score ~ arm | group, six_cell_trial(), harm = shapes[[1]], draws = 2000,
      seed = 1, threads = threads
    )
  }
  expect_identical(expect_silent(fit(2))$counts, fit(1)$counts)
})
