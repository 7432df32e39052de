# The I-SPY2 analysis, from counts to a policy.
#
#   Rscript ispy2.R [FOLDER]
#
# The figures and the report go to FOLDER, or to a temporary one. The analysis
# illustrates the method and is not clinical advice: see ?ispy2.
library(harmpriority)

cat("== Which arms to leave first ==\n\n")
fit <- harm_priority(
  cbind(pcr, n - pcr) ~ arm | subtype,
  data = ispy2, seed = 1, label = "Pathological complete response"
)
print(fit)

cat("\n== Which priorities the data can tell apart ==\n\n")
tiers <- priority_tiers(fit)
print(tiers)

cat("\n== The best change from control that harms at most 5% ==\n\n")
policy <- harm_policy(fit, budget = 0.05, baseline = "Ctr")
print(policy)

cat("\n== Figures ==\n\n")
figures <- list(
  ranks = plot(fit),
  forest = plot(fit, type = "forest"),
  rankogram = plot(fit, type = "rankogram"),
  scores = plot(fit, type = "scores"),
  tiers = plot(tiers),
  frontier = plot(harm_frontier(fit))
)
folder <- c(commandArgs(trailingOnly = TRUE), tempdir())[1]
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
for (name in names(figures)) {
  path <- file.path(folder, paste0(name, ".png"))
  ggplot2::ggsave(
    path, figures[[name]],
    width = 9, height = 6.5, dpi = 150, bg = "white"
  )
  writeLines(path)
}

cat("\n== Report ==\n\n")
if (requireNamespace("rmarkdown", quietly = TRUE) &&
      rmarkdown::pandoc_available("2.0")) {
  writeLines(harm_report(
    fit, file.path(folder, "ispy2.html"), policy,
    overwrite = TRUE, title = "I-SPY2: which treatments to leave first"
  ))
} else {
  writeLines("Install the package rmarkdown, and pandoc, to get the report.")
}
