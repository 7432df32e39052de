#' As how many independent draws those of a Markov chain count
#'
#' An estimate would put independent draws a little short by chance, so draws
#' count in full unless their dependence is beyond doubt. Otherwise this is the
#' least bulk effective size among the most dependent quantities and
#' differences between neighbouring ones.
#' @param draws A double matrix of quantities by draws, in the chain's order.
#'   Several chains follow one another.
#' @return A number from 1 to `ncol(draws)`.
#' @noRd
effective_size <- function(draws) {
  count <- ncol(draws)
  if (count < 20) {
    return(count)
  }
  looked_at <- min(nrow(draws), max(32, 1e6 %/% count))
  rows <- unique(round(seq(1, nrow(draws), length.out = looked_at)))
  series <- t(draws[rows, , drop = FALSE])
  series <- cbind(
    series, series[, -1, drop = FALSE] - series[, -length(rows), drop = FALSE]
  )
  log_p <- independence_log_p(series)
  suspects <- utils::head(order(log_p), min(8, sum(log_p < log(1e-4))))
  # Normal scores keep a few outlying draws from passing for dependence.
  scores <- vapply(suspects, function(column) {
    stats::qnorm((rank(series[, column]) - 3 / 8) / (count + 1 / 4))
  }, numeric(count))
  dependent <- which(independence_log_p(scores) < log(1e-7 / ncol(series)))
  times <- vapply(dependent, function(k) correlation_time(scores[, k]), 1)
  max(count / max(times, 1), 1)
}

#' Test whether the means of runs of draws vary more than chance allows
#' @param series A double matrix of draws by quantities.
#' @return For each quantity, the least log p-value over some lengths of run.
#' @noRd
independence_log_p <- function(series) {
  count <- nrow(series)
  series <- series - rep(colMeans(series), each = count)
  total <- colSums(series^2)
  log_p <- numeric(ncol(series))
  sums <- series
  for (run in 4^seq_len(log(count / 2, 4))) {
    runs <- count %/% run
    sums <- sums[seq_len(4 * runs), , drop = FALSE]
    sums <- matrix(.colSums(sums, 4, runs * ncol(series)), runs)
    log_p <- pmin(log_p, na.rm = TRUE, stats::pbeta(
      colSums(sums^2) / run / total, runs / 2, (count - 1 - runs) / 2,
      lower.tail = FALSE, log.p = TRUE
    ))
  }
  log_p
}

#' Draws for each independent one, by Geyer's (1992) initial monotone sequence
#' @param x A double vector that is not constant.
#' @noRd
correlation_time <- function(x) {
  padded <- c(x - mean(x), numeric(stats::nextn(2 * length(x)) - length(x)))
  covariance <- Re(stats::fft(Mod(stats::fft(padded))^2, inverse = TRUE))
  pairs <- colSums(matrix(covariance[seq_len(length(x) %/% 2 * 2)], 2))
  2 * sum(pmax(cummin(pairs), 0)) / covariance[1] - 1
}
