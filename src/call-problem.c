/* Reads laws, posteriors and scores into the core's structs. */
#include "call.h"

#include <R_ext/Memory.h>
#include <float.h>
#include <limits.h>

/* Well above the limit on outcomes, and well below where their squares
 * overflow. */
static const double most = 1e120;

static void read_groups(SEXP problem, hp_laws *laws) {
  const R_xlen_t cells = Rf_xlength(call_field(problem, "group"));
  call_require(cells > 0 && cells < INT_MAX / 2, "group");
  const int *group = call_integers(problem, "group", cells, 1, (int)cells);
  laws->cells = (int)cells;
  laws->groups = group[cells - 1];
  int *first = (int *)R_alloc((size_t)laws->groups + 1, sizeof(int));
  int seen = 0;
  for (int cell = 0; cell < laws->cells; cell++) {
    if (group[cell] != seen) {
      call_require(group[cell] == seen + 1 && seen < laws->groups, "group");
      first[seen++] = cell;
    }
  }
  first[seen] = laws->cells;
  laws->first_cell = first;
}

/* Every cell must have mass, or its law could not be scaled to 1. */
static void check_masses(const hp_laws *laws, const double *mass,
                         const double *more) {
  for (int cell = 0; cell < laws->cells; cell++) {
    double sum = 0;
    for (size_t k = laws->first_point[cell]; k < laws->first_point[cell + 1];
         k++) {
      sum += mass[k] + (more ? more[k] : 0);
    }
    call_require(sum > 0.5, "prob");
  }
}

static void read_points(SEXP law, hp_laws *laws) {
  const int *size = call_integers(law, "size", laws->cells, 1, INT_MAX);
  size_t *first = (size_t *)R_alloc((size_t)laws->cells + 1, sizeof(size_t));
  first[0] = 0;
  for (int cell = 0; cell < laws->cells; cell++) {
    first[cell + 1] = first[cell] + size[cell];
  }
  const R_xlen_t points = (R_xlen_t)first[laws->cells];
  laws->first_point = first;
  laws->value = call_doubles(law, "value", points, -most, most);
  laws->prob = call_doubles(law, "prob", points, 0, 2);
  for (int cell = 0; cell < laws->cells; cell++) {
    for (size_t k = first[cell] + 1; k < first[cell + 1]; k++) {
      call_require(laws->value[k - 1] <= laws->value[k], "value");
    }
  }
  check_masses(laws, laws->prob, NULL);
}

hp_laws call_laws(SEXP problem) {
  const char *const kinds[] = {"binary", "normal", "discrete", NULL};
  SEXP law = call_field(problem, "law");
  hp_laws laws = {.kind = (hp_law_kind)call_choice(law, "kind", kinds),
                  .sign = call_flag(problem, "lower_is_better") ? -1 : 1};
  read_groups(problem, &laws);
  if (laws.kind == HP_BINARY) {
    const double *values = call_doubles(law, "values", 2, -most, most);
    call_require(values[0] < values[1], "values");
    laws.low = values[0];
    laws.span = values[1] - values[0];
    laws.prob = call_doubles(law, "prob", laws.cells, 0, 1);
  } else if (laws.kind == HP_NORMAL) {
    laws.mean = call_doubles(law, "mean", laws.cells, -most, most);
    laws.sd = call_doubles(law, "sd", laws.cells, 0, most);
  } else {
    read_points(law, &laws);
  }
  return laws;
}

static void read_stored(SEXP given, const hp_laws *laws, double wanted,
                        hp_posterior *out) {
  const R_xlen_t draws =
      *call_integers(given, "draws", 1, (int)wanted, INT_MAX);
  const R_xlen_t size = draws * laws->cells;
  if (laws->kind == HP_BINARY) {
    out->prob = call_doubles(given, "prob", size, 0, 1);
  } else if (laws->kind == HP_NORMAL) {
    out->mean = call_doubles(given, "mean", size, -most, most);
    out->sd = call_doubles(given, "sd", size, 0, most);
  } else if (Rf_isNull(call_field(given, "prob"))) {
    out->shift = call_doubles(given, "shift", size, -most, most);
    out->scale = call_doubles(given, "scale", size, 0, 1e30);
  } else {
    const R_xlen_t points = (R_xlen_t)hp_parameters(laws);
    out->prob = call_doubles(given, "prob", draws * points, 0, 2);
    for (R_xlen_t d = 0; d < draws; d++) {
      check_masses(laws, out->prob + d * points, NULL);
    }
  }
}

hp_posterior call_posterior(SEXP problem, const hp_laws *laws, double draws) {
  const char *const kinds[] = {"beta",   "dirichlet", "hazard",
                               "normal", "stored",    NULL};
  const hp_law_kind needs[] = {HP_BINARY, HP_DISCRETE, HP_DISCRETE, HP_NORMAL,
                               laws->kind};
  SEXP given = call_field(problem, "posterior");
  hp_posterior out = {.kind =
                          (hp_posterior_kind)call_choice(given, "kind", kinds)};
  call_require(needs[out.kind] == laws->kind, "posterior");
  const R_xlen_t size = (R_xlen_t)hp_parameters(laws);
  switch (out.kind) {
  case HP_BETA:
    out.events = call_doubles(given, "events", size, 0, most);
    out.non_events = call_doubles(given, "non_events", size, 0, most);
    out.prior = call_doubles(given, "prior", 2, DBL_MIN * DBL_EPSILON, most);
    break;
  case HP_DIRICHLET:
    out.count = call_doubles(given, "count", size, 0, most);
    out.prior = call_doubles(given, "prior", size, 0, most);
    check_masses(laws, out.count, out.prior);
    break;
  case HP_HAZARD:
    out.events = call_doubles(given, "events", size, 0, most);
    out.non_events = call_doubles(given, "survivors", size, 0, most);
    out.followed = call_doubles(given, "followed", size, 0, 1 + 1e-9);
    break;
  case HP_FLAT_NORMAL:
    out.size = call_doubles(given, "size", size, 0.5, most);
    out.pooled = call_flag(given, "pooled");
    break;
  case HP_STORED:
    read_stored(given, laws, draws, &out);
    break;
  }
  return out;
}

