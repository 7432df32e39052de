# Runs the seeded studies of error rates, and prints each rate beside its
# target. Arguments pick topics: Rscript run.R evidence
#
# A topic is a script that uses `trials`, and ends with a data frame of `study`,
# `scenario`, `metric`, `value`, `target` and `met`. Its rows replace those of
# the same studies in results.csv, which the vignette on trust shows.
library(harmpriority)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(script)
topics <- setdiff(sub("[.]R$", "", list.files(folder, "[.]R$")), "run")
chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) > 0) {
  topics <- match.arg(chosen, topics, several.ok = TRUE)
}

file <- file.path(folder, "results.csv")
missed <- 0
for (topic in topics) {
  study <- list2env(list(trials = 1000))
  results <- source(file.path(folder, paste0(topic, ".R")), study)$value
  results$value <- signif(results$value, 3)
  print(results, row.names = FALSE)
  missed <- missed + sum(!results$met, na.rm = TRUE)
  before <- if (file.exists(file)) utils::read.csv(file)
  results <- rbind(before[!before$study %in% results$study, ], results)
  utils::write.csv(results, file, row.names = FALSE)
}
cat(missed, "targets missed\n")
quit(status = as.integer(missed > 0))
