/* A key is an integer that sorts as a priority does, in the cases where a
 * double would not. From low to high:
 *   0                      no gain
 *   the bits of a double   gain / harm, up to 2^1000
 *   the same, above that   a function of the logarithm of a larger ratio
 *   the sign bit set       no harm; the other bits are those of the gain */
#ifndef HP_KEY_H
#define HP_KEY_H

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef uint64_t hp_key;

/* Below HP_TINY `value` may have underflowed, and `log` is what counts. */
typedef struct {
  double value, log;
} hp_harm;

#define HP_TINY 1e-280
#define HP_HUGE_PRIORITY 0x1p1000
#define HP_LOG_HUGE_PRIORITY 693.14718055994531

/* Point estimates whose keys are this close, about 5e-12 of their size, differ
 * by rounding alone. */
enum { HP_ROUNDING = 1 << 15 };

static inline hp_harm hp_harm_of(double value) {
  return (hp_harm){value, value < HP_TINY ? log(value) : 0};
}

static inline hp_harm hp_harm_of_log(double log_value) {
  return (hp_harm){exp(log_value), log_value};
}

static inline double hp_log_harm(hp_harm harm) {
  return harm.value < HP_TINY ? harm.log : log(harm.value);
}

static inline int hp_harm_less(hp_harm a, hp_harm b) {
  return a.value < HP_TINY && b.value < HP_TINY ? a.log < b.log
                                                : a.value < b.value;
}

/* A key travels to R, and back, as the double with the same bits. */
static inline hp_key hp_key_from_bits(double x) {
  hp_key key;
  memcpy(&key, &x, sizeof key);
  return key;
}

static inline double hp_key_bits(hp_key key) {
  double x;
  memcpy(&x, &key, sizeof x);
  return x;
}

static inline hp_key hp_key_of(double gain, hp_harm harm) {
  if (!(gain > 0)) {
    return 0;
  }
  if (harm.value >= HP_TINY && gain < HP_HUGE_PRIORITY * harm.value) {
    return hp_key_from_bits(gain / harm.value);
  }
  const double power = log(gain) - hp_log_harm(harm);
  if (!(power < INFINITY)) {
    return hp_key_from_bits(-gain);
  }
  return hp_key_from_bits(power < HP_LOG_HUGE_PRIORITY
                              ? exp(power)
                              : HP_HUGE_PRIORITY *
                                    (1 + log(power / HP_LOG_HUGE_PRIORITY)));
}

static inline double hp_priority(hp_key key) {
  const double x = hp_key_bits(key);
  if (x > HP_HUGE_PRIORITY) {
    return exp(HP_LOG_HUGE_PRIORITY * exp(x / HP_HUGE_PRIORITY - 1));
  }
  return x < 0 ? INFINITY : x;
}

static inline int hp_key_harmless(hp_key key) { return (int)(key >> 63); }

/* 1, 0 or -1 as `a` is above, level with or below `b`, rounding aside. */
static inline int hp_key_compare(hp_key a, hp_key b) {
  return (a > b && a - b > HP_ROUNDING) - (b > a && b - a > HP_ROUNDING);
}

#endif
