/* Two laws at one cut-point: what every copula is evaluated at. */
#ifndef HP_CUT_H
#define HP_CUT_H

/* The two CDFs at a cut-point. Each comes with its complement, so that both
 * tails keep their digits and an empty tail is exactly 0. */
typedef struct {
  double to_below, to_above, from_below, from_above;
} hp_cut;

/* F - G where it is positive, and 0 where the CDFs differ by rounding alone:
 * the harm that no coupling avoids. */
static inline double hp_cut_excess(const hp_cut *cut) {
  const double down = cut->to_below * cut->from_above;
  const double excess = down - cut->to_above * cut->from_below;
  return excess > 1e-12 * down ? excess : 0;
}

#endif
