# A function as if it were typed in a workspace that holds these variables.
typed_with <- function(code, ...) {
  eval(substitute(code), list2env(list(...), parent = globalenv()))
}

holds_text <- function(object, text) {
  length(grepRaw(text, serialize(object, NULL), fixed = TRUE)) > 0
}

patients <- data.frame(id = paste0("PATIENT", 1:3), score = c(1, 2, 4))

test_that("a detached function works, and takes no identifiers along", {
  for (fun in typed_with(d = patients, k = 3, w = c(1, 3), sd = 2, list(
    function(y) {
      d <- pmax(-y, 0)
      d^2
    },
    function(y) vapply(y, function(d) d * k, 1),
    function(y) list(d = y)$d,
    function(y) y / sd(w) + sd,
    function(y) y / sd(d$score) + nrow(d),
    function(y, scale = max(d[, "score"])) y / scale,
    function(y) d[["score"]][findInterval(y, c(-5, 0, 5))],
    function(y) y * with(d, mean(score)),
    function(y) vapply(1:2, function(k) d$score[k] * y[k], 1),
    function(y) {
      w <- w / sum(w)
      w * y
    },
    function(y) {
      w[1] <- 0
      w * y
    },
    function(y) {
      if (anyNA(y)) k <- 0
      k * y
    },
    function(y) rlang::as_function(~ .x * k)(y)
  ))) {
    copy <- detach_function(fun)
    expect_false(holds_text(copy, "PATIENT"))
    opened <- unserialize(serialize(copy, NULL))
    expect_identical(opened(c(-2, 1)), fun(c(-2, 1)))
  }
})

test_that("helpers that call each other are detached too", {
  fun <- typed_with(d = patients, {
    halve <- function(y) if (all(abs(y) < 1)) y * nrow(d) else again(y / 2)
    again <- function(y) halve(y)
    function(y) halve(y)
  })
  copy <- detach_function(fun)
  expect_false(holds_text(copy, "PATIENT"))
  expect_identical(copy(-6), -2.25)
  expect_identical(detach_function(stats::ecdf(1:4))(3), 0.75)
})

test_that("a variable does not hide the function that a term calls", {
  formula <- typed_with(qlogis = "other", len ~ supp | I(qlogis(dose / 3) > 0))
  marginals <- read_trial(formula, ToothGrowth)
  expect_identical(locate_rows(marginals, data.frame(dose = 2:1))$group, 2:1)
})
