test_that("the order of rows changes nothing, to the last bit", {
  trial <- mixed_trial()
  shuffled <- trial[withr::with_seed(1, sample(nrow(trial))), ]
  for (case in every_outcome()) {
    expect_identical(
      read_trial(case[[1]], shuffled, case[[2]]),
      read_trial(case[[1]], trial, case[[2]])
    )
    expect_identical(
      read_trial(case[[1]], shuffled, case[[2]], w),
      read_trial(case[[1]], trial, case[[2]], w)
    )
  }
})

test_that("a corrected call keeps the user's other arguments", {
  study <- two_arms(c("ill", "well"))
  shown <- function(code) expect_refused(code, kind = "outcome")$fix
  expect_identical(
    shown(harm_priority(y ~ arm, study, better = "lower", subset = y != "")),
    quote(harm_priority(
      y ~ arm, data = study, better = "lower", subset = y != "",
      outcome = outcome_binary(event = "well")
    ))
  )
  wrapper <- function(...) harm_priority(...)
  expect_identical(shown(wrapper(y ~ arm, study))$data, quote(data))
  expect_identical(
    shown(do.call(harm_priority, list(y ~ arm, study)))$data, quote(data)
  )
})

# The same trial, clean and as people type it.
clean_trial <- function() {
  trial <- mixed_trial(120)[c("arm", "site", "cured", "score")]
  trial$site[trial$site == "North"] <- "Z\u00fcrich"
  trial
}

typed_trial <- function() {
  trial <- clean_trial()
  trial$cured <- c("No", "Yes")[trial$cured + 1]
  trial$cured[1:9] <- toupper(trial$cured[1:9])
  trial$arm[5:14] <- paste0(" ", tolower(trial$arm[5:14]))
  trial$site[10:29] <- paste0(trial$site[10:29], "\u00a0")
  trial$site[30:39] <- sub("\u00fc", "\u00dc", trial$site[30:39])
  trial[c(1:60, NA, 61:120, NA), ]
}

expect_as_clean <- function(data) {
  for (formula in c(cured ~ arm | site, score ~ arm | site)) {
    fit <- function(x) {
      suppressMessages(harm_priority(formula, x, draws = 50, seed = 1))
    }
    saved <- fit(data)
    clean <- fit(clean_trial())
    testthat::expect_identical(as.data.frame(saved), as.data.frame(clean))
    testthat::expect_identical(rank_summary(saved), rank_summary(clean))
  }
}

test_that("a CSV file gives the clean result in any encoding and locale", {
  skip_on_cran()
  trial <- typed_trial()
  trial[is.na(trial)] <- ""
  lines <- c("arm,site,cured,score", do.call(paste, c(trial, sep = ",")))
  text <- paste0(lines, "\r\n", collapse = "")
  path <- withr::local_tempfile(fileext = ".csv")
  files <- list(
    charToRaw(text), charToRaw(paste0("\ufeff", text)),
    iconv(text, "UTF-8", "latin1", toRaw = TRUE)[[1]],
    charToRaw(gsub("\u00fc", "u\u0308", text))
  )
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::local_locale(LC_CTYPE = locale)
    for (bytes in files) {
      writeBin(bytes, path)
      expect_as_clean(utils::read.csv(path, colClasses = "character"))
    }
    writeBin(files[[2]], path)
    expect_as_clean(utils::read.csv(path))
  }
})

test_that("a spreadsheet gives the clean result", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(typed_trial(), path)
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::local_locale(LC_CTYPE = locale)
    expect_as_clean(readxl::read_xlsx(path))
    expect_as_clean(readxl::read_xlsx(path, col_types = "text"))
  }
})

test_that("SPSS and Stata files give the clean result", {
  skip_if_not_installed("haven")
  trial <- typed_trial()
  trial$site[is.na(trial$site)] <- ""
  trial$arm <- haven::labelled(
    match(trimws(tolower(trial$arm)), c("control", "high", "low")),
    c(Control = 1L, High = 2L, Low = 3L)
  )
  stata <- withr::local_tempfile(fileext = ".dta")
  haven::write_dta(trial, stata)
  trial <- trial[c(seq_len(nrow(trial)), 1), ]
  trial$cured <- haven::labelled_spss(
    c(2 - (tolower(utils::head(trial$cured, -1)) == "yes"), 9),
    c(Yes = 1, No = 2, Unknown = 9), na_values = 9
  )
  trial$score <- haven::labelled_spss(
    c(utils::head(trial$score, -1), 999), na_range = c(900, 999)
  )
  spss <- withr::local_tempfile(fileext = ".sav")
  haven::write_sav(trial, spss)
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    withr::local_locale(LC_CTYPE = locale)
    expect_as_clean(haven::read_dta(stata))
    expect_as_clean(haven::read_sav(spss, user_na = TRUE))
  }
})
