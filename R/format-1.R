# Objects saved in format 1, brought to the current format as they are opened.

#' @export
migrate.default <- function(x) {
  x[["checksum"]] <- NULL
  x[["format_version"]] <- format_version
  x
}

#' @export
migrate.harm_marginals <- function(x) {
  x <- NextMethod()
  names(x)[names(x) == "source"] <- "origin"
  if (!is.null(x$origin$predictor)) {
    x$origin$predictor <- migrate_predictor(x$origin$predictor)
  }
  x
}

#' @export
migrate.harm_priority <- function(x) {
  migrate_fit(NextMethod())
}

#' @export
migrate.harm_policy <- function(x) {
  x <- NextMethod()
  x$fit <- migrate_fit(x$fit)
  x
}

#' @param fit A list: a fit, or the part of one that a policy keeps.
#' @noRd
migrate_fit <- function(fit) {
  fit$marginals <- migrate(fit$marginals)
  fit$dependence <- lapply(fit$dependence, migrate)
  fit
}
