trial <- mixed_trial()

test_that("a period is its whole length, not its seconds alone", {
  withr::local_timezone("UTC")
  skip_if_not_installed("lubridate")
  trial$stay <- lubridate::days(trial$time)
  expect_same_trial(
    read_trial(stay ~ arm, trial, subset = cured == 1),
    read_trial(86400 * time ~ arm, trial, subset = cured == 1)
  )
  expect_identical(read_trial(stay ~ arm, trial)$outcome$unit, "seconds")
  trial$course <- lubridate::weeks(1 + trial$cured)
  read <- read_trial(score ~ course, trial)
  expect_identical(read$law, read_trial(score ~ cured, trial)$law)
  expect_identical(locate_rows(read, trial)$arm, trial$cured + 1L)
})

test_that("a class's own conversion is used", {
  rlang::local_bindings(
    as.double.tenths = function(x, ...) as.vector(unclass(x)) / 10,
    .env = globalenv()
  )
  expect_identical(read_column(structure(15L, class = "tenths"), "x"), 1.5)
})

test_that("a horizon with a unit is converted to that of the times", {
  trial$stay <- as.difftime(7 * trial$time, units = "days")
  weeks <- outcome_survival(as.difftime(10, units = "weeks"))
  read <- read_trial(Surv(stay, died) ~ arm, trial, weeks)
  expect_same_trial(
    read, read_trial(Surv(7 * time, died) ~ arm, trial, outcome_survival(70))
  )
  expect_identical(read$outcome$unit, "days")
  expect_refused(
    read_trial(Surv(time, died) ~ arm, trial, weeks), "plain number", "horizon"
  )
})

test_that("units name the amounts, and are never mixed", {
  skip_if_not_installed("units")
  trial$level <- units::set_units(trial$score, "mg/L")
  expect_identical(read_trial(level ~ arm, trial)$outcome$unit, "mg/L")
  means <- data.frame(A = units::set_units(1, "kg"))
  means$B <- units::set_units(9, "g")
  expect_refused(marginals_normal(means, 1), "different units", "argument")
})

test_that("draws objects are read by their own layout", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  values <- array(stats::runif(120), c(10, 4, 3))
  dimnames(values) <- list(NULL, NULL, LETTERS[1:3])
  draws <- posterior::as_draws_array(values)
  plain <- aperm(array(values, c(40, 1, 3), dimnames(values)), c(2, 3, 1))
  for (given in list(
    draws, posterior::as_draws_matrix(draws), posterior::as_draws_df(draws),
    posterior::as_draws_list(draws), posterior::as_draws_rvars(draws)
  )) {
    expect_same_trial(marginals_binary(given), marginals_binary(plain))
  }
  grid <- posterior::rvar(values)
  flat <- posterior::as_draws_df(posterior::draws_rvars(p = grid))
  expect_same_trial(marginals_binary(flat), marginals_binary(grid))
  weighted <- posterior::weight_draws(draws, 1:40)
  expect_refused(marginals_binary(weighted), "unweighted", "argument")
  expect_refused(marginals_discrete(1:3, draws), "rows x arms", "argument")
})
