# Every column of every data set is read as an outcome. Only what truly meets a
# rule may get its warning.

# Without the cost of wording the warnings.
rules_met <- function(formula, data, outcome = NULL) {
  trial <- suppressMessages(read_trial_data(formula, data, outcome))
  marginals <- suppressWarnings(
    estimate_marginals(trial, new_estimator(trial$outcome, "posterior"))
  )
  context <- c(trial$context, list(marginals = marginals, better = "higher"))
  rules <- Filter(function(rule) "formula" %in% rule$steps, input_rules())
  names(Filter(function(rule) !is.null(rule$check(context)), rules))
}

alarms_in <- function(data) {
  data <- utils::head(as.data.frame(data), 3000)
  data <- Filter(function(x) is.atomic(x) && is.null(dim(x)), data)
  levels <- lengths(lapply(data, function(x) unique(x[!is.na(x)])))
  readable <- vapply(data, is.numeric, NA) | levels == 2 |
    vapply(data, is.ordered, NA)
  arms <- c(names(data)[levels %in% 2:6], ".arm")
  data$.arm <- as.integer(seq_len(nrow(data)) > nrow(data) / 2)
  kinds <- lapply(names(which(readable)), function(y) {
    formula <- rlang::new_formula(as.name(y), as.name(setdiff(arms, y)[1]))
    tryCatch(rules_met(formula, data), harmpriority_error = function(e) NULL)
  })
  unique(unlist(kinds))
}

# The names of the data sets that get each warning.
alarms_among <- function(sets) {
  kinds <- lapply(Filter(is.data.frame, sets), alarms_in)
  lapply(split(rep(names(kinds), lengths(kinds)), unlist(kinds)), sort,
    method = "radix"
  )
}

package_data <- function(package) {
  as.list(getNamespaceInfo(package, "lazydata"))
}

test_that("the data sets of base R raise no false alarm", {
  skip_if_hurried()
  # In the two prior cases, arms that all but tie do change places.
  expect_identical(alarms_among(package_data("datasets")), list(
    better = "swiss", prior = c("beaver1", "infert"), repeated = "Theoph"
  ))
})

test_that("those of survival raise none", {
  skip_if_hurried()
  skip_if_not_installed("survival")
  sets <- package_data("survival")
  alarms <- alarms_among(sets)
  expect_named(alarms, c("better", "repeated"))
  for (data in sets[alarms$better]) {
    expect_setequal(data$death, 0:1)
  }
  for (data in sets[alarms$repeated]) {
    expect_gt(anyDuplicated(data$id), 0)
  }
  for (case in list(
    c(Surv(time, status) ~ trt, "veteran"), c(Surv(time, status) ~ sex, "lung"),
    c(Surv(time, status) ~ x, "aml"), c(Surv(futime, fustat) ~ rx, "ovarian"),
    c(Surv(rfstime, status) ~ hormon, "gbsg"),
    c(Surv(futime, death) ~ trt, "myeloid"),
    c(Surv(rtime, recur) ~ chemo, "rotterdam")
  )) {
    data <- sets[[case[[2]]]]
    expect_length(rules_met(case[[1]], data, outcome_survival(20)), 0)
  }
})

test_that("those of MASS raise none", {
  skip_if_hurried()
  skip_if_not_installed("MASS")
  expect_identical(alarms_among(package_data("MASS")), list(
    better = c("road", "snails"), prior = "beav1",
    repeated = c("OME", "bacteria", "biopsy", "epil"),
    table = c("housing", "snails")
  ))
  formula <- Surv(time, cens) ~ treat
  expect_length(rules_met(formula, MASS::gehan, outcome_survival(20)), 0)
})

test_that("real trials raise none in their own analyses", {
  skip_if_not_installed("haven")
  env <- new.env()
  for (file in c(
    paste0(c("IST", "opt", "prostate", "strep_tb"), ".rda"),
    "AchievementAwardsRCT.RData"
  )) {
    load(trial_path(file), env)
  }
  env$times <- haven::read_xpt(trial_path("adtte.xpt"))
  env$scores <- haven::read_xpt(trial_path("adcibc.xpt"))
  env$votes <- utils::read.csv(
    trial_path("GerberGreenLarimer_APSR_2008_social_pressure.csv.gz"),
    nrows = 5e4
  )
  for (call in expression(
    harm_priority(pCR ~ Arm..short.name. | Receptor.Subtype, read_ispy2_rows()),
    harm_priority(cd420 ~ arms | strat, read_actg()),
    harm_priority(Surv(days, cens) ~ arms, read_actg(), outcome_survival(900)),
    harm_priority(Preg.ended...37.wk ~ Group | Clinic, opt, NULL, "lower"),
    harm_priority(Birthweight ~ Group | Clinic, opt),
    harm_priority(rad_num ~ arm | baseline_condition, strep_tb),
    harm_priority(improved ~ arm | baseline_condition, strep_tb),
    harm_priority(Surv(AVAL, 1 - CNSR) ~ TRTP, times, outcome_survival(60)),
    harm_priority(
      AVAL ~ TRTP | AGEGR1, scores, NULL, "lower",
      subset = AVISITN == 24 & ANL01FL == "Y" & EFFFL == "Y"
    ),
    harm_priority(voted ~ treatment | sex, votes),
    harm_priority(
      Bagrut_status ~ treated | sex, AchievementAwardsRCT, subset = year == 2001
    ),
    harm_priority(
      Surv(dtime, status != "alive") ~ rx, prostate, outcome_survival(60)
    ),
    harm_priority(ISC14 ~ interaction(RXASP, RXHEP), IST, NULL, "lower"),
    harm_priority(OCCODE ~ RXASP | RCONSC, IST, subset = OCCODE %in% 1:4)
  )) {
    call$draws <- 0
    kinds <- names(warnings_of(eval(call, env)))
    expect_true(all(kinds == "small_cell"), label = deparse1(call))
  }
})
