means <- rbind(x = c(a = 1, b = 2), y = c(3, 4))
sds <- function(sd, mean = means) marginals_normal(mean, sd)$law$sd

test_that("sd is one number, or runs over rows, arms or both", {
  expect_identical(sds(2), rep(2, 4))
  expect_identical(sds(1:2), c(1, 1, 2, 2))
  expect_identical(sds(c(y = 1, x = 2)), c(2, 2, 1, 1))
  expect_identical(sds(c(b = 1, a = 2)), c(2, 1, 2, 1))
  expect_identical(sds(means[2:1, 2:1]), c(1, 2, 3, 4))
  expect_identical(sds(unname(means[2:1, ])), c(3, 4, 1, 2))
  expect_identical(sds(c(b = 0, a = 2), means[1, ]), c(2, 0))
})

test_that("an rvar of SDs may take the same shapes", {
  skip_if_not_installed("posterior")
  expect_identical(sds(posterior::rvar(c(1, 3))), rep(2, 4))
  expect_identical(sds(posterior::rvar(cbind(1:3, 4:6))), c(2, 2, 5, 5))
  expect_identical(sds(posterior::rvar(cbind(b = 1:3, a = 4:6))), c(5, 2, 5, 2))
})

test_that("an sd that does not fit the means is refused", {
  expect_error(sds(1:3), "3 rows", class = "harmpriority_error_argument")
  expect_error(
    sds(c(x = 1, z = 2)), "\"y\"",
    class = "harmpriority_error_labels"
  )
  expect_error(sds(-1), class = "harmpriority_error_law")
  expect_error(
    sds(rbind(1:2, c(NA, 1))), "row \"y\", arm \"a\"",
    class = "harmpriority_error_law"
  )
  expect_error(
    sds(array(1, c(2, 2, 3)), array(1, c(2, 2, 4))), "4 draws",
    class = "harmpriority_error_argument"
  )
})

test_that("means and SDs in different units are refused", {
  skip_if_not_installed("units")
  metres <- units::set_units(c(1.6, 1.7), "m")
  expect_refused(sds(units::set_units(9, "cm"), metres), "m, but `sd` is in cm")
  expect_identical(sds(units::set_units(0.1, "m"), metres), c(0.1, 0.1))
})
