test_that("random punctuation comes back from pandoc as typed", {
  skip_without_pandoc()
  withr::local_seed(1)
  symbols <- c(intToUtf8(c(33:64, 91:96, 123:126), TRUE), "a", "\u00e9")
  labels <- c(marked_labels, replicate(
    60, paste(sample(symbols, 6, replace = TRUE), collapse = "")
  ))
  blocks <- list(
    unlist(lapply(labels, markdown_paragraph)),
    unlist(lapply(labels, markdown_heading)),
    markdown_list(labels),
    markdown_table(list(label = labels, x = seq_along(labels)), "A table.")
  )
  for (lines in blocks) {
    expect_phrases(read_markdown(lines), labels)
  }
})

test_that("a line break in a label cannot start a block", {
  expect_equal(markdown_text("a\n\nb\r"), "a  b")
})
