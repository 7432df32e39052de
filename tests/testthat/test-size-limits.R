test_that("requests past a limit are refused, with advice", {
  refused <- function(code, pattern) {
    expect_error(code, pattern, class = "harmpriority_error_limit")
  }
  refused(fit_ispy2(draws = 2e9), "1,000,000,000")
  refused(fit_counts(rep(1, 5002), 9, rep(1:2501, 2)), "marginals_model")
  refused(priority_tiers(fit_ispy2(draws = 1), max_draws = 1e10), "max_draws")
  refused(simulate_recovery(fit_ispy2(draws = 0), replicates = 1e8), "fewer")
  many <- data.frame(y = 1:4002, arm = 1:2)
  skip_if_not_installed("transport")
  refused(
    harm_priority(y ~ arm, many, harm = function(y) sqrt(pmax(-y, 0))),
    "Round the outcome"
  )
})

test_that("the refusal comes before the memory, under a cap of 1.5 GB", {
  skip_if_hurried()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(lines = deparse(quote({
    library(harmpriority)
    formula <- cbind(pcr, n - pcr) ~ arm | subtype
    wide <- harm_priority(
      marginals_binary(matrix(seq(0, 1, length.out = 1e6), 1000))
    )
    rows <- data.frame(
      y = seq_len(2.1e6), arm = 1:2, group = rep(1:21000, each = 100)
    )
    attempts <- alist(
      harm_priority(formula, ispy2, draws = 1e12),
      rank_draws(harm_priority(formula, ispy2, draws = 7.2e6)),
      harm_bounds(wide),
      harm_sensitivity(wide, odds_ratio = 1:1000),
      harm_priority(y ~ arm, rows),
      harm_priority(y > 5 ~ arm | factor(group), rows),
      harm_priority(y > 5 ~ group, rows),
      simulate_recovery(harm_priority(formula, ispy2), replicates = 1e9)
    )
    for (attempt in attempts) {
      writeLines(
        tryCatch(class(eval(attempt)), error = function(e) class(e)[1])
      )
    }
  })))
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  command <- paste(
    "ulimit -v 1500000; OPENBLAS_NUM_THREADS=1", rscript, shQuote(script)
  )
  classes <- system2(
    "sh", c("-c", shQuote(command)), stdout = TRUE, stderr = FALSE
  )
  expect_equal(classes, rep("harmpriority_error_limit", 8))
})
