/* The entry point for the bootstrap over clusters or shared patients. */
#include "call.h"

#include <limits.h>

#include "cluster.h"

/* Where each cell's stretch starts, from the lengths of the stretches. */
static const size_t *read_starts(const hp_host *host, SEXP list,
                                 const char *name, int cells) {
  const int *size = call_integers(list, name, cells, 1, INT_MAX);
  size_t *first = hp_zeros(host, (size_t)cells + 1, sizeof(size_t));
  for (int cell = 0; cell < cells; cell++) {
    first[cell + 1] = first[cell] + size[cell];
  }
  call_require(first[cells] < INT_MAX, name);
  return first;
}

static int read_length(SEXP list, const char *name) {
  const R_xlen_t length = Rf_xlength(call_field(list, name));
  call_require(length > 0 && length < INT_MAX, name);
  return (int)length;
}

SEXP call_bootstrap(SEXP source, SEXP request, SEXP host) {
  const hp_host runner = call_host(host);
  const int cells = read_length(source, "power");
  const int units = read_length(source, "shape");
  hp_bootstrap bootstrap = {
      .cells = cells,
      .units = units,
      .shape = call_doubles(source, "shape", units, 1, 1e120),
      .power = call_doubles(source, "power", cells, 1, 8),
      .first_entry = read_starts(&runner, source, "entries", cells),
      .first_point = read_starts(&runner, source, "points", cells),
      .key = call_key(request)};
  const R_xlen_t entries = (R_xlen_t)bootstrap.first_entry[cells];
  const int points = (int)bootstrap.first_point[cells];
  bootstrap.unit = call_integers(source, "unit", entries, 1, units);
  bootstrap.point = call_integers(source, "point", entries, 0, points);
  bootstrap.mass = call_doubles(source, "mass", entries, 0, 1e120);
  bootstrap.prior = call_doubles(source, "prior", points, 0, 1e120);
  const double first = floor(call_number(request, "first", 0, 1e9));
  const double end = floor(call_number(request, "end", first + 1, 1e9));
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, points, (int)(end - first)));
  hp_bootstrap_draws(&runner, &bootstrap, (size_t)first, (size_t)end,
                     REAL(out));
  UNPROTECT(1);
  return out;
}

SEXP call_uniforms(SEXP request) {
  const R_xlen_t count = (R_xlen_t)call_number(request, "count", 0, 1e8);
  hp_stream stream;
  hp_stream_open(&stream, call_key(request), 0);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, count));
  double *uniform = REAL(out);
  for (R_xlen_t k = 0; k < count; k++) {
    uniform[k] = hp_uniform(&stream);
  }
  UNPROTECT(1);
  return out;
}
