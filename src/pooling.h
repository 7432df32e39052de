/* Partial pooling. A cell's level (its log odds, or its mean in residual SDs)
 * is the sum of an effect of its group, one of its arm and one of its own. The
 * last two are normal with SDs tau, which are half-normal.
 *
 * Each cell's data enter as a site: a normal likelihood for its level. Given
 * the sites and tau everything is normal, so tau is integrated over a grid. A
 * binomial likelihood gets its site from expectation propagation (Minka 2001).
 */
#ifndef HP_POOLING_H
#define HP_POOLING_H

#include <stdint.h>

#include "host.h"

typedef struct {
  double arm, cell;
} hp_tau;

/* Cells run by group, and arms are counted from 1. */
typedef struct {
  int cells, groups, arms;
  const int *first_cell, *arm;
  double group_precision; /* of the prior on a group's effect */
  hp_tau scale;           /* of the priors on tau */
} hp_pooling;

/* Vectors over cells. For a normal outcome the sites are exact, and the counts
 * are NULL. */
typedef struct {
  const double *centre, *precision;
  const double *events, *non_events;
} hp_pooling_data;

enum { HP_GRID_SIDE = 12, HP_GRID_NODES = HP_GRID_SIDE * HP_GRID_SIDE };

typedef struct {
  double *mean; /* over cells: the posterior mean of the rate or level */
  /* Over HP_GRID_NODES nodes: tau, and its posterior probability. */
  double *tau_arm, *tau_cell, *weight;
  double *centre, *precision; /* cells by nodes: the sites, where weight > 0 */
} hp_pooling_fit;

void hp_pooling_estimate(const hp_host *host, const hp_pooling *model,
                         hp_pooling_data data, hp_pooling_fit out);

/* Rougher posterior means, for many trials whose vectors lie end to end. */
void hp_pooling_estimate_many(const hp_host *host, const hp_pooling *model,
                              hp_pooling_data data, size_t trials,
                              double *mean);

/* What draws are made from. A binary outcome has sites for each node. */
typedef struct {
  hp_pooling_data data;
  int nodes;
  const double *tau_arm, *tau_cell, *weight;
  /* Normal outcomes: the degrees of freedom of each cell's sample SD, and
   * whether the cells of a group share it. */
  const double *freedom;
  int shared_sd;
} hp_pooling_posterior;

/* Fills cells x (end - first) matrices: `mean` with rates or levels, and for a
 * normal outcome `spread` with SDs over sample SDs. Draw d depends on the key
 * and on d alone. */
void hp_pooling_draw(const hp_host *host, const hp_pooling *model,
                     const hp_pooling_posterior *posterior, uint64_t key,
                     size_t first, size_t end, double *mean, double *spread);

#endif
