test_that("long labels keep what tells them apart", {
  expect_equal(short_labels("abcdefghijklmnop", 11), "abcdefgh...")
  expect_equal(short_labels(c("{x} 5%", "a\nb", "")), c("{x} 5%", "a b", ""))
  long <- paste("Chemotherapy at a dose of", c(10, 25), "mg and then surgery")
  expect_equal(
    short_labels(long, 24), paste0("Chemotherapy ...", c(10, 25), " ...")
  )
  arms <- c("Placebo", "Xanomeline High Dose", "Xanomeline Low Dose")
  expect_equal(short_labels(arms, 14)[-1], c("...High ...", "...Low ..."))
  expect_equal(short_labels(arms[c(2, 2)], 14, arms), rep("...High ...", 2))
  codes <- paste0(strrep("x", 30), 1:2, strrep("y", 30))
  expect_equal(short_labels(codes, 10), c("xxx...1...", "xxx...2..."))
})

test_that("distinct labels stay distinct at any width", {
  set.seed(1)
  for (width in c(8, 11, 20)) {
    labels <- unique(replicate(80, {
      paste(sample(c("a", "b"), sample(30, 1), TRUE, c(9, 1)), collapse = "")
    }))
    expect_equal(anyDuplicated(short_labels(labels, width)), 0)
    expect_equal(anyDuplicated(fold_labels(labels, width)), 0)
  }
})

test_that("labels are wrapped before they are cut", {
  expect_equal(
    fold_labels(c("Ctr", "Xanomeline High Dose", "Pembrolizumab"), 10),
    c("Ctr", "Xanomeline\nHigh Dose", "Pembrolizumab")
  )
})

test_that("cells are named in words, and never alike", {
  expect_equal(cell_labels(c("all", "all"), c("A", "B")), c("A", "B"))
  expect_equal(cell_labels("2", "0"), "arm 0 in group 2")
  labels <- cell_labels(c("b in c", "c"), c("a", "a in b"))
  expect_equal(anyDuplicated(labels), 0)
})

test_that("estimated widths cover those of a real font", {
  text <- c("Pertuzumab", "HR+HER2-", "WWW", "illicit", "TDM1/P", "arm 10")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  ratio <- text_width(text) / (graphics::strwidth(text, "inches") * 72 / 12)
  expect_true(all(ratio > 1 & ratio < 1.6))
})
