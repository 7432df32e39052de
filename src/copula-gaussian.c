/* P(X <= a, Y > b) for a standard bivariate normal pair. Its derivative in the
 * correlation is minus the density (Plackett 1954), so it is a single integral
 * from a correlation where it is known. From 0 that is Sheppard's formula,
 * with the rule sizes of Genz (2004). From 1, with t^2 = (1 - r) / (1 + r),
 * c = (a - b)^2 / 8 and k = (a + b)^2 / 8, it is the excess plus the overlap
 *
 *   exp(-c - k) / pi * integral over (0, t) of
 *                      exp(-c / s^2 - k s^2) / (1 + s^2) ds. */
#include "copula-gaussian.h"

#include "normal.h"
#include "quadrature.h"

static const double strong = 0.8;

void hp_gaussian_prepare(hp_gaussian *copula, double correlation) {
  const double angle = asin(correlation);
  double node[HP_GAUSSIAN_NODES];
  copula->correlation = correlation;
  copula->nodes = fabs(correlation) < 0.3 ? 6 : HP_GAUSSIAN_NODES;
  hp_legendre(copula->nodes, node, copula->weight);
  for (int k = 0; k < copula->nodes; k++) {
    const double r = sin(angle * node[k]);
    copula->cross[k] = r / (1 - r * r);
    copula->square[k] = 0.5 / (1 - r * r);
    copula->weight[k] *= angle / (2 * HP_PI);
  }
}

/* For t^2 <= 1 / 9. Expands all but exp(-c / s^2) in powers of s^2; the
 * moments of that factor follow one from another. */
static double overlap_series(double a, double b, double t) {
  const double c = (a - b) * (a - b) / 8;
  const double k = (a + b) * (a + b) / 8;
  if (c / (t * t) + k > 45) {
    return 0;
  }
  double boundary = t * exp(-c / (t * t));
  double moment = boundary - sqrt(HP_PI * c) * erfc(sqrt(c) / t);
  double taylor = 1;
  double coefficient = 1;
  double sum = moment;
  for (int n = 1; n < 15; n++) {
    const double inverse = 1.0 / (n * (2 * n + 1));
    boundary *= t * t;
    moment = (boundary - 2 * c * moment) * (n * inverse);
    taylor *= -k * ((2 * n + 1) * inverse);
    coefficient = taylor - coefficient;
    sum += coefficient * moment;
  }
  return exp(-c - k) * sum / HP_PI;
}

static double term(const hp_gaussian *copula, const hp_cut *cut, double a,
                   double b) {
  const double r = copula->correlation;
  if (r >= strong) {
    return hp_cut_excess(cut) + overlap_series(a, b, sqrt((1 - r) / (1 + r)));
  }
  if (r <= -strong) {
    return fmin(cut->to_below, cut->from_above) -
           overlap_series(a, -b, sqrt((1 + r) / (1 - r)));
  }
  double sum = 0;
  for (int k = 0; k < copula->nodes; k++) {
    sum += copula->weight[k] * exp(copula->cross[k] * (a * b) -
                                   copula->square[k] * (a * a + b * b));
  }
  return cut->to_below * cut->from_above - sum;
}

double hp_gaussian_sum(const hp_gaussian *copula, const hp_cut *cut,
                       const double *width, size_t count) {
  double sum = 0;
  for (size_t k = 0; k < count; k++) {
    const hp_cut *at = &cut[k];
    const double independent = at->to_below * at->from_above;
    if (independent == 0 || at->to_above * at->from_below == 0) {
      sum += width[k] * independent;
    } else {
      sum += width[k] * term(copula, at, hp_qnorm(at->to_below, at->to_above),
                             hp_qnorm(at->from_below, at->from_above));
    }
  }
  return sum;
}

/* In x = log s the overlap's integrand is log-concave. */
typedef struct {
  double c, k, peak;
} overlap;

static double log_integrand(const overlap *f, double x) {
  const double s2 = exp(2 * x);
  return x - f->c / s2 - f->k * s2 - log1p(s2);
}

static double log_slope(const overlap *f, double x) {
  const double s2 = exp(2 * x);
  return 2 * (f->c / s2 - f->k * s2) + (1 - s2) / (1 + s2);
}

static double scaled_integrand(double x, const void *data) {
  const overlap *f = data;
  return exp(fmin(log_integrand(f, x) - f->peak, 1));
}

static double find_peak(const overlap *f, double end) {
  double low = -40;
  double high = end;
  if (log_slope(f, end) < 0) {
    while (high - low > 1e-3) {
      const double middle = (low + high) / 2;
      *(log_slope(f, middle) > 0 ? &low : &high) = middle;
    }
  }
  return high;
}

double hp_gaussian_log_overlap(const hp_gaussian *copula, const hp_cut *cut) {
  const double a = hp_qnorm(cut->to_below, cut->to_above);
  const double b = hp_qnorm(cut->from_below, cut->from_above);
  const double end =
      0.5 * log((1 - copula->correlation) / (1 + copula->correlation));
  overlap f = {(a - b) * (a - b) / 8, (a + b) * (a + b) / 8, 0};
  const double top = find_peak(&f, end);
  f.peak = log_integrand(&f, top);
  const double s2 = exp(2 * top);
  const double scale =
      1 / (fabs(log_slope(&f, top)) + sqrt(1 + 4 * (f.c / s2 + f.k * s2)));

  /* Steps that double, each way, until the integrand is negligible. */
  double breaks[HP_MAX_BREAKS] = {top};
  int count = 1;
  for (int side = -1; side <= 1; side += 2) {
    for (int step = 1; step < HP_MAX_BREAKS / 2; step++) {
      const double x = fmin(top + side * ldexp(scale, step), end);
      breaks[count++] = x;
      if (x == end || log_integrand(&f, x) < f.peak - 32) {
        break;
      }
    }
  }
  const double area = hp_integrate(scaled_integrand, &f, breaks, count);
  return f.peak - f.c - f.k + log(fmax(area, scale / 8) / HP_PI);
}
