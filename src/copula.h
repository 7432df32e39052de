/* The integrand of the harm formula, F - C(F, G): the chance that at one
 * cut-point the destination's outcome is below and the source's above. */
#ifndef HP_COPULA_H
#define HP_COPULA_H

#include "copula-gaussian.h"

typedef enum {
  HP_COUNTERMONOTONE,
  HP_INDEPENDENT,
  HP_COMONOTONE,
  HP_PLACKETT,
  HP_GAUSSIAN
} hp_copula_kind;

/* The three special cases have both parameters, whichever family they are
 * reached from. */
typedef struct {
  hp_copula_kind kind;
  double odds_ratio, correlation;
  hp_gaussian gaussian; /* for HP_GAUSSIAN alone */
} hp_copula;

hp_copula hp_copula_odds_ratio(double odds_ratio);
hp_copula hp_copula_gaussian(double correlation);

/* The integrand, summed over cuts with weights `width`. */
double hp_copula_sum(const hp_copula *copula, const hp_cut *cut,
                     const double *width, size_t count);

/* Is a sum, whose weights add up to `range`, too small to trust? Then the
 * slower hp_copula_log() gives the terms to full relative accuracy. */
int hp_copula_unsure(const hp_copula *copula, double sum, double range);
double hp_copula_log(const hp_copula *copula, const hp_cut *cut);

/* Under Plackett's copula the integrand is the excess plus this factor times
 * the smaller of F (1 - G) and (1 - F) G. */
double hp_plackett_factor(double odds_ratio, const hp_cut *cut);

#endif
