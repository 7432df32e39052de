# Runs tools/test.R with a garbage collection at every allocation that the C
# code makes, which exposes a missing PROTECT. The torture is kept to the
# package's calls into C: R code under it would take hours.
invisible(compiler::enableJIT(0))

#' @param fun A function that the C code calls.
#' @return The same function, spared the torture.
spare <- function(fun) {
  force(fun)
  function(...) {
    before <- gctorture(FALSE)
    value <- fun(...)
    gctorture(before)
    value
  }
}

#' `.Call()`, tortured until it returns or signals
#' @param routine A registered routine.
#' @param ... Its arguments.
tortured_call <- function(routine, ...) {
  arguments <- rapply(list(routine, ...), spare, "function", how = "replace")
  tortured_calls <<- tortured_calls + 1
  on.exit(gctorture(FALSE))
  withCallingHandlers(condition = function(condition) gctorture(FALSE), {
    gctorture(TRUE)
    do.call(.Call, arguments, quote = TRUE)
  })
}

tortured_calls <- 0
home <- asNamespace("harmpriority")
for (name in utils::lsf.str(home)) {
  fun <- home[[name]]
  if (".Call" %in% all.names(body(fun))) {
    swap <- list(.Call = tortured_call)
    body(fun) <- do.call(substitute, list(body(fun), swap))
    # It looks up a method's generic from where it is called.
    do.call(utils::assignInNamespace, list(name, fun, home), envir = home)
  }
}
utils::assignInNamespace("refuse_part", spare(home$refuse_part), home)
source("tools/test.R")
stopifnot(tortured_calls > 0)
message(tortured_calls, " calls into C ran under gctorture")
