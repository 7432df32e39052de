/* Harm between normal laws, on the log scale, where it cannot underflow. */
#include "harm-normal.h"

#include <float.h>

#include "normal.h"
#include "quadrature.h"

/* The source is N(0, from_sd^2) and the destination N(gain, to_sd^2). */
typedef struct {
  double gain, from_sd, to_sd;
  double odds_ratio;
  double log_scale; /* taken out of the integrand */
} pair;

/* Under a Gaussian copula the change in outcome is itself normal. */
static hp_harm expected_gaussian(const pair *laws, double correlation) {
  const double gap = laws->from_sd - laws->to_sd;
  const double unequal = fabs(gap) > 1e-13 * laws->from_sd ? gap : 0;
  const double sd = hypot(unequal, sqrt(2 * (1 - correlation)) *
                                       sqrt(laws->from_sd) * sqrt(laws->to_sd));
  const double r = fabs(laws->gain) / sd;
  const double tail = r < 1e150 ? log(sd) + hp_log_normal_loss(r) : -INFINITY;
  return laws->gain < 0 ? hp_harm_of(exp(tail) - laws->gain)
                        : hp_harm_of_log(tail);
}

static double plackett_overlap(double t, const void *data) {
  const pair *laws = data;
  const double a = (t - laws->gain) / laws->to_sd;
  const double b = t / laws->from_sd;
  const double tail_a = hp_pnorm(-fabs(a));
  const double tail_b = hp_pnorm(-fabs(b));
  const hp_cut cut = {a < 0 ? tail_a : 1 - tail_a, a < 0 ? 1 - tail_a : tail_a,
                      b < 0 ? tail_b : 1 - tail_b, b < 0 ? 1 - tail_b : tail_b};
  const double factor = hp_plackett_factor(laws->odds_ratio, &cut);
  if (laws->log_scale == 0) {
    return factor * (a < b ? cut.to_below * cut.from_above
                           : cut.to_above * cut.from_below);
  }
  const double power = hp_log_pnorm(fmin(a, b)) + hp_log_pnorm(-fmax(a, b));
  return factor * exp(fmin(power - laws->log_scale, 0));
}

static hp_harm expected_plackett(pair laws) {
  const double spread = hypot(laws.from_sd, laws.to_sd);
  const double r = laws.gain / spread;
  laws.log_scale = fabs(r) < 20 ? 0 : -0.5 * r * r;

  /* Around each law, and around the peak of the product of their tails. */
  const double share = laws.from_sd / spread;
  const double centre[3] = {0, laws.gain, laws.gain * share * share};
  const double scale[3] = {laws.from_sd, laws.to_sd, laws.to_sd * share};
  const double steps[5] = {-9, -3, 0, 3, 9};
  double breaks[HP_MAX_BREAKS];
  int count = 0;
  for (int k = 0; k < (fabs(r) > 3 ? 15 : 10); k++) {
    breaks[count++] = centre[k / 5] + scale[k / 5] * steps[k % 5];
  }
  /* The integrand has a kink where the CDFs cross. */
  const double crossing = laws.gain / (laws.from_sd - laws.to_sd);
  if (fabs(crossing) < 9) {
    breaks[count++] = crossing * laws.from_sd;
  }
  const double area = hp_integrate(plackett_overlap, &laws, breaks, count);
  return hp_harm_of_log(hp_log_add(hp_log_harm(expected_gaussian(&laws, 1)),
                                   laws.log_scale + log(fmax(area, DBL_MIN))));
}

/* The least of P(to < t) + P(from > t) lies where the densities are equal: at
 * a root of a quadratic in z = t / from_sd. */
static double log_most_probability(double gain, double from_sd, double to_sd) {
  const double ratio = from_sd / to_sd;
  const double d = gain / to_sd;
  const double lead = (ratio - 1) * (ratio + 1);
  const double level = 2 * log(ratio);
  const double root = sqrt(d * d + lead * level);
  const double q = ratio * d + copysign(root, d);
  /* Each root in the source's units, and in the destination's. */
  const double z[2] = {q / lead, (d * d - level) / q};
  const double w[2] = {(d + ratio * copysign(root, d)) / lead,
                       -(d * d + ratio * ratio * level) /
                           (d + ratio * copysign(root, d))};
  double least = 0;
  for (int k = 0; k < 2; k++) {
    if (isfinite(z[k]) && isfinite(w[k])) {
      least = fmin(least, hp_log_add(hp_log_pnorm(w[k]), hp_log_pnorm(-z[k])));
    }
  }
  return least;
}

static hp_harm probability(const pair *laws, int least) {
  const double wide = fmax(laws->from_sd, laws->to_sd);
  if (!(fabs(laws->gain) < 1e50 * wide)) {
    return hp_harm_of(laws->gain < 0);
  }
  /* Beside a point mass every coupling is the same. */
  if (fmin(laws->from_sd, laws->to_sd) < 1e-50 * wide) {
    return hp_harm_of_log(hp_log_pnorm(-laws->gain / wide));
  }
  if (least) {
    return hp_harm_of(fabs(
        expm1(log_most_probability(-laws->gain, laws->to_sd, laws->from_sd))));
  }
  return hp_harm_of_log(
      log_most_probability(laws->gain, laws->from_sd, laws->to_sd));
}

hp_harm hp_harm_normal(const hp_law *from, const hp_law *to,
                       const hp_measure *measure) {
  const hp_copula *copula = &measure->copula;
  pair laws = {hp_gain(from, to), from->sd, to->sd, copula->odds_ratio, 0};
  if (measure->kind == HP_STEP) {
    /* To fall past the threshold is to lose anything beside a shifted law. */
    hp_law shifted = *to;
    shifted.offset -= measure->threshold;
    laws.gain = hp_gain(from, &shifted);
    return probability(&laws, copula->kind == HP_COMONOTONE);
  }
  if (copula->kind == HP_PLACKETT && from->sd > 0 && to->sd > 0) {
    return expected_plackett(laws);
  }
  return expected_gaussian(&laws, copula->correlation);
}
