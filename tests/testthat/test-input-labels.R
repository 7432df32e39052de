test_that("spellings merge, with a message that lists them", {
  x <- c("drug", " Drug", "Drug\u00a0", "", NA, "{c}", "{C}", "  ", "NA", "N")
  expect_message(
    labels <- read_labels(x, "arm"), "\"drug\" as \"Drug\"",
    class = "harmpriority_message_merged"
  )
  expect_identical(labels$levels, c("Drug", "N", "NA", "{C}"))
  expect_identical(labels$code, c(1L, 1L, 1L, NA, NA, 4L, 4L, NA, 3L, 2L))
  expect_silent(read_labels(c(" a", "b "), "arm"))
  expect_message(read_labels(c(letters, LETTERS), "arm"), "and 16 more")
})

test_that("levels do not depend on the order of rows", {
  withr::local_seed(1)
  x <- c("b", "B", "a", "A ", "A", "Z", "\u00e9", "\xc9", "e\u0301")
  for (i in 1:20) {
    rows <- sample(length(x))
    labels <- suppressMessages(read_labels(x[rows], "x"))
    expect_identical(labels$levels, c("A", "B", "Z", "\u00e9"))
    expect_identical(labels$code, c(2L, 2L, 1L, 1L, 1L, 3L, 4L, 4L, 4L)[rows])
  }
})

test_that("each type has its own order", {
  levels_of <- function(x) read_labels(x, "x")$levels
  expect_identical(
    levels_of(addNA(factor(c("a", "z", NA), c("z", "m", "a")))), c("z", "a")
  )
  expect_identical(levels_of(c(1e5, 2, NaN, -0, 0)), c("0", "2", "100000"))
  expect_identical(levels_of(c(TRUE, NA, FALSE)), c("FALSE", "TRUE"))
  days <- c("2020-01-02", "2021-03-04")
  expect_identical(levels_of(as.Date(rev(days))), days)
  expect_identical(levels_of(as.POSIXct(rev(days), "UTC")), days)
  coded <- structure(c(3, 1, 2, 9), labels = c(Z = 1, A = 3), na_values = 9)
  expect_identical(levels_of(coded), c("Z", "2", "A"))
  expect_identical(levels_of(character()), character())
})

test_that("numbers that print alike stay apart, and are found again", {
  x <- c(0.1 + 0.2, 0.3)
  labels <- read_labels(x, "x")
  expect_identical(labels$levels, c("0.3", "0.30000000000000004"))
  expect_identical(match_labels(x, labels$levels), 2:1)
  expect_identical(match_labels(x[1], labels$levels), 2L)
  expect_identical(match_labels(x, "0.3"), c(1L, 1L))
})

test_that("matching is exact first, and loose only where it is unambiguous", {
  levels <- c("ab", "AB", "caf\u00e9", "100000")
  expect_identical(
    match_labels(c("AB", " ab", "Ab", "CAF\xc9", "1e+05", "", NA), levels),
    c(2L, 1L, NA, 3L, 4L, NA, NA)
  )
  expect_identical(match_labels(factor(c("AB", NA)), levels), c(2L, NA))
  expect_identical(match_labels(NULL, levels), integer())
})

test_that("crossed groups never share a label", {
  crossed <- cross_groups(list(
    a = read_labels(c("x / y", "x", "x", "x"), "a"),
    b = read_labels(c("z", "y / z", "w", "w"), "b")
  ))
  expect_identical(crossed$group, c(3L, 2L, 1L, 1L))
  expect_identical(
    crossed$groups, c("x / w", "\"x\" / \"y / z\"", "\"x / y\" / \"z\"")
  )
  expect_identical(crossed$values$b, c("w", "y / z", "z"))
})

test_that("crossing agrees with interaction(), dense or sparse", {
  withr::local_seed(2)
  for (width in c(2, 40)) {
    columns <- replicate(3, sample(width, 50, TRUE), simplify = FALSE)
    crossed <- cross_groups(lapply(columns, read_labels, "x"))
    both <- interaction(columns, drop = TRUE, lex.order = TRUE, sep = " / ")
    expect_identical(crossed$group, as.integer(both))
    expect_identical(crossed$groups, levels(both))
  }
})

test_that("case is kept under I(), and where nothing else tells labels apart", {
  genes <- c("AA", "Aa", "aa")
  for (x in list(genes, factor(genes, genes), c(" AA", "Aa", "aa"))) {
    expect_identical(expect_silent(read_labels(x, "x"))$levels, genes)
  }
  expect_message(read_labels(c("Drug", "drug"), "x"), "tolower")
  expect_message(read_labels(c(genes, "B"), "x"), "I()", fixed = TRUE)
  expect_length(read_labels(I(factor(c(genes, "B"))), "x")$levels, 4)
  expect_identical(match_labels(I(c("b", " B")), c(genes, "B")), c(NA, 4L))
  rates <- matrix(1:8 / 10, 4, dimnames = list(c(genes, "B"), NULL))
  expect_identical(marginals_binary(rates)$cells$groups, rownames(rates))
})

test_that("a label that first comes late in a long column is found", {
  for (last in list(c("a", NA), c(0, NA), as.Date(c("2001-01-01", NA)))) {
    common <- if (is.character(last)) "b" else last[1] + 1
    labels <- read_labels(c(rep(common, 2e4), last), "x")
    expect_identical(labels$code, c(rep(2L, 2e4), 1L, NA))
  }
})
