/* A harm function's values at every change that some laws allow, so that
 * workers can evaluate it without the host. */
#ifndef HP_HARM_TABLE_H
#define HP_HARM_TABLE_H

#include "host.h"

/* At least two rising changes, and the loss at each. */
typedef struct {
  const double *change, *loss;
  size_t count;
} hp_losses;

/* Does every loss lie on the lower convex hull, to within `slack` and 1e-10 of
 * itself? A bound for the hull is then as near to that for the function. */
int hp_is_convex(const hp_host *host, hp_losses losses, double slack);

typedef struct {
  hp_losses losses;
  /* The range is cut into `count` buckets, with the first entry of each. */
  double per_unit;
  size_t *first;
} hp_loss_table;

hp_loss_table *hp_loss_table_new(const hp_host *host, hp_losses losses);

/* An hp_loss, whose data is a table that lists every change asked for. */
void hp_look_up_losses(const double *change, size_t count, double *loss,
                       void *data);

#endif