uint64_t call_key(SEXP problem) {
  const R_xlen_t words = Rf_xlength(call_field(problem, "key"));
  const double *word = call_doubles(problem, "key", words, -0x1p53, 0x1p53);
  uint64_t key = 0;
  for (R_xlen_t k = 0; k < words; k++) {
    key = hp_mix(key) ^ (uint64_t)(int64_t)word[k];
  }
  return key;
}

static SEXP law_to_r(const hp_law *law) {
  const char *normal[] = {"mean", "sd", ""};
  const char *discrete[] = {"value", "prob", ""};
  SEXP out =
      PROTECT(Rf_mkNamed(VECSXP, law->kind == HP_NORMAL ? normal : discrete));
  if (law->kind == HP_NORMAL) {
    *call_new_doubles(out, 0, 1, -1) = law->origin;
    *call_new_doubles(out, 1, 1, -1) = law->sd;
  } else {
    double *value = call_new_doubles(out, 0, (R_xlen_t)law->size, -1);
    double *prob = call_new_doubles(out, 1, (R_xlen_t)law->size, -1);
    for (size_t k = 0; k < law->size; k++) {
      value[k] = law->value[k];
      prob[k] = law->below[k] < 0.5 ? law->below[k + 1] - law->below[k]
                                    : law->above[k] - law->above[k + 1];
    }
  }
  UNPROTECT(1);
  return out;
}

static double solve_in_r(const hp_law *from, const hp_law *to, int least,
                         void *solver) {
  SEXP source = PROTECT(law_to_r(from));
  SEXP destination = PROTECT(law_to_r(to));
  SEXP bound = PROTECT(Rf_ScalarLogical(least));
  SEXP call = PROTECT(Rf_lang4(solver, source, destination, bound));
  const double harm = Rf_asReal(PROTECT(Rf_eval(call, R_BaseEnv)));
  UNPROTECT(5);
  call_require(harm >= 0, "harm");
  return harm;
}

static hp_copula read_copula(SEXP dependence) {
  const char *const families[] = {"frechet", "odds_ratio", "gaussian", NULL};
  switch (call_choice(dependence, "family", families)) {
  case 0:
    return hp_copula_odds_ratio(0);
  case 1:
    return hp_copula_odds_ratio(call_number(dependence, "lower", 0, INFINITY));
  default:
    return hp_copula_gaussian(call_number(dependence, "lower", -1, 1));
  }
}

hp_scores call_scores(SEXP problem, const hp_laws *laws, hp_host *host) {
  const char *const kinds[] = {"expected", "probability", "custom", NULL};
  SEXP harm = call_field(problem, "harm");
  hp_measure shared = {.kind =
                           (hp_measure_kind)call_choice(harm, "kind", kinds)};
  if (laws->kind == HP_BINARY) {
    shared.binary_loss = call_number(harm, "binary_loss", 0, DBL_MAX);
  } else if (shared.kind == HP_CUSTOM) {
    shared.solve = solve_in_r;
    shared.solve_data = call_field(harm, "solve");
    call_require(Rf_isFunction(shared.solve_data), "harm");
    host->threads = 1;
  }
  SEXP dependence = call_field(problem, "dependence");
  const R_xlen_t count = Rf_xlength(dependence);
  call_require(TYPEOF(dependence) == VECSXP && count > 0 &&
                   count <= HP_MAX_SCORES,
               "dependence");
  const int *by_gain = call_integers(problem, "by_gain", count, 0, 1);
  hp_measure *measure = host->alloc(count, sizeof(hp_measure));
  for (R_xlen_t s = 0; s < count; s++) {
    call_require(s == 0 || by_gain[s] >= by_gain[s - 1], "by_gain");
    measure[s] = shared;
    measure[s].copula = read_copula(VECTOR_ELT(dependence, s));
    measure[s].by_gain = by_gain[s];
  }
  return (hp_scores){measure, (int)count};
}

hp_moves call_moves(SEXP request, const hp_laws *laws) {
  const R_xlen_t count = Rf_xlength(call_field(request, "from"));
  const hp_moves moves = {call_integers(request, "from", count, 1, laws->cells),
                          call_integers(request, "to", count, 1, laws->cells),
                          count};
  for (R_xlen_t k = 0, g = 0; k < count; k++) {
    const int from = moves.from[k] - 1;
    if (from < laws->first_cell[g] || from >= laws->first_cell[g + 1]) {
      g = hp_group_of(laws, from);
    }
    call_require(moves.to[k] > laws->first_cell[g] &&
                     moves.to[k] <= laws->first_cell[g + 1],
                 "to");
  }
  return moves;
}
