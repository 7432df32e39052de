/* The entry point for results that are kept draw by draw. */
#include "call.h"

#include "readings.h"

SEXP call_readings(SEXP problem, SEXP request, SEXP host) {
  enum { MEANS, MOVES, LAWS };
  const char *const kinds[] = {"means", "moves", "laws", NULL};
  const int kind = call_choice(request, "what", kinds);
  hp_host runner = call_host(host);
  const hp_laws laws = call_laws(problem);
  const double first = floor(call_number(request, "first", 0, 1e9));
  const double end = floor(call_number(request, "end", first + 1, 1e9));
  const hp_posterior posterior = call_posterior(problem, &laws, end);
  const hp_sampler sampler =
      hp_sampler_new(&runner, &laws, &posterior, call_key(problem));
  const hp_measure unused = {.kind = HP_EXPECTED};
  hp_reading_request wanted = {.sampler = &sampler,
                               .measure = &unused,
                               .first = (size_t)first,
                               .end = (size_t)end};

  const char *names[] = {"mean", "gain", "harm", "prob", "sd", ""};
  const int draws = (int)(end - first);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  hp_readings readings = {0};
  if (kind == MOVES) {
    wanted.measure = call_scores(problem, &laws, &runner).measure;
    wanted.moves = call_moves(request, &laws);
    const R_xlen_t count = (R_xlen_t)wanted.moves.count;
    readings.gain = call_new_doubles(out, 1, count, draws);
    readings.harm = call_new_doubles(out, 2, count, draws);
  } else if (kind == LAWS && laws.kind != HP_NORMAL) {
    readings.prob =
        call_new_doubles(out, 3, (R_xlen_t)hp_parameters(&laws), draws);
  } else {
    readings.mean = call_new_doubles(out, 0, laws.cells, draws);
    readings.sd =
        kind == LAWS ? call_new_doubles(out, 4, laws.cells, draws) : NULL;
  }
  hp_read_draws(&runner, &wanted, readings);
  UNPROTECT(1);
  return out;
}
