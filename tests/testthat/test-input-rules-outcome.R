fit_of <- function(...) harm_priority(..., estimate = "empirical", draws = 0)
pasted <- function(code, at = 1, env = parent.frame()) {
  caught <- warnings_of(code)
  expect_length(caught, 1)
  call <- shown_calls(caught[[1]])[[at]]
  expect_length(warnings_of(fit <- eval(call, env)), 0)
  fit
}
arm <- rep(c("control", "active"), c(34, 71))
pcr <- rep(c(-1, 0, 1, 0, 1), c(5, 22, 7, 42, 29))

test_that("without its unknowns an outcome has the right rates", {
  for (y in list(
    pcr, paste0(pcr, " "), replace(pcr, pcr < 0, 99),
    structure(replace(pcr, pcr < 0, 2), labels = c(`Not done` = 2))
  )) {
    fit <- pasted(harm_priority(y ~ arm, estimate = "empirical", draws = 0))
    expect_equal(tidy(fit, "frechet")$mean, c(29 / 71, 7 / 29))
  }
})

test_that("an unknown category keeps no share of the prior", {
  labels <- c("poor", "good", "Unknown")
  code <- c(3, 1, 2)[pcr + 2]
  scale <- outcome_ordinal()
  right <- read_trial(ordered(labels[code], labels[1:2]) ~ arm, NULL, scale) |>
    suppressMessages()
  for (y in list(
    ordered(code, 1:3, labels), structure(code, labels = setNames(1:3, labels))
  )) {
    fit <- pasted(harm_priority(y ~ arm, outcome = scale, draws = 0))
    expect_same_trial(fit$marginals, right)
  }
})

test_that("values that are stated to be amounts are left alone", {
  change <- pcr
  expect_silent(fit_of(change ~ arm))
  expect_silent(fit_of(pcr ~ arm, outcome = outcome_empirical()))
  expect_silent(fit_of(structure(pcr, labels = c(Worse = -1)) ~ arm))
})

test_that("a binary outcome with a code is never offered as amounts", {
  fit <- run_shown_call(harm_priority(
    pcr ~ arm, outcome = outcome_binary(), estimate = "empirical", draws = 0
  ))
  expect_equal(tidy(fit, "frechet")$mean, c(29 / 71, 7 / 29))
})

test_that("rounded or unweighted proportions are offered as counts", {
  rates <- data.frame(arm = c("A", "A", "B", "B"), r = c(9, 4, 2, 5), n = 13)
  right <- read_trial(cbind(r, n - r) ~ arm, rates)
  rates$p <- round(rates$r / rates$n, 2)
  fit <- pasted(harm_priority(p ~ arm, rates, weights = n, draws = 0))
  expect_same_trial(fit$marginals, right)
  fit <- pasted(harm_priority(I(r / n) ~ arm, rates, draws = 0))
  expect_same_trial(fit$marginals, right)
})

test_that("the stroke trial's codes for unknown are both offered", {
  load(trial_path("IST.rda"))
  scale <- outcome_ordinal()
  fit <- pasted(
    harm_priority(OCCODE ~ RXASP, IST, outcome = scale, draws = 0), at = 2
  )
  expect_same_trial(
    fit$marginals,
    read_trial(OCCODE ~ RXASP, IST, scale, subset = OCCODE %in% 1:4)
  )
})
