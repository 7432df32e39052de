/* The mean of many logistic chances, as a power series in a draw.
 *
 * Row i's chance is the sum over n of c[i, n] (u[i] . z)^n, where z is the
 * draw. Expanding the powers parts the rows from the draws: each monomial's
 * coefficient is summed over the rows once, and then serves every draw. */
#ifndef HP_STANDARDISE_SERIES_H
#define HP_STANDARDISE_SERIES_H

#include "host.h"

enum { HP_MOST_DEGREE = 12 };

typedef struct {
  size_t rows, draws, columns;
  int degree;
  const double *chance; /* rows: where z is 0 */
  const double *share;  /* rows */
  const double *u;      /* rows x columns */
  const double *z;      /* draws x columns */
} hp_series;

/* How many monomials have at most this degree. */
double hp_series_terms(size_t columns, int degree);

/* Each draw's sum of shares times chances, to the series' degree. */
void hp_sum_series(const hp_host *host, const hp_series *series, double *sum);

#endif
