/* Entry points for policies and frontiers. */
#include "call.h"

#include <float.h>
#include <limits.h>

#include "menu.h"

static hp_sources read_sources(SEXP request, const hp_laws *laws) {
  const R_xlen_t count = Rf_xlength(call_field(request, "cell"));
  const int *cell = call_integers(request, "cell", count, 1, laws->cells);
  for (R_xlen_t k = 1; k < count; k++) {
    call_require(cell[k] > cell[k - 1], "cell");
  }
  return (hp_sources){cell, call_doubles(request, "mass", count, 0, 2),
                      (size_t)count};
}

SEXP call_path(SEXP problem, SEXP request, SEXP host) {
  hp_host runner = call_host(host);
  const hp_laws laws = call_laws(problem);
  const hp_scores scores = call_scores(problem, &laws, &runner);
  const hp_hulls hulls = hp_find_hulls(&runner, &laws, scores.measure,
                                       read_sources(request, &laws));
  call_require(hulls.count < INT_MAX, "path");

  const char *names[] = {"from", "previous", "to",       "step", "slope",
                         "gain", "harm",     "harmless", ""};
  const R_xlen_t count = (R_xlen_t)hulls.count;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const hp_path path = {
      call_new_integers(out, 0, count),    call_new_integers(out, 1, count),
      call_new_integers(out, 2, count),    call_new_integers(out, 3, count),
      call_new_doubles(out, 4, count, -1), call_new_doubles(out, 5, count, -1),
      call_new_doubles(out, 6, count, -1)};
  hp_order_path(&runner, hulls, path);
  int harmless = 0;
  while (harmless < count &&
         hp_key_harmless(hp_key_from_bits(path.slope[harmless]))) {
    harmless++;
  }
  *call_new_integers(out, 7, 1) = harmless;
  UNPROTECT(1);
  return out;
}

/* The priority of the key `threshold`, and on which side of it each slope is.
 */
SEXP call_slopes(SEXP request) {
  const R_xlen_t count = Rf_xlength(call_field(request, "slope"));
  const double *slope =
      call_doubles(request, "slope", count, -INFINITY, INFINITY);
  const hp_key threshold =
      hp_key_from_bits(call_number(request, "threshold", -INFINITY, INFINITY));
  const char *names[] = {"priority", "side", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  *call_new_doubles(out, 0, 1, -1) = hp_priority(threshold);
  int *side = call_new_integers(out, 1, count);
  for (R_xlen_t k = 0; k < count; k++) {
    side[k] = hp_key_compare(hp_key_from_bits(slope[k]), threshold);
  }
  UNPROTECT(1);
  return out;
}

SEXP call_menu(SEXP request, SEXP host) {
  const hp_host runner = call_host(host);
  const R_xlen_t moves = Rf_xlength(call_field(request, "from"));
  call_require(moves < INT_MAX, "from");
  const int versions = *call_integers(request, "versions", 1, 1, INT_MAX);
  const hp_menu menu = {
      .moves = (int)moves,
      .from = call_integers(request, "from", moves, 1, INT_MAX),
      .mass = call_doubles(request, "mass", moves, 0, 2),
      .gain = call_doubles(request, "gain", moves * versions, -1e300, 1e300),
      .harm = call_doubles(request, "harm", moves * versions, 0, DBL_MAX),
      .versions = versions,
      .by_gain = call_flag(request, "by_gain"),
      .budget = call_number(request, "budget", 0, INFINITY)};
  const char *names[] = {"prob", "threshold", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *prob = call_new_doubles(out, 0, moves, versions);
  hp_solve_menu(&runner, &menu, prob, call_new_doubles(out, 1, versions, -1));
  UNPROTECT(1);
  return out;
}

SEXP call_route(SEXP problem, SEXP request, SEXP host) {
  hp_host runner = call_host(host);
  const hp_laws laws = call_laws(problem);
  const double draws = call_number(request, "draws", 1, 1e9);
  const hp_posterior posterior = call_posterior(problem, &laws, draws);
  const hp_scores scores = call_scores(problem, &laws, &runner);
  hp_route route = {.moves = call_moves(request, &laws),
                    .positions = Rf_xlength(call_field(request, "position")),
                    .budget = call_number(request, "budget", 0, INFINITY)};
  const R_xlen_t count = (R_xlen_t)route.moves.count;
  route.steps = (int)call_number(request, "steps", 0, INT_MAX - 1);
  route.step = call_integers(request, "step", count, 1, route.steps);
  route.mass = call_doubles(request, "mass", count, 0, 2);
  route.position = call_doubles(request, "position", -1, 0, route.steps);

  const char *names[] = {"gain", "harm", "reach", ""};
  const R_xlen_t rows = (R_xlen_t)draws;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const hp_route_draws results = {
      call_new_doubles(out, 0, rows, (int)route.positions),
      call_new_doubles(out, 1, rows, (int)route.positions),
      call_new_doubles(out, 2, rows, -1)};
  const hp_sampler sampler =
      hp_sampler_new(&runner, &laws, &posterior, call_key(problem));
  hp_follow_route(&runner, &sampler, scores.measure, &route, rows, results);
  UNPROTECT(1);
  return out;
}
