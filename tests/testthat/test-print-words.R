test_that("scores have plain labels, which keep a name that the user chose", {
  expect_equal(
    score_labels(c("cate", "frechet", "weak", "cate")),
    c(
      cate = "Gain alone", frechet = "No assumption", weak = "weak",
      cate = "Gain alone"
    )
  )
  classes <- read_dependence(
    list(dep_odds_ratio(), dep_gaussian(0.5), frechet = dep_odds_ratio(2)), "x"
  )
  expect_equal(
    unname(score_labels(names(classes), classes)),
    c(
      "Non-negative dependence", "Correlation at least 0.5",
      "frechet (odds ratio at least 2)"
    )
  )
  expect_equal(anyDuplicated(score_labels(c("Gain alone", "cate"))), 0)
})

test_that("the sentence on chance turns at 0.05, and its figure agrees", {
  expect_null(evidence_sentence(NULL))
  expect_null(evidence_sentence(NA_real_))
  expect_match(evidence_sentence(0.05), "could .*p = 0.05.* may be noise")
  expect_match(evidence_sentence(0.0499), "unlikely .*p = 0.049")
  expect_match(evidence_sentence(0), "p < 0.001")
})
