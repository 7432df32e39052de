#include "call.h"

#include <R_ext/Memory.h>
#include <R_ext/Utils.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

void call_refuse(const char *what) {
  SEXP package = PROTECT(Rf_mkString("harmpriority"));
  SEXP find = PROTECT(Rf_lang2(Rf_install("getNamespace"), package));
  SEXP home = PROTECT(Rf_eval(find, R_BaseEnv));
  SEXP name = PROTECT(Rf_mkString(what));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("refuse_part"), name)), home);
  UNPROTECT(5);
  Rf_error("`%s` is not valid", what);
}

SEXP call_field(SEXP list, const char *name) {
  call_require(TYPEOF(list) == VECSXP, name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t k = 0; k < Rf_xlength(names); k++) {
    if (strcmp(CHAR(STRING_ELT(names, k)), name) == 0) {
      return VECTOR_ELT(list, k);
    }
  }
  return R_NilValue;
}

static SEXP typed_field(SEXP list, const char *name, int type,
                        R_xlen_t length) {
  SEXP x = call_field(list, name);
  call_require(TYPEOF(x) == type && (length < 0 || XLENGTH(x) == length), name);
  return x;
}

const double *call_doubles(SEXP list, const char *name, R_xlen_t length,
                           double low, double high) {
  SEXP x = typed_field(list, name, REALSXP, length);
  const double *value = REAL_RO(x);
  int ok = 1;
  for (R_xlen_t k = 0, end = XLENGTH(x); k < end; k++) {
    ok &= (value[k] >= low) & (value[k] <= high);
  }
  call_require(ok, name);
  return value;
}

const int *call_integers(SEXP list, const char *name, R_xlen_t length, int low,
                         int high) {
  SEXP x = typed_field(list, name, INTSXP, length);
  const int *value = INTEGER_RO(x);
  int ok = 1;
  for (R_xlen_t k = 0, end = XLENGTH(x); k < end; k++) {
    ok &= (value[k] >= low) & (value[k] <= high);
  }
  call_require(ok, name);
  return value;
}

double call_number(SEXP list, const char *name, double low, double high) {
  return *call_doubles(list, name, 1, low, high);
}

int call_flag(SEXP list, const char *name) {
  return LOGICAL_RO(typed_field(list, name, LGLSXP, 1))[0] == 1;
}

int call_choice(SEXP list, const char *name, const char *const *choices) {
  const char *given = CHAR(STRING_ELT(typed_field(list, name, STRSXP, 1), 0));
  int k = 0;
  while (choices[k] && strcmp(choices[k], given) != 0) {
    k++;
  }
  call_require(choices[k] != NULL, name);
  return k;
}

/* Faulting in fresh memory page by page can take longer than the work done in
 * it, so Linux is asked for huge pages. A refusal costs only that time. */
static void *prefer_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t huge = (size_t)1 << 21;
  if (bytes >= 2 * huge) {
    const size_t skip = -(uintptr_t)memory % huge;
    madvise((char *)memory + skip, (bytes - skip) / huge * huge, MADV_HUGEPAGE);
  }
#else
  (void)bytes;
#endif
  return memory;
}

double *call_new_doubles(SEXP list, int index, R_xlen_t rows, int columns) {
  SEXP x =
      SET_VECTOR_ELT(list, index,
                     columns < 0 ? Rf_allocVector(REALSXP, rows)
                                 : Rf_allocMatrix(REALSXP, (int)rows, columns));
  return prefer_huge_pages(REAL(x), XLENGTH(x) * sizeof(double));
}

int *call_new_integers(SEXP list, int index, R_xlen_t length) {
  return INTEGER(SET_VECTOR_ELT(list, index, Rf_allocVector(INTSXP, length)));
}

/* Each allocation has cache lines of its own, so workers share none. */
static void *allocate(size_t count, size_t size) {
  enum { LINE = 64 };
  char *raw = R_alloc(count * size + 2 * (size_t)LINE, 1);
  return prefer_huge_pages(raw + (LINE - (uintptr_t)raw % LINE), count * size);
}

static void poll(const hp_host *host, double done) {
  R_CheckUserInterrupt();
  if (done >= 0 && host->context && Rf_isFunction(host->context)) {
    SEXP share = PROTECT(Rf_ScalarReal(done));
    Rf_eval(PROTECT(Rf_lang2(host->context, share)), R_BaseEnv);
    UNPROTECT(2);
  }
}

hp_host call_host(SEXP host) {
  return (hp_host){allocate, poll, call_field(host, "progress"),
                   (int)call_number(host, "threads", 1, HP_MAX_THREADS),
                   call_flag(host, "avx2")};
}
