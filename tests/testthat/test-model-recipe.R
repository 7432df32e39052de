trial <- model_trial()

test_that("bases, offsets and constants are applied as predict() does", {
  knots <- c(40, 60)
  halve <- function(x) x / 2
  trial$`my age` <- trial$age
  trial$both <- cbind(trial$age, trial$lead)
  formulas <- list(
    score ~ arm * poly(age, 2) + offset(lead),
    score ~ arm + splines::ns(age, knots = knots) + scale(lead),
    score ~ arm + halve(`my age`) + I(arm == "a"):lead + cut(age, 0:5 * 20),
    score ~ 0 + arm * I(age - mean(age)) + relevel(factor(site), "south"),
    score ~ arm + both + I(lead > median(lead))
  )
  for (formula in formulas) {
    model <- lm(formula, trial, offset = age / 100)
    x <- marginals_model(model, trial, "arm")
    expected <- predict_arms(model, trial)
    expect_equal(x$law$mean, c(t(expected)))
    one <- predict_marginals(x, trial[7, ])
    expect_equal(one$marginals$law$mean, expected[7, ])
  }
})

test_that("a term that depends on other rows is never computed wrongly", {
  class <- "harmpriority_error_term"
  for (formula in list(score ~ arm + rank(age), score ~ arm + cut(age, 3))) {
    expect_error(marginals_model(lm(formula, trial), trial, arm), class = class)
  }
  centred <- lm(score ~ arm * I(age - mean(age)), trial)
  expect_error(marginals_model(centred, trial[1:99, ], arm), class = class)
})

test_that("covariates must be there, of the right type and level", {
  age <- trial$age
  model <- lm(score ~ arm + site + log(age), trial)
  apply_to <- function(data) marginals_model(model, data, "arm")
  class <- "harmpriority_error_column"
  expect_error(apply_to(trial[-3]), "\"age\"", class = class)
  linear <- lm(score ~ arm + age, trial)
  text <- within(trial, age <- as.character(age))
  expect_error(marginals_model(linear, text, arm), class = class)
  expect_error(
    apply_to(within(trial, site[2] <- "{east}")), "{east}",
    fixed = TRUE, class = "harmpriority_error_level"
  )
  expect_identical(
    apply_to(within(trial, site <- paste0(toupper(site), " ")))$law,
    apply_to(trial)$law
  )
})

test_that("a model that handles missing values keeps those rows", {
  trial$age[1:20] <- NA
  model <- lm(score ~ arm + is.na(age) + ifelse(is.na(age), 0, age), trial)
  x <- expect_silent(marginals_model(model, trial, "arm"))
  expect_equal(x$law$mean, c(t(predict_arms(model, trial))))
})

test_that("a term across a few rows is found among many", {
  trial <- model_trial(2000)
  trial$smoker <- as.integer(trial$lead > 0.5)
  for (clinic in list(rep(1:400, each = 5), rep(1:1000, 2), c(1:1998, 7, 8))) {
    trial$clinic <- clinic
    model <- lm(score ~ arm + ave(age, clinic), trial)
    expect_refused(marginals_model(model, trial, "arm"), "each row", "term")
  }
})

test_that("a member of a list is kept without the rest of it", {
  reference <- list(cut = 50, patients = paste0("PT", 1:99))
  model <- lm(score ~ arm + I(age > reference$cut), trial)
  x <- marginals_model(model, trial, "arm")
  expect_equal(x$law$mean, c(t(predict_arms(model, trial))))
  expect_false(holds_text(x, "PT77"))
})
