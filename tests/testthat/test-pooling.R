test_that("pooling is none, partial or a prior", {
  plain <- fit_ispy2(draws = 0)
  expect_identical(
    fit_ispy2(draws = 0, pooling = "none")$marginals, plain$marginals
  )
  expect_identical(
    fit_ispy2(draws = 0, pooling = "partial")$marginals,
    fit_ispy2(draws = 0, pooling = pooling_prior(1, 0.5))$marginals
  )
  for (pooling in list("full", TRUE, NULL, c("none", "partial"), list())) {
    expect_refused(fit_ispy2(pooling = pooling), "pooling_prior", "argument")
  }
  expect_refused(pooling_prior(-1), "`arm`", "argument")
  expect_refused(pooling_prior(1, 11), "`interaction`", "argument")
  expect_refused(pooling_prior(0, 0), "both be 0", "argument")
})

test_that("printouts name the prior, and the cost of pooling", {
  expect_match(printed(pooling_prior(2, 0.25)), "2 for arms and 0.25 for")
  text <- printed(fit_ispy2(pooling = "partial", draws = 200))
  expect_match(text, "partially pooled, with prior scales of 1 .* 0.5")
  expect_match(text, "underrates an arm that works in one group alone")
})

test_that("what can't be pooled is refused by name", {
  trial <- six_cell_trial()
  refused <- function(pattern, formula, ...) {
    expect_refused(
      harm_priority(formula, trial, ..., pooling = "partial"), pattern,
      "pooling"
    )
  }
  refused("outcome_ordinal", grade ~ arm)
  refused("outcome_empirical.*outcome_normal", score ~ arm)
  refused("outcome_survival", Surv(time, event) ~ arm, outcome_survival(5))
  refused("cluster", good ~ arm, cluster = id)
  refused("each", good ~ arm | each(group, id > 9))
  refused("estimate", good ~ arm, estimate = "empirical")
  refused("prior", good ~ arm, outcome_binary(prior = c(2, 2)))
  refused("no cell has any spread", 0 * score ~ arm, outcome_normal())
})

test_that("too many cells or arms are refused", {
  many <- function(arms, groups) {
    trial <- expand.grid(arm = seq_len(arms), group = seq_len(groups), y = 0:1)
    harm_priority(y ~ arm | factor(group), trial, pooling = "partial")
  }
  expect_refused(many(2, 2501), "5,002 cells to pool", "limit")
  expect_refused(many(101, 1), "101 arms to pool", "limit")
})

test_that("the test of no effect and a guarantee rest on the unpooled counts", {
  pooled <- fit_ispy2(pooling = "partial", draws = 200)
  plain <- fit_ispy2(draws = 200)
  expect_identical(glance(pooled)$p_no_effect, glance(plain)$p_no_effect)
  policy <- harm_policy(pooled, 0.05, "Ctr", guarantee = 0.9)
  expect_true(policy$guarantee$exact)
  expect_equal(
    tidy(policy), tidy(harm_policy(plain, 0.05, "Ctr", guarantee = 0.9))
  )
})
