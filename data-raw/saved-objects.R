# Saves an object of each class in the current format, with what is read from
# it, for later versions to open. Run it once for a new format version, with the
# package installed. The file of a released format must never change.
helpers <- new.env(parent = asNamespace("harmpriority"))
invisible(testthat::source_test_helpers("tests/testthat", helpers))
version <- get("format_version", helpers)
file <- sprintf("tests/testthat/fixtures/format-%d.rds", version)
stopifnot(!file.exists(file))

objects <- c(helpers$make_objects(), helpers$make_further_objects())
results <- lapply(objects, helpers$read_object, helpers$new_patients)
saveRDS(list(objects = objects, results = results), file, compress = "xz")
