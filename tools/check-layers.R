# Fails unless calls run one way: no file of R/ or src/ may lie on a cycle, and
# none of R/ may call a file in a layer above its own. The layers are read from
# the table in CONTRIBUTING.md, lowest first. An S3 method belongs to its own
# file, so a generic may dispatch upwards.
source("tools/defined-names.R")

#' For each file of R/, the others whose names it uses
r_calls <- function() {
  files <- Sys.glob("R/*.R")
  defined <- defined_names(files)
  lapply(stats::setNames(nm = files), function(file) {
    used <- unlist(lapply(parse(file), function(code) {
      codetools::findGlobals(as.function(list(code)))
    }))
    # cli evaluates what stands in braces.
    tokens <- utils::getParseData(parse(file, keep.source = TRUE))
    strings <- tokens$text[tokens$token == "STR_CONST"]
    called <- regmatches(strings, gregexpr("[{]\\w+[(]", strings))
    used <- c(used, gsub("[{(]", "", unlist(called)))
    setdiff(names(defined)[defined %in% used], file)
  })
}

#' For each file of C, the others whose functions it names
c_calls <- function() {
  files <- Sys.glob("src/*.c")
  code <- lapply(stats::setNames(nm = files), readLines)
  pattern <- "\\b(hp|call)_\\w+(?=[(])"
  names_in <- function(lines) {
    unlist(regmatches(lines, gregexpr(pattern, lines, perl = TRUE)))
  }
  defined <- lapply(code, function(lines) {
    names_in(grep("^(?!static)\\w", lines, perl = TRUE, value = TRUE))
  })
  Map(code, files, f = function(lines, file) {
    used <- names_in(lines)
    setdiff(files[vapply(defined, function(x) any(x %in% used), NA)], file)
  })
}

#' The calls that lie on a cycle, in words
#' @param calls A list from `r_calls()` or `c_calls()`.
cycles <- function(calls) {
  direct <- t(vapply(calls, function(to) names(calls) %in% to, !logical(
    length(calls)
  )))
  reach <- direct
  for (k in seq_along(calls)) {
    reach <- reach | outer(reach[, k], reach[k, ], `&`)
  }
  at <- which(direct & t(reach), arr.ind = TRUE)
  sprintf("cycle: %s calls %s", names(calls)[at[, 1]], names(calls)[at[, 2]])
}

#' Each file's layer; a later pattern in the table gives way to an exact name
#' @param files A character vector of paths in R/.
layers <- function(files) {
  rows <- grep("^[|] [0-9]+ [|]", readLines("CONTRIBUTING.md"), value = TRUE)
  listed <- vapply(strsplit(rows, "|", fixed = TRUE), `[`, "", 4)
  listed <- regmatches(listed, gregexpr("[a-z0-9*-]+", listed))
  layer <- stats::setNames(rep(NA, length(files)), files)
  for (exact in c(FALSE, TRUE)) {
    for (k in seq_along(listed)) {
      patterns <- listed[[k]][grepl("*", listed[[k]], fixed = TRUE) != exact]
      layer[intersect(Sys.glob(sprintf("R/%s.R", patterns)), files)] <- k
    }
  }
  layer
}

calls <- r_calls()
layer <- layers(names(calls))
upward <- Map(calls, names(calls), f = function(to, file) {
  sprintf("upward: %s calls %s", file, to[which(layer[to] > layer[file])])
})
problems <- c(
  cycles(calls), cycles(c_calls()), unlist(upward),
  sprintf("in no layer: %s", names(layer)[is.na(layer)])
)
writeLines(c(problems, paste(length(problems), "problems of layering")))
quit(status = as.integer(length(problems) > 0))
