default_draws <- 2000
no_draws_text <- "none, as no draws were asked for"

#' Draw a model's parameters, or say why there are no draws
#' @param fitted A list from `new_fitted()`.
#' @param predictor A list, as in `read_patients()`.
#' @param draws,seed Numbers, or `NULL` for the defaults.
#' @param separated A flag: does any cell rest on a separated coefficient?
#' @param cells A whole number, how many cells there are.
#' @return A list of `draws` (their number, perhaps 0), `text`, and what the
#'   model has of `coefficients` and `cuts` (a row for each draw), `sd` and, for
#'   a Bayesian fit, `which` of its draws to use.
#' @noRd
sample_parameters <- function(fitted, predictor, draws, seed, separated,
                              cells) {
  if (identical(draws, 0)) {
    return(list(draws = 0, text = no_draws_text))
  }
  sample <- with_r_seed(seed, fitted$sampler(
    draws,
    separated = separated, held = predictor$bayesian$draws
  ))
  if (is.character(sample)) {
    raise_message("no_posterior", c(
      "There are no posterior draws, as {sample}.",
      i = "Priorities will be point estimates, without rank intervals or tiers."
    ))
    return(list(draws = 0, text = paste0("none, as ", sample)))
  }
  check_size(
    cells, "ranked_cells", "cells with posterior draws",
    "Use `by` with fewer groups, or `draws = 0`."
  )
  check_size(
    cells * sample$draws * law_width(predictor), "entries",
    "stored draws", "Ask for fewer draws."
  )
  sample
}

#' Evaluate code under a seed, and put R's random state back
#' @param seed A whole number, or `NULL` to use R's generator as it is.
#' @param code An expression to evaluate.
#' @noRd
with_r_seed <- function(seed, code) {
  if (is.null(seed)) {
    return(code)
  }
  home <- globalenv()
  state <- home[[".Random.seed"]]
  kind <- RNGkind()
  on.exit(if (is.null(state)) {
    RNGkind(kind[1], kind[2])
    rm(".Random.seed", envir = home)
  } else {
    home[[".Random.seed"]] <- state
  })
  set.seed(seed, "Mersenne-Twister", "Inversion")
  code
}

#' Normal draws of coefficients, and of the residual SD that scales them
#' @param draws A number, or `NULL` for the default.
#' @param centre A numeric vector of coefficients.
#' @param covariance A numeric matrix over them.
#' @param sd,df Numbers: the residual SD and its degrees of freedom, or `NULL`.
#' @return A list, as from `sample_parameters()`, or a string.
#' @noRd
draw_coefficients <- function(draws, centre, covariance, sd = NULL, df = NULL) {
  draws <- draws %||% default_draws
  if (!all(is.finite(covariance))) {
    return("the model has no finite covariance matrix")
  }
  check_size(
    draws * length(centre), "entries", "drawn coefficients",
    "Ask for fewer draws."
  )
  noise <- matrix(stats::rnorm(draws * length(centre)), draws) %*%
    covariance_root(covariance)
  ratio <- if (is.null(sd)) 1 else sqrt(df / stats::rchisq(draws, df))
  list(
    draws = draws, coefficients = noise * ratio + rep(centre, each = draws),
    sd = if (!is.null(sd)) sd * ratio,
    text = paste0(
      "normal draws of the model's coefficients",
      if (!is.null(sd)) ", with draws of its residual SD"
    )
  )
}

#' A matrix whose cross-product is a covariance matrix, singular or not
#'
#' The symmetric root of the correlations does not depend on the covariates'
#' units, nor on the signs that a platform gives to eigenvectors.
#' @param covariance A numeric matrix.
#' @noRd
covariance_root <- function(covariance) {
  scale <- sqrt(pmax(diag(covariance), 0))
  divisor <- replace(scale, scale == 0, 1)
  parts <- eigen(covariance / tcrossprod(divisor), symmetric = TRUE)
  root <- parts$vectors %*% (t(parts$vectors) * sqrt(pmax(parts$values, 0)))
  root * rep(scale, each = length(scale))
}
