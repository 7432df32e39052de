#include "pooling-sites.h"

#include <math.h>

enum { MOST_ROUNDS = 200, MOST_STEPS = 1000 };

/* Of the change that a round asks for, in posterior SDs. */
static const double tolerance = 0.005;
/* A site keeps a centre, however flat the likelihood is about the level. */
static const double least_precision = 1e-8;

/* A cell's counts, and the normal law that all other cells give its level. */
typedef struct {
  double events, non_events;
  double mean, variance;
} cavity;

/* The product of those two. */
typedef struct {
  double mean, variance, rate, log_mass;
} tilted;

static double log_density(const cavity *cell, double level, double *rate) {
  const double odds = exp(-fabs(level));
  const double distance = level - cell->mean;
  *rate = (level < 0 ? odds : 1) / (1 + odds);
  return level * (level < 0 ? cell->events : -cell->non_events) -
         (cell->events + cell->non_events) * log1p(odds) -
         distance * distance / (2 * cell->variance);
}

/* Newton's method, in steps over which the curvature changes little. */
static double find_mode(const cavity *cell, double level, double *sd) {
  const double size = cell->events + cell->non_events;
  for (int k = 0; k < MOST_STEPS; k++) {
    const double rate = 1 / (1 + exp(-level));
    const double slope =
        cell->events - size * rate - (level - cell->mean) / cell->variance;
    const double variance = 1 / (size * rate * (1 - rate) + 1 / cell->variance);
    const double step = slope * variance;
    *sd = sqrt(variance);
    level += fmax(-1, fmin(1, step));
    if (!(fabs(step) > 0.2 * fmin(*sd, 1))) {
      break;
    }
  }
  return level;
}

/* The density is smooth and log-concave, so the trapezoid rule outward from the
 * mode gives about five digits, even for the long tail of a cell without
 * events. */
static tilted tilt(const cavity *cell, double guess) {
  double sd;
  const double mode = find_mode(cell, guess, &sd);
  const double step = fmin(0.9 * sd, 0.7);
  double rates;
  const double top = log_density(cell, mode, &rates);
  double mass = 1;
  double first = 0;
  double second = 0;
  for (int side = -1; side <= 1; side += 2) {
    double height = 1;
    for (int k = 1; k < MOST_STEPS && height > 1e-6; k++) {
      const double offset = side * k * step;
      double rate;
      height = exp(log_density(cell, mode + offset, &rate) - top);
      mass += height;
      first += height * offset;
      second += height * offset * offset;
      rates += height * rate;
    }
  }
  first /= mass;
  return (tilted){mode + first, second / mass - first * first, rates / mass,
                  top + log(mass * step / sqrt(cell->variance))};
}

typedef struct {
  double damping;
  double change;     /* the largest that a cell asked for */
  double correction; /* from the sites' log evidence to the counts' */
} round_state;

/* Returns the cell's posterior mean rate. */
static double update_site(hp_effects *effects, hp_pooling_data data, int group,
                          int cell, round_state *round) {
  const hp_tau tau = effects->tau;
  const double weight = effects->weight[cell];
  const double centre = effects->centre[cell];
  const double precision = effects->precision[cell];
  const double shared = hp_effects_shared(effects, group, cell);
  const double prior = 1 / effects->model->group_precision + tau.arm * tau.arm;
  const double variance =
      1 / fmax(1 / effects->variance[cell] - weight, 1 / prior);
  const cavity rest = {data.events[cell], data.non_events[cell],
                       shared - variance * weight * (centre - shared),
                       variance + tau.cell * tau.cell};
  const double level = shared + effects->cell[cell];
  const tilted exact = tilt(&rest, level);

  const double narrowing = 1 + precision * rest.variance;
  const double distance = centre - rest.mean;
  round->correction +=
      exact.log_mass +
      (log(narrowing) + precision * distance * distance / narrowing) / 2;
  round->change =
      fmax(round->change,
           fabs(exact.mean - level) / sqrt(exact.variance) +
               fabs(exact.variance * narrowing / rest.variance - 1) / 2);

  const double wanted =
      fmax(1 / exact.variance - 1 / rest.variance, least_precision);
  const double pull =
      wanted * exact.mean + (exact.mean - rest.mean) / rest.variance;
  const double kept = (1 - round->damping) * precision;
  effects->precision[cell] = kept + round->damping * wanted;
  effects->centre[cell] =
      (kept * centre + round->damping * pull) / effects->precision[cell];
  return exact.rate;
}

double hp_sites_settle(hp_effects *effects, hp_pooling_data data, hp_tau tau,
                       double *rate) {
  const hp_pooling *model = effects->model;
  round_state round = {.damping = 1, .change = INFINITY};
  double evidence = 0;
  for (int k = 0; k < MOST_ROUNDS && round.change > tolerance; k++) {
    const double before = round.change;
    hp_effects_factor(effects, tau);
    hp_effects_solve(effects, NULL);
    hp_effects_variances(effects);
    evidence = hp_effects_evidence(effects);
    round.change = round.correction = 0;
    for (int group = 0; group < model->groups; group++) {
      for (int cell = model->first_cell[group];
           cell < model->first_cell[group + 1]; cell++) {
        rate[cell] = update_site(effects, data, group, cell, &round);
      }
    }
    /* All sites move at once, so that equal cells stay equal. That can
     * overshoot. */
    if (round.change > 0.9 * before) {
      round.damping = fmax(0.7 * round.damping, 0.2);
    }
  }
  return evidence + round.correction;
}
