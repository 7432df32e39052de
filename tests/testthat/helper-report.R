skip_without_pandoc <- function() {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("rmarkdown")
  testthat::skip_if_not(rmarkdown::pandoc_available("2.0"), "no pandoc")
}

# The text that a reader of a file sees, as one line.
read_document <- function(file, from = NULL) {
  text <- withr::local_tempfile(fileext = ".txt")
  rmarkdown::pandoc_convert(
    file, "plain", from, text, options = c("--wrap=none", "--columns=9999")
  )
  gsub("\\s+", " ", paste(readLines(text, encoding = "UTF-8"), collapse = " "))
}

read_markdown <- function(lines) {
  file <- withr::local_tempfile(fileext = ".md")
  writeLines(enc2utf8(lines), file, useBytes = TRUE)
  read_document(file, "markdown+tex_math_single_backslash")
}

report_text <- function(fit, policy = NULL, format = ".html", ...) {
  file <- withr::local_tempfile(fileext = format)
  read_document(harm_report(fit, file, policy, ...))
}

expect_phrases <- function(text, phrases) {
  missing <- phrases[!vapply(phrases, grepl, TRUE, text, fixed = TRUE)]
  testthat::expect_equal(missing, character())
}

# Labels that are also HTML, Markdown, TeX, R or a template.
marked_labels <- c(
  "<script>x()</script>", "**a** _b_ | [c](d)", "`r stop()` {stop()}",
  "1. $x$ \\(y\\) &amp; @z", "# 'q' -- \"w\"... \u00b5g"
)
