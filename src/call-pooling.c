/* Entry points for partial pooling, from the list that pooling_problem() makes.
 */
#include "call.h"
#include "pooling.h"

#include <limits.h>

enum { MOST_CELLS = 1 << 20, MOST_ARMS = 1 << 10 };
static const double most = 1e120;

static hp_pooling read_model(SEXP problem, const hp_host *host) {
  const R_xlen_t cells = Rf_xlength(call_field(problem, "group"));
  call_require(cells > 0 && cells <= MOST_CELLS, "group");
  const int *group = call_integers(problem, "group", cells, 1, (int)cells);
  const double *scale = call_doubles(problem, "scale", 2, 0, most);
  int *first = host->alloc(cells + 1, sizeof(int));
  hp_pooling model = {.cells = (int)cells,
                      .first_cell = first,
                      .arm = call_integers(problem, "arm", cells, 1, MOST_ARMS),
                      .group_precision =
                          call_number(problem, "group_precision", 1 / most, 1),
                      .scale = {scale[0], scale[1]}};
  for (int cell = 0; cell < model.cells; cell++) {
    if (group[cell] == model.groups) {
      call_require(model.arm[cell] > model.arm[cell - 1], "arm");
    } else {
      call_require(group[cell] == model.groups + 1, "group");
      first[model.groups++] = cell;
    }
    model.arms = model.arm[cell] > model.arms ? model.arm[cell] : model.arms;
  }
  first[model.groups] = model.cells;
  return model;
}

/* A binary outcome has `sets` sets of sites. */
static hp_pooling_data read_data(SEXP problem, R_xlen_t length, R_xlen_t sets) {
  const int binary = call_flag(problem, "binary");
  const R_xlen_t sites = binary ? sets * length : length;
  hp_pooling_data data = {
      .centre = call_doubles(problem, "centre", sites, -most, most),
      .precision = call_doubles(problem, "precision", sites, 0, most)};
  if (binary) {
    data.events = call_doubles(problem, "events", length, 0, most);
    data.non_events = call_doubles(problem, "non_events", length, 0, most);
  }
  return data;
}

SEXP call_pooling_fit(SEXP problem, SEXP host) {
  const hp_host runner = call_host(host);
  const hp_pooling model = read_model(problem, &runner);
  const hp_pooling_data data = read_data(problem, model.cells, 1);
  const char *names[] = {"mean",   "tau_arm",   "tau_cell", "weight",
                         "centre", "precision", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const hp_pooling_fit fit = {
      call_new_doubles(out, 0, model.cells, -1),
      call_new_doubles(out, 1, HP_GRID_NODES, -1),
      call_new_doubles(out, 2, HP_GRID_NODES, -1),
      call_new_doubles(out, 3, HP_GRID_NODES, -1),
      call_new_doubles(out, 4, model.cells, HP_GRID_NODES),
      call_new_doubles(out, 5, model.cells, HP_GRID_NODES)};
  hp_pooling_estimate(&runner, &model, data, fit);
  UNPROTECT(1);
  return out;
}

SEXP call_pooling_means(SEXP problem, SEXP host) {
  const hp_host runner = call_host(host);
  const hp_pooling model = read_model(problem, &runner);
  const R_xlen_t trials =
      Rf_xlength(call_field(problem, "centre")) / model.cells;
  const hp_pooling_data data = read_data(problem, trials * model.cells, 1);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, trials * model.cells));
  hp_pooling_estimate_many(&runner, &model, data, trials, REAL(out));
  UNPROTECT(1);
  return out;
}

SEXP call_pooling_draws(SEXP problem, SEXP request, SEXP host) {
  const hp_host runner = call_host(host);
  const hp_pooling model = read_model(problem, &runner);
  const R_xlen_t nodes = Rf_xlength(call_field(problem, "weight"));
  call_require(nodes > 0 && nodes <= HP_GRID_NODES, "weight");
  hp_pooling_posterior posterior = {
      .data = read_data(problem, model.cells, nodes),
      .nodes = (int)nodes,
      .tau_arm = call_doubles(problem, "tau_arm", nodes, 0, most),
      .tau_cell = call_doubles(problem, "tau_cell", nodes, 0, most),
      .weight = call_doubles(problem, "weight", nodes, 0, 2)};
  const int binary = posterior.data.events != NULL;
  if (!binary) {
    posterior.freedom =
        call_doubles(problem, "freedom", model.cells, 1 / most, most);
    posterior.shared_sd = call_flag(problem, "shared_sd");
  }
  const int first = (int)call_number(request, "first", 0, INT_MAX);
  const int end = (int)call_number(request, "end", first, INT_MAX);
  const uint64_t key = call_key(request);
  const char *names[] = {"mean", "spread", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *mean = call_new_doubles(out, 0, model.cells, end - first);
  double *spread =
      binary ? NULL : call_new_doubles(out, 1, model.cells, end - first);
  hp_pooling_draw(&runner, &model, &posterior, key, first, end, mean, spread);
  UNPROTECT(1);
  return out;
}
