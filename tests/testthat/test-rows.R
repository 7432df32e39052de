test_that("rows keep nothing of the data's order, nor its other columns", {
  trial <- mixed_trial()
  trial$patient <- sprintf("PT%04d", seq_len(nrow(trial)))
  for (case in every_outcome()) {
    read <- function(data) read_trial(case[[1]], data, case[[2]])$rows
    rows <- read(trial)
    expect_identical(read(trial[rev(seq_len(nrow(trial))), ]), rows)
    expect_equal(as.vector(rowsum(rows$count, rows$cell)), rows$cells$n)
    expect_equal(anyDuplicated(data.frame(rows$cell, rows$values)), 0)
    expect_length(grepRaw("PT0", serialize(rows, NULL)), 0)
  }
  expect_output(print(rows), "240 patients")
})

test_that("an estimator gives stacked versions the laws that each has alone", {
  withr::local_seed(1)
  trial <- mixed_trial()
  for (case in every_outcome()) {
    marginals <- read_trial(case[[1]], trial, case[[2]], weights = w)
    rows <- marginals$rows
    count <- cbind(rows$count * stats::rpois(length(rows$cell), 1), rows$count)
    means <- function(count) {
      stacked <- stack_rows(rows, count)
      law <- estimate_laws(marginals$estimator, stacked)$law
      law_means(law, stacked$cells$group)
    }
    expect_equal(
      means(count),
      c(means(count[, 1, drop = FALSE]), cell_means(marginals)$mean)
    )
  }
  expect_output(print(marginals$estimator), "survival")
})

test_that("observed means owe nothing to the prior", {
  fit <- fit_counts(c(0, 3), 4, draws = 0)
  expect_equal(observed_means(fit$marginals), c(0, 0.75))
})
