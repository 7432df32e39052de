test_that("a vector or one unnamed row is the group \"all\"", {
  x <- marginals_binary(c(a = 0.1, b = 0.2))
  expect_identical(x$cells$groups, "all")
  expect_identical(x$origin, new_origin("laws", quote(arm)))
  expect_identical(marginals_binary(cbind(a = 0.1, b = 0.2)), x)
  expect_identical(marginals_binary(data.frame(a = 0.1, b = 0.2)), x)
  expect_identical(marginals_binary(tapply(1:2 / 10, c("a", "b"), mean)), x)
})

test_that("rows and arms without names are numbered", {
  x <- marginals_binary(matrix(0:1, 2, 3))
  expect_identical(x$cells$groups, c("1", "2"))
  expect_identical(x$cells$arms, c("1", "2", "3"))
  expect_identical(x$law$prob, rep(c(0, 1), each = 3))
})

test_that("data frames of any kind read as matrices", {
  rates <- cbind(a = c(x = 0.1, y = 0.2), b = c(0.3, NA))
  expected <- marginals_binary(rates)
  expect_identical(marginals_binary(as.data.frame(rates)), expected)
  expect_error(
    marginals_binary(data.frame(site = "x", a = 0.1, b = 0.2)), "site",
    class = "harmpriority_error_argument"
  )
  skip_if_not_installed("haven")
  coded <- tibble::tibble(
    a = c(0.1, 0.2), b = haven::labelled_spss(c(0.3, 9), na_values = 9)
  )
  expect_identical(marginals_binary(coded)$law, expected$law)
})

test_that("names are cleaned, and must be present and distinct", {
  x <- marginals_binary(c(" {a}" = 0.1, "b% " = 0.2))
  expect_identical(x$cells$arms, c("{a}", "b%"))
  class <- "harmpriority_error_labels"
  expect_error(marginals_binary(c(a = 0.1, 0.2)), "position 2", class = class)
  expect_error(
    marginals_binary(rbind("{x}" = 0:1, "{x}" = 0:1)), "{x}",
    fixed = TRUE, class = class
  )
  expect_error(
    suppressMessages(marginals_binary(c(a = 0.1, "A " = 0.2))),
    class = class
  )
})

test_that("faults are named by row and arm", {
  class <- "harmpriority_error_law"
  rates <- cbind(a = c(x = 0.1, y = 0.2), "{b}" = c(30, NaN))
  expect_error(
    marginals_binary(rates), "row \"x\", arm \"{b}\" (30)",
    fixed = TRUE, class = class
  )
  expect_error(marginals_binary(rates / 100), "NaN", class = class)
  expect_error(marginals_binary(-diag(9)), "6\\s+more", class = class)
  expect_error(
    marginals_binary(rbind(x = 0:1, y = NA)), "row \"y\"",
    class = class
  )
  draws <- array(0.5, c(2, 2, 3))
  draws[2, 1, 3] <- NA
  expect_error(marginals_binary(draws), "row 2, arm 1", class = class)
})

test_that("an arm available nowhere is left out, and two must remain", {
  expect_message(
    x <- marginals_binary(c(a = 0.1, b = NA, c = 0.2)), "\"b\"",
    class = "harmpriority_message_arms"
  )
  expect_identical(x, marginals_binary(c(a = 0.1, c = 0.2)))
  expect_error(
    marginals_binary(cbind(a = 1:3 / 4)),
    class = "harmpriority_error_arms"
  )
  expect_error(
    marginals_binary(rep(0.5, 1001)),
    class = "harmpriority_error_limit"
  )
})
