capped_loss <- function(y) pmin(pmax(-y, 0), 1)

test_that("a fit that will be slow says how slow before it starts", {
  skip_if_not_installed("transport")
  slow <- rlang::catch_cnd(harm_priority(
    score ~ arm | group, six_cell_trial(), harm = capped_loss, draws = 1e6 - 2
  ))
  expect_s3_class(slow, "harmpriority_message_slow")
  expect_match(
    gsub("\\s+", " ", conditionMessage(slow)),
    "4,000,000 transport problems .* about [0-9.]+ (minutes|hours|days)"
  )
})

test_that("the time is that of the first problems", {
  laws <- crossing_laws()
  skip_if_not_installed("transport")
  solved <- 0
  slow <- function(from, to, least) {
    solved <<- solved + 1
    Sys.sleep(0.3)
  }
  expect_gte(time_transport(slow, laws, "higher"), 0.29)
  expect_equal(solved, 1)
  expect_equal(
    vapply(c(3.2, 119, 904, 9000), duration_text, ""),
    c("3 seconds", "120 seconds", "15 minutes", "2 hours")
  )
})

test_that("tiers that would go on to solve many problems say so", {
  skip_if_not_installed("transport")
  fit <- harm_priority(
    score ~ arm | group, six_cell_trial(), harm = capped_loss, draws = 5,
    seed = 1
  )
  expect_s3_class(
    rlang::catch_cnd(priority_tiers(fit, max_draws = 1e7)),
    "harmpriority_message_slow"
  )
})
