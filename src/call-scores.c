/* Reads the scores: a measure of harm, and classes of dependence. */
#include "call.h"

#include <float.h>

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
