#ifndef HP_HARM_DISCRETE_H
#define HP_HARM_DISCRETE_H

#include "harm-measure.h"
#include "key.h"

void hp_expected_discrete(const hp_law *from, const hp_law *to,
                          const hp_measure *measure, int measures,
                          hp_harm *harm);

/* The least or the greatest harm over all couplings, for a step and for a
 * convex measure. */
double hp_step_discrete(const hp_law *from, const hp_law *to,
                        const hp_measure *measure, int least);
double hp_convex_discrete(const hp_law *from, const hp_law *to,
                          const hp_measure *measure, int least);

#endif
