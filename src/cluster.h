/* The Bayesian bootstrap over units that may lie in several cells: clusters,
 * or the patients of overlapping subgroups. A draw gives each unit one weight,
 * and depends on the key and on its number alone. */
#ifndef HP_CLUSTER_H
#define HP_CLUSTER_H

#include <stdint.h>

#include "host.h"

/* An entry is the mass that one unit has at one point of a cell's law. A cell's
 * entries lie together, in order of time where any is censored. */
typedef struct {
  int cells, units;
  const double *shape; /* by unit: as how many like units it counts */
  /* By cell. Weights are raised to `power`, which widens the draws. */
  const double *power;
  const size_t *first_entry, *first_point; /* cells + 1 */
  /* By entry, counted from 1. A censored entry has the point 0. */
  const int *unit, *point;
  const double *mass;
  const double *prior; /* by point */
  uint64_t key;
} hp_bootstrap;

/* Fills `prob`, points by draws, with draws first .. end - 1. */
void hp_bootstrap_draws(const hp_host *host, const hp_bootstrap *bootstrap,
                        size_t first, size_t end, double *prob);

#endif
