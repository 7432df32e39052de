#include "copula.h"

#include "normal.h"

hp_copula hp_copula_odds_ratio(double odds_ratio) {
  hp_copula copula = {.kind = HP_PLACKETT, .odds_ratio = odds_ratio};
  if (odds_ratio == 0) {
    copula.kind = HP_COUNTERMONOTONE;
    copula.correlation = -1;
  } else if (odds_ratio == 1) {
    copula.kind = HP_INDEPENDENT;
  } else if (isinf(odds_ratio)) {
    copula.kind = HP_COMONOTONE;
    copula.correlation = 1;
  }
  return copula;
}

hp_copula hp_copula_gaussian(double correlation) {
  if (correlation == 0) {
    return hp_copula_odds_ratio(1);
  }
  if (fabs(correlation) == 1) {
    return hp_copula_odds_ratio(correlation < 0 ? 0 : INFINITY);
  }
  hp_copula copula = {.kind = HP_GAUSSIAN, .correlation = correlation};
  hp_gaussian_prepare(&copula.gaussian, correlation);
  return copula;
}

static double lesser(double a, double b) { return a < b ? a : b; }

/* The quadratic's root with its numerator rationalised and its discriminant
 * written as a sum of positive terms, so that nothing cancels at any odds
 * ratio. A large one is divided out, so that nothing overflows. */
double hp_plackett_factor(double odds_ratio, const hp_cut *cut) {
  const double down = cut->to_below * cut->from_above;
  const double up = cut->to_above * cut->from_below;
  const double x = down <= up ? cut->to_below : cut->from_below;
  const double y = down <= up ? cut->from_above : cut->to_above;
  const double a = odds_ratio > 1 ? 1 / odds_ratio : 1;
  const double b = lesser(odds_ratio, 1);
  const double gap = b * fabs(up - down);
  const double skew = a * (x - y);
  const double root =
      sqrt(skew * skew + gap * (gap + 2 * a * (x + y)) + 4 * a * b * x * y);
  const double denominator = gap + a * (x + y) + root;
  return denominator > 1e-305 * a ? 2 * a / denominator : 0;
}

static double plackett(double odds_ratio, const hp_cut *cut) {
  return hp_cut_excess(cut) + hp_plackett_factor(odds_ratio, cut) *
                                  lesser(cut->to_below * cut->from_above,
                                         cut->to_above * cut->from_below);
}

double hp_copula_sum(const hp_copula *copula, const hp_cut *cut,
                     const double *width, size_t count) {
  double sum = 0;
  switch (copula->kind) {
  case HP_COUNTERMONOTONE:
    for (size_t k = 0; k < count; k++) {
      sum += width[k] * lesser(cut[k].to_below, cut[k].from_above);
    }
    break;
  case HP_INDEPENDENT:
    for (size_t k = 0; k < count; k++) {
      sum += width[k] * (cut[k].to_below * cut[k].from_above);
    }
    break;
  case HP_COMONOTONE:
    for (size_t k = 0; k < count; k++) {
      sum += width[k] * hp_cut_excess(&cut[k]);
    }
    break;
  case HP_PLACKETT:
    for (size_t k = 0; k < count; k++) {
      sum += width[k] * plackett(copula->odds_ratio, &cut[k]);
    }
    break;
  case HP_GAUSSIAN:
    sum = hp_gaussian_sum(&copula->gaussian, cut, width, count);
    break;
  }
  return sum;
}

int hp_copula_unsure(const hp_copula *copula, double sum, double range) {
  return sum < (copula->kind == HP_GAUSSIAN ? 1e-6 : 1e-280) * range;
}

double hp_copula_log(const hp_copula *copula, const hp_cut *cut) {
  const double down = log(cut->to_below) + log(cut->from_above);
  const double up = log(cut->to_above) + log(cut->from_below);
  const double excess = log(hp_cut_excess(cut));
  /* With an empty tail every coupling gives the same. */
  if (copula->kind == HP_INDEPENDENT || fmin(down, up) == -INFINITY) {
    return down;
  }
  switch (copula->kind) {
  case HP_COUNTERMONOTONE:
    return log(lesser(cut->to_below, cut->from_above));
  case HP_PLACKETT:
    return hp_log_add(excess, fmin(down, up) + log(hp_plackett_factor(
                                                   copula->odds_ratio, cut)));
  case HP_GAUSSIAN:
    return hp_log_add(excess, hp_gaussian_log_overlap(&copula->gaussian, cut));
  default:
    return excess;
  }
}
