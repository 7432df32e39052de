test_that("words for an event and for its absence are told apart", {
  events <- c(
    "Died", "dead - unknown cause", "1_Death", "Non-cancer death", "Event",
    "Death without relapse", "not censored", "uncensored", "Did not survive"
  )
  others <- c(
    "Living", "Survived", "No event", "relapse-free", "is_censored", "none",
    "not dead", "Alive without progression", "isAlive", "No adverse event"
  )
  open <- c("status", "cens", "survival_status", "Alive with relapse", "2", NA)
  expect_identical(event_sense(events), rep(1, length(events)))
  expect_identical(event_sense(others), rep(0, length(others)))
  expect_true(all(is.na(event_sense(open))))
})

test_that("a poor outcome is not an unknown one", {
  expect_true(all(means_unknown(
    c("Unknown", "NOT DONE", "Don't know", "NE", "9 = not evaluable", "?")
  )))
  expect_false(any(means_unknown(
    c("No response", "None", "Not improved", "Unknown cause of death", "N")
  )))
})
