trial <- mixed_trial()
cutoff <- outcome_survival(10)
laws_of <- function(call, data = trial) {
  call$draws <- 0
  numbers_of(suppressMessages(eval(call, list(trial = data)))$marginals)
}
timed <- function(status) {
  bquote(harm_priority(Surv(time, .(status)) ~ arm, trial, cutoff))
}
right <- laws_of(timed(quote(died)))
offers_for <- function(status, name = "state") {
  trial[[name]] <- status
  error <- expect_refused(laws_of(timed(as.name(name)), trial), "must say")
  lapply(shown_calls(error), function(call) {
    suppressWarnings(laws_of(call, trial))
  })
}
died <- trial$died == 1

test_that("the one call offered never makes a censoring the event", {
  expect_identical(offers_for(ifelse(died, "Dead", "Living")), list(right))
  expect_identical(offers_for(ifelse(died, "Death", "Well")), list(right))
  expect_identical(offers_for((!died) * (1 + trial$cured), "CNSR"), list(right))
  lost <- ifelse(died, "Died", c("Living", "Lost to follow-up"))
  expect_identical(offers_for(lost), list(right))
})

test_that("where the data can't tell, each choice is listed", {
  reversed <- laws_of(timed(quote(1 - died)))
  expect_identical(offers_for(ifelse(died, "b", "a")), list(reversed, right))
})

test_that("an unknown or blank status stays missing", {
  known <- laws_of(timed(quote(died)), trial[-(1:6), ])
  words <- ifelse(died, "Dead", "Living")
  for (status in list(
    replace(trial$died, 1:6, 9), replace(words, 1:6, c("", "NA", "Unknown")),
    replace(words, 1:6, c(NA, ""))
  )) {
    expect_identical(offers_for(status), list(known))
  }
})

test_that("a competing event is never offered as a censoring", {
  kinds <- trial$died * (1 + trial$cured)
  trial$kinds <- factor(kinds)
  competing <- lapply(1:2, function(cause) {
    suppressWarnings(laws_of(bquote(harm_priority(
      Surv(time, kinds) ~ arm, trial, outcome_survival(10, cause = .(cause))
    )), trial))
  })
  expect_identical(offers_for(kinds), c(competing, list(right)))
})

test_that("a reversal is seen by labels, by name, and through a wrapper", {
  trial$CNSR <- trial$OS_CNSR <- trial$is_censored <- trial$alive <- 1 - died
  trial$survived <- ifelse(died, "No", "Yes")
  trial$flag <- structure(1 - died, label = "Status (1 = censored)")
  trial$st <- structure(2 - died, labels = c(Died = 1, Survived = 2))
  trial$ev <- structure(2 - died, labels = c(Event = 1, `No event` = 2))
  trial$word <- factor(ifelse(died, "Dead", "Living"))
  for (status in expression(
    OS_CNSR, is_censored, alive, survived, flag, st, ev, as.numeric(CNSR),
    as.logical(trial$CNSR), CNSR + 1, as.integer(word), factor(CNSR)
  )) {
    caught <- warnings_of(laws_of(timed(status), trial))
    expect_named(caught, "censoring")
    expect_identical(laws_of(shown_calls(caught[[1]])[[1]], trial), right)
  }
  trial$cens <- trial$not_censored <- trial$died
  for (status in expression(1 - CNSR, !alive, CNSR == 0, cens, not_censored)) {
    expect_identical(expect_silent(laws_of(timed(status), trial)), right)
  }
})

test_that("two kinds of event coded 1 and 2 are not read as one censoring", {
  trial$st <- structure(1 + died, labels = c(Relapse = 1, Death = 2))
  caught <- warnings_of(laws_of(timed(quote(st)), trial))
  expect_match(conditionMessage(caught$censoring), "cause =")
  expect_identical(
    laws_of(shown_calls(caught$censoring)[[1]], trial), laws_of(timed(1))
  )
})

test_that("the printout names the event, and counts it in each arm", {
  trial$st <- structure(trial$died, labels = c(Alive = 0, Dead = 1))
  counts <- table(trial$arm, trial$died)
  events <- paste(counts[, 2], "of", rowSums(counts), "on", rownames(counts))
  shown <- function(formula) {
    printed(harm_priority(formula, trial, cutoff, draws = 0))
  }
  expect_match(shown(Surv(time, st) ~ arm), "(st = Dead)", fixed = TRUE)
  expect_match(shown(Surv(time, died + 1) ~ arm), "died + 1 = 2", fixed = TRUE)
  for (formula in c(
    Surv(time, died == 1) ~ arm, Surv(time, died) ~ arm | each(site, cured)
  )) {
    expect_match(shown(formula), paste(events, collapse = ", "), fixed = TRUE)
  }
})
