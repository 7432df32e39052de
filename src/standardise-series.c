#include "standardise-series.h"

#include "kernel-vectors.h"

#include <string.h>

/* Rows, and then draws, are taken a chunk at a time, which stays in cache. */
enum { CHUNK = 128, VECTORS = CHUNK / DOUBLES, TASK = 16 * CHUNK };
typedef struct {
  doubles v[VECTORS];
} chunk;

typedef struct {
  const hp_series *series;
  chunk *column;                   /* of u or z */
  chunk power[HP_MOST_DEGREE + 1]; /* the monomial in hand, and its parents */
  chunk c[HP_MOST_DEGREE + 1];     /* for rows, times their shares */
  chunk sum;                       /* for draws */
  double *moment;                  /* the next monomial's coefficient */
} walk;

double hp_series_terms(size_t columns, int degree) {
  double terms = 1;
  for (int n = 1; n <= degree; n++) {
    terms = terms * ((double)columns + n) / n;
  }
  return terms;
}

static double dot(const chunk *a, const chunk *b) {
  doubles s0 = {0}, s1 = {0}, s2 = {0}, s3 = {0};
  for (int k = 0; k < VECTORS; k += 4) {
    s0 += a->v[k] * b->v[k];
    s1 += a->v[k + 1] * b->v[k + 1];
    s2 += a->v[k + 2] * b->v[k + 2];
    s3 += a->v[k + 3] * b->v[k + 3];
  }
  const doubles total = (s0 + s1) + (s2 + s3);
  return total[0] + total[1];
}

static void multiply(const chunk *a, const chunk *b, chunk *product) {
#pragma GCC unroll 4
  for (int k = 0; k < VECTORS; k++) {
    product->v[k] = a->v[k] * b->v[k];
  }
}

/* Visits the monomials that are power[n] times columns from `first` on. */
static void add_moments(walk *w, int n, size_t first) {
  chunk weighted;
  multiply(&w->power[n], &w->c[n + 1], &weighted);
  for (size_t j = first; j < w->series->columns; j++) {
    *w->moment++ += dot(&weighted, &w->column[j]);
    if (n + 1 < w->series->degree) {
      multiply(&w->power[n], &w->column[j], &w->power[n + 1]);
      add_moments(w, n + 1, j);
    }
  }
}

/* The same visit. The monomial in hand has column `first` `repeats` times, and
 * arises in `ways` ways from a power of the dot product. */
static void add_terms(walk *w, int n, size_t first, int repeats, double ways) {
  for (size_t j = first; j < w->series->columns; j++) {
    const int times = j == first ? repeats + 1 : 1;
    const double more = ways * (n + 1) / times, term = more * *w->moment++;
    multiply(&w->power[n], &w->column[j], &w->power[n + 1]);
    for (int k = 0; k < VECTORS; k++) {
      w->sum.v[k] += term * w->power[n + 1].v[k];
    }
    if (n + 1 < w->series->degree) {
      add_terms(w, n + 1, j, times, more);
    }
  }
}

/* Elements from `first` of each column of a matrix, padded with zeros. */
static size_t load(const double *from, size_t rows, size_t columns,
                   size_t first, chunk *to) {
  const size_t size = rows - first < CHUNK ? rows - first : CHUNK;
  memset(to, 0, columns * sizeof(chunk));
  for (size_t j = 0; j < columns; j++) {
    memcpy(&to[j], from + j * rows + first, size * sizeof(double));
  }
  return size;
}

/* The Taylor coefficients of the logistic curve follow from y' = y - y^2. */
static void expand_chances(walk *w, size_t first) {
  const hp_series *series = w->series;
  chunk share;
  load(series->chance, series->rows, 1, first, &w->c[0]);
  load(series->share, series->rows, 1, first, &share);
  for (int n = 0; n < series->degree; n++) {
    for (int k = 0; k < VECTORS; k++) {
      doubles slope = w->c[n].v[k];
      for (int i = 0; i <= n; i++) {
        slope -= w->c[i].v[k] * w->c[n - i].v[k];
      }
      w->c[n + 1].v[k] = slope / (double)(n + 1);
    }
  }
  for (int n = 0; n <= series->degree; n++) {
    multiply(&w->c[n], &share, &w->c[n]);
  }
}

/* A task adds up its own rows' moments, so the threads do not change the sum.
 */
typedef struct {
  walk *walks;     /* one for each worker */
  double *moments; /* terms x tasks */
  size_t terms;
} job;

static void sum_rows(void *data, size_t task, int worker) {
  const job *work = data;
  walk *w = &work->walks[worker];
  const hp_series *series = w->series;
  double *moments = work->moments + task * work->terms;
  for (size_t first = task * TASK;
       first < series->rows && first < (task + 1) * TASK; first += CHUNK) {
    load(series->u, series->rows, series->columns, first, w->column);
    expand_chances(w, first);
    moments[0] += dot(&w->c[0], &w->power[0]);
    w->moment = moments + 1;
    add_moments(w, 0, 0);
  }
}

void hp_sum_series(const hp_host *host, const hp_series *series, double *sum) {
  const size_t columns = series->columns;
  const size_t tasks = (series->rows + TASK - 1) / TASK;
  const size_t terms = (size_t)hp_series_terms(columns, series->degree);
  job work = {hp_zeros(host, (size_t)host->threads, sizeof(walk)),
              hp_zeros(host, terms * tasks, sizeof(double)), terms};
  for (walk *w = work.walks; w < work.walks + host->threads; w++) {
    w->series = series;
    w->column = host->alloc(columns, sizeof(chunk));
    for (int k = 0; k < VECTORS; k++) {
      w->power[0].v[k] += 1;
    }
  }
  hp_run(host, sum_rows, &work, tasks);
  for (size_t k = terms; k < terms * tasks; k++) {
    work.moments[k % terms] += work.moments[k];
  }

  walk *w = work.walks;
  for (size_t first = 0; first < series->draws; first += CHUNK) {
    hp_tick(host, first / CHUNK);
    const size_t size =
        load(series->z, series->draws, columns, first, w->column);
    for (int k = 0; k < VECTORS; k++) {
      w->sum.v[k] = work.moments[0] * w->power[0].v[k];
    }
    w->moment = work.moments + 1;
    add_terms(w, 0, 0, 0, 1);
    memcpy(sum + first, &w->sum, size * sizeof(double));
  }
}
