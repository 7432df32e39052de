test_that("text is repaired to composed UTF-8 in any locale", {
  declared <- "caf\xe9"
  Encoding(declared) <- "latin1"
  bytes <- "caf\xc3\xa9"
  Encoding(bytes) <- "bytes"
  given <- c(
    "caf\xe9", declared, "caf\xc3\xa9", bytes, "cafe\u0301",
    "\ufeff caf\u00e9\u00a0", "\tcaf\u00e9\r\n", "\xef\xbb\xbfcaf\xe9\xa0"
  )
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::local_locale(LC_CTYPE = locale)
    expect_identical(clean_text(c(given, NA)), c(rep("caf\u00e9", 8), NA))
    # The last byte of this letter is that of a Latin-1 no-break space.
    expect_identical(clean_text("voil\xc3\xa0"), "voil\u00e0")
    expect_identical(clean_text("a\x96b"), "a\u2013b")
    expect_identical(clean_text("q\u0301 \u0438\u0306"), "q\u0301 \u0439")
    expect_identical(fold_case("\uff21\uff52\uff4d\uff11"), "arm1")
    expect_true(validUTF8(clean_text("\x81")))
    expect_identical(
      fold_case(c("I\u00c9\u0141", "\u0391\u03c2", "\u0416\u0401", NA)),
      c("i\u00e9\u0142", "\u03b1\u03c3", "\u0436\u0451", NA)
    )
  }
})

test_that("the table of cases agrees with the system's", {
  skip_if_not(l10n_info()$`UTF-8` && tolower("\u0141\u1ea0") == "\u0142\u1ea1")
  capitals <- gsub("[\u03c2\u00a0\uff00-\uffff]", "", cases$upper)
  expect_identical(fold_case(capitals), tolower(capitals))
})

test_that("letters with several accents are composed, in any order", {
  x <- c("Vi\u1ec7t", "Vie\u0323\u0302t", "Vie\u0302\u0323t", "VI\u1ec6T")
  read <- suppressMessages(read_labels(c(x, "Lao"), "x"))
  expect_identical(read$levels, c("Lao", x[1]))
})

test_that("labels that differ by more than case stay apart", {
  x <- c("Ma\u00dfe", "Masse", "m\u00b2", "m2", "\u2161", "II", "\u0130", "i")
  expect_length(read_labels(x, "x")$levels, 8)
})
