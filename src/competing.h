/* Draws of the time to one cause among competing events. At each event time
 * the chances of that cause, of another and of neither are Dirichlet in their
 * counts, so the posterior mean is the Aalen-Johansen estimate. */
#ifndef HP_COMPETING_H
#define HP_COMPETING_H

#include <stdint.h>

#include "host.h"

/* Vectors over times, which run by cell. A cell's last time is the horizon.
 * The laws have a point there, and at each time with an event of the cause. */
typedef struct {
  size_t times, points;
  const double *cause, *others, *survivors;
  const int *at_horizon;
} hp_competing;

/* Fills a points x (end - first) matrix. Draw d depends on the key and on d
 * alone. */
void hp_competing_draw(const hp_host *host, const hp_competing *table,
                       uint64_t key, size_t first, size_t end, double *prob);

#endif
