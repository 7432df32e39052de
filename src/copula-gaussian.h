#ifndef HP_COPULA_GAUSSIAN_H
#define HP_COPULA_GAUSSIAN_H

#include <stddef.h>

#include "cut.h"

enum { HP_GAUSSIAN_NODES = 12 };

/* A correlation strictly between -1 and 1, and its quadrature rule. */
typedef struct {
  double correlation;
  int nodes;
  double cross[HP_GAUSSIAN_NODES], square[HP_GAUSSIAN_NODES];
  double weight[HP_GAUSSIAN_NODES];
} hp_gaussian;

void hp_gaussian_prepare(hp_gaussian *copula, double correlation);

/* Each term is within about 1e-14 of the truth. */
double hp_gaussian_sum(const hp_gaussian *copula, const hp_cut *cut,
                       const double *width, size_t count);

/* The logarithm of the integrand less the excess. No tail may be empty. */
double hp_gaussian_log_overlap(const hp_gaussian *copula, const hp_cut *cut);

#endif
