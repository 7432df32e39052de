test_that("each subgroup is estimated as it would be alone", {
  withr::local_seed(1)
  data <- cluster_trial()
  for (type in design_outcomes()) {
    fit <- fit_design(type, arm | each(sex, Stage = stage), data, draws = 3000)
    alone <- list(
      fit_design(type, arm | sex, data, draws = 0),
      fit_design(type, arm | stage, data, draws = 0)
    )
    table <- tidy(fit, "frechet")
    columns <- c("arm", "best_arm", "n", "mean", "gain", "harm")
    expect_equal(
      as.list(table[columns]),
      as.list(do.call(rbind, lapply(alone, tidy, "frechet"))[columns])
    )
    spread <- function(fit) apply(mean_draws(fit, 3000), 1, sd)
    expect_lt(max(abs(spread(fit) / unlist(lapply(alone, spread)) - 1)), 0.08)
  }
  expect_identical(
    unique(table$group), c("sex: F", "sex: M", paste("Stage:", 1:3))
  )
  expect_identical(table$variable, rep(c("sex", "Stage"), c(4, 6)))
  expect_match(printed(fit), "Patients: 240 in 10 cells")
  expect_match(printed(fit), "of 120 on A")
})

test_that("a binary cell keeps its Beta posterior", {
  data <- data.frame(
    arm = c("A", "B"), sex = rep(c("F", "M"), each = 2),
    old = rep(c(TRUE, FALSE), each = 4), yes = c(0, 3, 2, 1, 0, 4, 1, 1), no = 2
  )
  fit <- harm_priority(
    cbind(yes, no) ~ arm | each(sex, old), data, outcome_binary(c(0.5, 2)),
    seed = 1
  )
  rates <- mean_draws(fit, 5000)
  expect_gt(ks.test(rates[1, ], "pbeta", 0.5, 6)$p.value, 0.01)
  expect_gt(ks.test(rates[2, ], "pbeta", 7.5, 6)$p.value, 0.01)
  expect_identical(fit$marginals$cells$patients, 28)
})

test_that("draws are correlated as the subgroups' means are", {
  withr::local_seed(2)
  data <- cluster_trial(12, 50)
  data$old <- xor(data$sex == "F", runif(600) < 0.2)
  groups <- with(data, list(sex == "F", sex == "M", !old, old))
  for (type in design_outcomes()[c("binary", "empirical", "normal")]) {
    fit <- fit_design(type, arm | each(sex, old), data, draws = 4000)
    y <- eval(type[[1]], data)
    residuals <- mapply(function(inside, arm) {
      inside <- inside & data$arm == arm
      inside * (y - mean(y[inside]))
    }, rep(groups, each = 2), c("A", "B"))
    expected <- cov2cor(crossprod(residuals))
    expect_gt(expected[1, 7], 0.7)
    expect_lt(max(abs(cor(t(mean_draws(fit, 4000))) - expected)), 0.06)
  }
})

test_that("clusters weigh every subgroup alike", {
  withr::local_seed(3)
  data <- cluster_trial()
  data$copy <- data$sex
  # A variable's missing values must not renumber the clusters of the others.
  data$part <- ifelse(data$school > 2, "in", NA)
  fit <- suppressMessages(harm_priority(
    y ~ arm | each(part, sex, copy), data,
    cluster = school, draws = 50, seed = 1
  ))
  alone <- harm_priority(y ~ arm | sex, data, cluster = school, seed = 1)
  expect_equal(mean_draws(fit, 50)[3:6, ], mean_draws(alone, 50))
  expect_equal(mean_draws(fit, 50)[7:10, ], mean_draws(alone, 50))
  rows <- fit$marginals$rows
  expect_setequal(rows$cluster[rows$cell <= 2], 3:12)
})

test_that("a missing subgroup costs a patient that variable alone", {
  withr::local_seed(4)
  data <- cluster_trial()
  data$sex[1:30] <- NA
  data$stage[28:35] <- NA
  formula <- good ~ arm | each(sex, stage)
  expect_message(
    fit <- harm_priority(formula, data, draws = 0),
    "sex in 30 rows; stage in 8", class = "harmpriority_message_dropped"
  )
  table <- tidy(fit, "cate")
  expect_equal(rowsum(table$n, table$variable)[, 1], c(sex = 210, stage = 232))
  expect_match(printed(fit), "Patients: 237 in")
  expect_refused(
    harm_priority(formula, data, na.action = na.fail), "sex", "missing"
  )
  data$sex <- NA
  expect_refused(harm_priority(formula, data), "sex in rows 1", "data")
})

test_that("subsets, counts and an absent arm reach each variable", {
  data <- data.frame(
    arm = c("A", "B", "C", "B", "C", "A"),
    sex = c("F", "F", "M", "M", "F", "M"),
    site = c(NA, 1, 1, 2, 2, 2), y = c(1, 0, 1, 1, 0, 1), times = 2:7
  )
  fit <- suppressMessages(harm_priority(
    y ~ arm | each(site, sex), data, counts = times, subset = -6, draws = 0
  ))
  table <- tidy(fit, "cate")
  expect_identical(table$arm, c("B", "C", "B", "C", "A", "B", "C", "B", "C"))
  expect_equal(table$n, c(3, 4, 5, 6, 2, 3, 6, 5, 4))
})

test_that("genotypes that differ by case are not merged in silence", {
  withr::local_seed(7)
  data <- cluster_trial()
  data$gene <- c("CC", "Cc", "TT")[data$stage]
  data$gene[1:20] <- "cc"
  warning <- expect_warning(
    suppressMessages(harm_priority(y ~ arm | each(sex, gene), data, draws = 0)),
    class = "harmpriority_warning_case"
  )
  expect_match(conditionMessage(warning), "each(sex, I(gene))", fixed = TRUE)
})

test_that("a policy needs groups that do not overlap", {
  withr::local_seed(5)
  data <- cluster_trial(effect = 1)
  fit <- harm_priority(good ~ arm | each(sex, stage), data, draws = 100)
  expect_refused(harm_policy(fit, 0.1), "do not overlap", "design")
  expect_refused(harm_frontier(fit), "do not overlap", "design")
  one <- harm_priority(good ~ arm | each(sex), data, draws = 0)
  expect_identical(unique(tidy(one)$group), c("sex: F", "sex: M"))
  plain <- harm_priority(good ~ arm | sex, data, draws = 0)
  expect_identical(
    predict(harm_policy(one, 0.1, "A"), data),
    predict(harm_policy(plain, 0.1, "A"), data)
  )
})

test_that("each() is refused where it has no clear meaning", {
  withr::local_seed(6)
  data <- cluster_trial()
  formulas <- c(
    y ~ arm | each(), y ~ each(arm), y ~ arm | each(sex) + stage,
    y ~ arm | each(sex + stage), y ~ arm | each("sex", "stage"),
    y ~ arm | each(sex, ), y ~ arm | each(sex, sex), y ~ arm + each(sex)
  )
  for (formula in formulas) {
    expect_refused(harm_priority(formula, data), "each", "formula")
  }
  expect_refused(harm_priority(y ~ arm | each(sex, age), data), "age")
  expect_refused(harm_priority(y ~ arm | each(sex, time), data), "continuous")
  data$first <- "b: c"
  data$second <- "c"
  expect_refused(
    harm_priority(y ~ arm | each(a = first, `a: b` = second), data), "labelled"
  )
  error <- expect_refused(
    harm_priority(Surv(time, failed) ~ arm | each(sex, stage), data), "horizon"
  )
  expect_identical(error$fix[[2]][[3]], quote(arm | each(sex, stage)))
})
