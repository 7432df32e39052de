/* The entry point for policies under limits. */
#include "call.h"

#include <limits.h>

#include "prices.h"

/* A solver passes one programme many times, so its numbers are taken as they
 * come: none of them can lead the core outside an array. */
static const double *read_amounts(SEXP programme, const char *name,
                                  R_xlen_t length) {
  SEXP x = call_field(programme, name);
  call_require(TYPEOF(x) == REALSXP && XLENGTH(x) == length, name);
  return REAL_RO(x);
}

static double *new_zeros(SEXP list, int index, R_xlen_t length) {
  double *x = call_new_doubles(list, index, length, -1);
  for (R_xlen_t k = 0; k < length; k++) {
    x[k] = 0;
  }
  return x;
}

SEXP call_choose(SEXP given, SEXP request, SEXP host) {
  const hp_host runner = call_host(host);
  const R_xlen_t count = Rf_xlength(call_field(given, "from"));
  const R_xlen_t uses = Rf_xlength(call_field(request, "price"));
  const R_xlen_t blocks = Rf_xlength(call_field(given, "cap"));
  call_require(count < INT_MAX / 2 && uses > 0 && uses < INT_MAX / 2 &&
                   blocks < INT_MAX,
               "programme");
  hp_programme programme = {.count = (int)count,
                            .from =
                                call_integers(given, "from", count, 1, INT_MAX),
                            .mass = read_amounts(given, "mass", count),
                            .gain = read_amounts(given, "gain", count),
                            .uses = (int)uses,
                            .use = read_amounts(given, "use", count * uses)};
  if (blocks > 0) {
    programme.block = call_integers(given, "block", count, 1, (int)blocks);
    programme.cap = call_doubles(given, "cap", blocks, 0, INFINITY);
  }
  const char *names[] = {"total", "prob", "cap_price", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  hp_choice choice = {.total = new_zeros(out, 0, uses + 1)};
  if (call_flag(request, "moves")) {
    choice.prob = new_zeros(out, 1, count);
    choice.cap_price = new_zeros(out, 2, blocks);
  }
  hp_choose(&runner, &programme,
            call_doubles(request, "price", uses, 0, INFINITY), choice);
  UNPROTECT(1);
  return out;
}
