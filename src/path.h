/* The path of best policies as the harm budget grows. */
#ifndef HP_PATH_H
#define HP_PATH_H

#include "posterior.h"
#include "rank.h"
#include "score.h"

/* One edge of a source cell's upper concave hull of (harm, gain): its patients
 * go to `to` instead of `previous`, which at first is the source itself. Cells
 * count from 0; `gain` and `harm` are the increases, over the population. */
typedef struct {
  int from, previous, to;
  hp_key slope;
  double gain, harm;
} hp_segment;

typedef struct {
  hp_segment *segment;
  size_t count, capacity;
} hp_hulls;

/* The cells that hold patients, counting from 1 and in rising order, and their
 * shares of the population. */
typedef struct {
  const int *cell;
  const double *mass;
  size_t count;
} hp_sources;

/* Where the patients of one source cell may go. Their gains come from `law`,
 * whose rounding is known, or else from `gain`. */
typedef struct {
  int size, source;
  int first; /* what a segment adds to a position among them */
  const hp_law *law;
  const double *gain;
  const hp_harm *harm;
} hp_options;

/* Appends the segments of their hull, by falling slope. */
void hp_wrap_hull(const hp_host *host, const hp_options *options,
                  hp_hulls *hulls);

/* A measure that goes by gain has one segment, straight to the best arm. */
hp_hulls hp_find_hulls(const hp_host *host, const hp_laws *laws,
                       const hp_measure *measure, hp_sources sources);

/* For each cell: does its group's best arm dominate it stochastically? Where
 * arms tie for best, one arm must serve for the whole group. */
void hp_find_dominated(const hp_host *host, const hp_laws *laws, int *out);

/* Segments by falling slope. Cells count from 1, and so do steps: the segments
 * of a step tie, and share one fraction. `gain` and `harm` are cumulative, over
 * the population. */
typedef struct {
  int *from, *previous, *to, *step;
  double *slope, *gain, *harm; /* `slope` holds the bits of a key */
} hp_path;

void hp_order_path(const hp_host *host, hp_hulls hulls, hp_path out);

/* A fixed path, to be followed in each posterior draw. The segments of a cell
 * are together and in order. A position is a number of steps, in part or whole.
 */
typedef struct {
  hp_moves moves;
  const int *step;
  const double *mass; /* by segment */
  int steps;
  const double *position;
  size_t positions;
  double budget;
} hp_route;

/* `gain` and `harm` are draws x positions. `reach` is, for each draw, the
 * position at which harm first passes the budget, or `steps`. */
typedef struct {
  double *gain, *harm, *reach;
} hp_route_draws;

void hp_follow_route(const hp_host *host, const hp_sampler *sampler,
                     const hp_measure *measure, const hp_route *route,
                     size_t draws, hp_route_draws out);

#endif
