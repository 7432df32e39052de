/* The normal posterior of the effects, given the sites and tau. The cells' and
 * groups' effects are eliminated in closed form, which leaves one equation for
 * each arm. */
#ifndef HP_POOLING_EFFECTS_H
#define HP_POOLING_EFFECTS_H

#include "pooling.h"

typedef struct {
  const hp_pooling *model;
  hp_tau tau;
  double *centre, *precision; /* the sites */

  /* From hp_effects_factor(). A cell's weight is the precision of its site once
   * its own effect is integrated out. */
  double *weight, *group_weight, *group_centre;
  double *root;   /* lower Cholesky factor for the arms' effects over tau.arm */
  double *target; /* the right side of their equations, solved by `root` */

  /* From hp_effects_solve(). */
  double *group, *arm, *cell;
  double *standard; /* the arms' effects over tau.arm */

  /* From hp_effects_variances(): of each cell's group and arm effects' sum. */
  double *variance;
  double *covariance, *inverse;
} hp_effects;

hp_effects hp_effects_new(const hp_host *host, const hp_pooling *model);
void hp_effects_set_sites(hp_effects *effects, const double *centre,
                          const double *precision);
void hp_effects_factor(hp_effects *effects, hp_tau tau);

/* With arms + groups + cells standard normal variates, a draw of the effects;
 * with NULL, their means. */
void hp_effects_solve(hp_effects *effects, const double *noise);

void hp_effects_variances(hp_effects *effects);

/* The log of the sites' integral over the prior, up to a constant that depends
 * on neither. The effects must be at their means. */
double hp_effects_evidence(const hp_effects *effects);

/* The sum of the effects of a cell's group and arm. */
static inline double hp_effects_shared(const hp_effects *effects, int group,
                                       int cell) {
  return effects->group[group] + effects->arm[effects->model->arm[cell] - 1];
}

void hp_effects_levels(const hp_effects *effects, double *level);

#endif
