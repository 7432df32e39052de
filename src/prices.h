/* The best moves when everything that is limited has a price. */
#ifndef HP_PRICES_H
#define HP_PRICES_H

#include "host.h"

/* Moves, with those of one source together and those of one block together.
 * Gains and uses are for each patient moved. The first thing used is harm, of
 * which each block may take no more than its `cap`, over the population. */
typedef struct {
  int count;
  const int *from, *block; /* blocks count from 1 */
  const double *mass, *gain;
  int uses;
  const double *use; /* count x uses */
  const double *cap; /* by block, or NULL */
} hp_programme;

/* All start at 0, and the last two may be NULL. */
typedef struct {
  double *total;     /* the gain and then each use, over the population */
  double *prob;      /* by move: the share of its source that makes it */
  double *cap_price; /* by block: what one more unit of its cap would add */
} hp_choice;

/* Maximises gain less the price of the uses. Where that ties, patients stay. */
void hp_choose(const hp_host *host, const hp_programme *programme,
               const double *price, hp_choice out);

#endif
