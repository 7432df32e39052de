#ifndef HP_STANDARDISE_H
#define HP_STANDARDISE_H

#include "host.h"

/* The order is that of the names in call-standardise.c. */
typedef enum {
  HP_LINK_IDENTITY,
  HP_LINK_LOG,
  HP_LINK_INVERSE,
  HP_LINK_LOGIT,
  HP_LINK_PROBIT,
  HP_LINK_CLOGLOG,
  HP_LINK_LOGLOG,
  HP_LINK_CAUCHIT,
} hp_link;

/* Rows of a design, each of which counts towards one cell. */
typedef struct {
  size_t rows, columns;
  const double *x;      /* rows x columns */
  const double *offset; /* rows */
  const double *share;  /* rows: the weight in the cell's average */
  const int *cell;      /* rows: from 1 */
} hp_design;

/* Draws of a model that predicts inverse_link(x'beta + offset - cut). */
typedef struct {
  size_t draws, cuts;
  const double *beta; /* draws x columns */
  const double *cut;  /* draws x cuts */
  hp_link link;
  int moments;   /* predictions are means, not chances; needs one cut */
  double centre; /* the value that moments are taken about */
} hp_model_draws;

/* How many sums a cell has in each draw: one a cut, or two moments. */
size_t hp_standardise_parts(const hp_model_draws *model);

/* Add each row's share of its predictions to `sum`, draws x parts x cells.
   Chances are held within 0 to 1. A draw's sums do not depend on the other
   draws, the threads or the processor's vectors. */
void hp_standardise(const hp_host *host, const hp_design *design,
                    const hp_model_draws *model, double *sum);

#endif
