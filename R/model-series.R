# In a large trial the draws of a linear predictor lie close to their mean, so a
# short power series gives a cell's mean chance. It costs a pass over the rows
# and one over the draws, where the plain sum costs their product.

#' One cell's sums under the logit link, or `NULL` if a series would not pay
#' @param x A numeric matrix, the design.
#' @param offset,share Numeric vectors over its rows.
#' @param beta A numeric matrix, draws x columns.
#' @noRd
sum_series <- function(x, offset, share, beta) {
  rows <- nrow(x)
  draws <- nrow(beta)
  centre <- colMeans(beta)
  # A draw moves row i by u[i, ] . z[d, ], in as few columns as possible: under
  # one arm, many of a design's are zero or repeat another.
  spread <- svd(beta - rep(centre, each = draws))
  u <- x %*% (spread$v * rep(spread$d, each = ncol(x)))
  axes <- eigen(crossprod(u), symmetric = TRUE)
  axes <- axes$vectors[, axes$values > 1e-14 * axes$values[1], drop = FALSE]
  u <- u %*% axes
  z <- spread$u %*% axes
  # The curve's poles lie pi from the real line, so that its Taylor coefficient
  # of order n is below 1 / pi^n everywhere.
  reach <- sqrt(c(u^2 %*% rep(max(rowSums(z^2)) / pi^2, ncol(u))))
  error <- share * reach * (reach^2)^2
  for (degree in 5:12) {
    terms <- choose(ncol(u) + degree, degree)
    if (terms > min(1e6, 6 * rows * draws / (rows + 2 * draws))) {
      break
    }
    error <- error * reach
    # The bound lets no rows cancel, so errors come out far smaller. While the
    # terms are few, more precision costs nothing.
    if (sum(error) < sum(share) * if (terms < 100) 1e-10 else 1e-7) {
      sizes <- c(
        rows = rows, draws = draws, columns = ncol(u), degree = degree
      )
      return(.Call(C_sum_series, c(lapply(sizes, as.double), list(
        chance = inverse_links$logit(c(x %*% centre) + offset), share = share,
        u = u, z = z
      )), core_host()))
    }
  }
  NULL
}
