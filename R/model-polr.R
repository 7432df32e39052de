# An ordinal model is read as P(Y > k) = inverse_link(eta - cuts[k]), so that a
# binary model is the case of one cut, at 0. MASS::polr() models P(Y <= k),
# which swaps its two asymmetric links.
polr_links <- c(
  logistic = "logit", probit = "probit", loglog = "cloglog",
  cloglog = "loglog", cauchit = "cauchit"
)

#' @param model A fit of class `polr`, from MASS.
#' @param utility Any object, as the user gave it.
#' @noRd
read_polr <- function(model, utility) {
  check_installed("MASS", "Reading a polr fit")
  utility <- read_polr_utility(utility, model$lev)
  frame <- stats::model.frame(model)
  # The cuts stand in for the intercept, and aliased columns are left out of
  # the coefficients. Here both keep their columns, with coefficients of 0.
  x <- stats::model.matrix(model$terms, frame, model$contrasts)
  free <- match(names(model$coefficients), colnames(x))
  design <- new_design(model$terms, model$contrasts, colnames(x))
  if (ncol(x) > length(free) + attr(model$terms, "intercept")) {
    design$aliasing <- find_aliasing(qr(x))
  }
  detail <- paste(
    "ordinal, with utilities",
    list_some(paste(model$lev, "=", utility), quote = FALSE)
  )
  predictor <- list(
    family = "ordinal", link = polr_links[[model$method]], utility = utility,
    outcome = model_outcome("ordinal", model$terms, NULL, model, detail),
    coefficients = replace(numeric(ncol(x)), free, model$coefficients),
    cuts = unname(model$zeta), design = design
  )
  covariance <- ordinal_covariance(
    predictor, x, model$lp, stats::model.weights(frame) %||% 1, free
  )
  new_fitted(
    predictor, model$terms, frame, model$xlevels,
    weights = model$call$weights,
    unsettled = separation_test(covariance, predictor$link, predictor$cuts),
    sampler = function(draws, separated, ...) {
      if (separated) {
        return("the model shows separation")
      }
      draw_ordinal(draws, predictor, covariance)
    }
  )
}

#' @param utility Any object, as the user gave it.
#' @param levels A character vector, the outcome's levels.
#' @noRd
read_polr_utility <- function(utility, levels) {
  if (is.null(utility)) {
    return(as.double(seq_along(levels)))
  }
  values <- check_number(
    utility, "utility", -size_limits$magnitude, size_limits$magnitude,
    several = TRUE
  )
  position <- if (is.null(names(utility))) {
    seq_along(levels)
  } else {
    match_labels(levels, read_margin(names(utility), "value", "utility"))
  }
  if (length(values) != length(levels) || anyNA(position)) {
    refuse_argument(
      utility, "utility", paste("a number for each of", list_some(levels))
    )
  }
  values[position]
}

#' The inverse of an ordinal model's expected information
#'
#' `vcov()` would refit a model that kept no Hessian, which fails away from its
#' data, and its generalised inverse hides separation as a variance of 0.
#' @param predictor A list, as in `new_fitted()`.
#' @param x A numeric matrix, the training design.
#' @param eta,weights Numeric vectors over its rows.
#' @param free An integer vector: the columns whose coefficients were fitted.
#' @return A matrix over all the coefficients, then the cuts.
#' @noRd
ordinal_covariance <- function(predictor, x, eta, weights, free) {
  cuts <- length(predictor$cuts)
  distance <- outer(eta, predictor$cuts, `-`)
  prob <- level_chances(inverse_links[[predictor$link]](distance))
  density <- cbind(0, link_densities[[predictor$link]](distance), 0)
  fitted_x <- x[, free, drop = FALSE]
  information <- 0
  for (level in seq_len(cuts + 1)) {
    by_cut <- matrix(0, nrow(x), cuts + 2)
    by_cut[, level + 0:1] <- cbind(-density[, level], density[, level + 1])
    slope <- cbind(
      fitted_x * (density[, level] - density[, level + 1]),
      by_cut[, 1 + seq_len(cuts), drop = FALSE]
    )
    information <- information +
      crossprod(slope * sqrt(weights / pmax(prob[, level], 1e-14)))
  }
  fitted <- c(free, ncol(x) + seq_len(cuts))
  covariance <- matrix(0, ncol(x) + cuts, ncol(x) + cuts)
  covariance[fitted, fitted] <- invert_information(information)
  covariance
}

#' An inverse in which a direction without information has a huge variance
#' @param information A symmetric numeric matrix.
#' @noRd
invert_information <- function(information) {
  scale <- tcrossprod(sqrt(pmax(diag(information), 1e-100)))
  parts <- eigen(information / scale, symmetric = TRUE)
  parts$vectors %*% (t(parts$vectors) / pmax(parts$values, 1e-14)) / scale
}

#' The chance of each level, from the chances of being above each cut
#' @param above A numeric matrix with a column for each cut.
#' @noRd
level_chances <- function(above) {
  pmax(cbind(1, above) - cbind(above, 0), 0)
}

#' @param draws A number, or `NULL` for the default.
#' @param predictor A list, as in `new_fitted()`.
#' @param covariance A matrix from `ordinal_covariance()`.
#' @noRd
draw_ordinal <- function(draws, predictor, covariance) {
  sample <- draw_coefficients(
    draws, c(predictor$coefficients, predictor$cuts), covariance
  )
  slopes <- seq_along(predictor$coefficients)
  cuts <- sample$coefficients[, -slopes, drop = FALSE]
  # The cuts around a rare level can cross in a draw.
  sample$cuts <- matrix(cuts[order(row(cuts), cuts)], nrow(cuts), byrow = TRUE)
  sample$coefficients <- sample$coefficients[, slopes, drop = FALSE]
  sample
}
