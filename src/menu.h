/* The best policy within a budget, where each move's gain and harm are given
 * as numbers: those of a training fold, say, or upper limits. */
#ifndef HP_MENU_H
#define HP_MENU_H

#include "path.h"

/* The moves of one source cell are together. Staying is not among them. */
typedef struct {
  int moves;
  const int *from;
  const double *mass; /* by move: its source cell's share of the population */
  /* Moves x versions; each version is solved by itself. */
  const double *gain, *harm;
  size_t versions;
  int by_gain;
  double budget;
} hp_menu;

/* Sets prob, moves x versions, to the share of its source cell that makes each
 * move, and each version's threshold to the priority at which it stops. */
void hp_solve_menu(const hp_host *host, const hp_menu *menu, double *prob,
                   double *threshold);

#endif
