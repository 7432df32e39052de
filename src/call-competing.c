#include "call.h"
#include "competing.h"

#include <limits.h>

SEXP call_competing_draws(SEXP source, SEXP request, SEXP host) {
  const hp_host runner = call_host(host);
  const R_xlen_t times = Rf_xlength(call_field(source, "cause"));
  call_require(times > 0 && times < INT_MAX, "cause");
  const double most = 1e120;
  hp_competing table = {
      .times = times,
      .cause = call_doubles(source, "cause", times, 0, most),
      .others = call_doubles(source, "others", times, 0, most),
      .survivors = call_doubles(source, "survivors", times, 0, most),
      .at_horizon = call_integers(source, "at_horizon", times, 0, 1)};
  for (R_xlen_t k = 0; k < times; k++) {
    table.points += table.at_horizon[k] || table.cause[k] > 0;
  }
  const int first = (int)call_number(request, "first", 0, INT_MAX);
  const int end = (int)call_number(request, "end", first, INT_MAX);
  const uint64_t key = call_key(request);
  const char *names[] = {"prob", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  hp_competing_draw(
      &runner, &table, key, first, end,
      call_new_doubles(out, 0, (R_xlen_t)table.points, end - first));
  UNPROTECT(1);
  return out;
}
