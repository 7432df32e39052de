#ifndef HP_POOLING_SITES_H
#define HP_POOLING_SITES_H

#include "pooling-effects.h"

/* Expectation propagation: moves the sites, from where they are, until each
 * gives its cell the posterior mean and variance that its counts would. Fills
 * `rate` with the posterior means, and returns the log evidence for tau. */
double hp_sites_settle(hp_effects *effects, hp_pooling_data data, hp_tau tau,
                       double *rate);

#endif
