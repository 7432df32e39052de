#include "cluster.h"

#include <math.h>
#include <string.h>

#include "variates.h"

/* A double's bits, less those of 1, are its logarithm up to scale: exact at
 * powers of 2, and linear between them. Powers taken through it are within 6%
 * of pow()'s for each unit of the exponent. That serves, since only the spread
 * of the weights matters, and costs a tenth as much. */
static const int64_t bits_of_one = INT64_C(1023) << 52;

static double rough_log(double x) {
  int64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return (double)(bits - bits_of_one);
}

static double rough_exp(double x) {
  const int64_t bits = (int64_t)x + bits_of_one;
  double out;
  memcpy(&out, &bits, sizeof out);
  return out;
}

typedef struct {
  double *log_weight; /* by unit */
  double *later;      /* by entry: the weight of the cell's later entries */
} scratch;

typedef struct {
  const hp_bootstrap *bootstrap;
  const hp_kernels *kernels;
  const hp_variates *variates;
  const double *total; /* by cell: its entries' mass */
  int censored;
  scratch *scratch; /* by worker */
  size_t first, end, per_task;
  double *prob;
} job;

static void weigh_units(const job *work, hp_stream *stream, double *out) {
  const hp_bootstrap *bootstrap = work->bootstrap;
  const size_t units = (size_t)bootstrap->units;
  hp_strips_fill(&work->variates->exponential, work->kernels, stream, out,
                 (units + HP_LANES - 1) / HP_LANES * HP_LANES);
  for (size_t unit = 0; unit < units; unit++) {
    const double shape = bootstrap->shape[unit];
    const double weight =
        shape == 1 ? out[unit] : hp_gamma(work->variates, stream, shape) / shape;
    /* The floor keeps every power of it from underflowing. */
    out[unit] = rough_log(weight > 1e-20 ? weight : 1e-20);
  }
}

static inline double entry_weight(const hp_bootstrap *bootstrap,
                                  const double *log_weight, double power,
                                  size_t entry) {
  return bootstrap->mass[entry] *
         rough_exp(power * log_weight[bootstrap->unit[entry] - 1]);
}

/* Adds the weights of a cell's entries to their points, and returns the sum. */
static double add_entries(const hp_bootstrap *bootstrap, int cell,
                          const scratch *space, double *prob) {
  const double power = bootstrap->power[cell];
  const size_t end = bootstrap->first_entry[cell + 1];
  double total = 0;
  for (size_t k = bootstrap->first_entry[cell]; k < end;) {
    const int point = bootstrap->point[k];
    double sum = 0;
    for (; k < end && bootstrap->point[k] == point; k++) {
      sum += entry_weight(bootstrap, space->log_weight, power, k);
    }
    prob[point - 1] += sum;
    total += sum;
  }
  return total;
}

/* Likewise, but a censored entry passes its weight to the later ones (Efron
 * 1967). That gives Kaplan-Meier, and Aalen-Johansen where a competing event
 * has the last point. */
static double add_censored_entries(const hp_bootstrap *bootstrap, int cell,
                                   const scratch *space, double *prob) {
  const double power = bootstrap->power[cell];
  const size_t first = bootstrap->first_entry[cell];
  const size_t end = bootstrap->first_entry[cell + 1];
  double total = 0;
  for (size_t k = end; k-- > first;) {
    space->later[k] = total;
    total += entry_weight(bootstrap, space->log_weight, power, k);
  }
  double left = total;
  for (size_t k = first; k < end && left > 0; k++) {
    const double later = space->later[k];
    if (bootstrap->point[k] > 0) {
      const double weight = entry_weight(bootstrap, space->log_weight, power, k);
      const double each = weight + later > 0 ? 1 / (weight + later) : 0;
      prob[bootstrap->point[k] - 1] += left * (weight * each);
      left *= each > 0 ? later * each : 1;
    }
  }
  prob[bootstrap->first_point[cell + 1] - 1] += left;
  return total;
}

static void draw_cell(const job *work, int cell, const scratch *space,
                      hp_stream *stream, double *prob) {
  const hp_bootstrap *bootstrap = work->bootstrap;
  const size_t first = bootstrap->first_point[cell];
  const size_t end = bootstrap->first_point[cell + 1];
  const double drawn = work->censored
                           ? add_censored_entries(bootstrap, cell, space, prob)
                           : add_entries(bootstrap, cell, space, prob);
  /* Powers change the total, against which the prior must keep its weight.
   * Without them the draw is exactly the cell's Dirichlet posterior. */
  double sum = drawn;
  const double scale =
      bootstrap->power[cell] == 1 ? 1 : drawn / work->total[cell];
  for (size_t k = first; k < end; k++) {
    if (bootstrap->prior[k] > 0) {
      const double added =
          scale * hp_gamma(work->variates, stream, bootstrap->prior[k]);
      prob[k] += added;
      sum += added;
    }
  }
  const double each = 1 / sum;
  for (size_t k = first; k < end; k++) {
    const double share = prob[k] * each;
    /* A chance of exactly 0 would claim that a move is harmless. */
    prob[k] = share < 1e-300 ? 1e-300 : share > 1 ? 1 : share;
  }
}

static void run_task(void *data, size_t task, int worker) {
  const job *work = data;
  const hp_bootstrap *bootstrap = work->bootstrap;
  const scratch *space = &work->scratch[worker];
  const size_t points = bootstrap->first_point[bootstrap->cells];
  const size_t first = work->first + task * work->per_task;
  for (size_t d = first; d < first + work->per_task && d < work->end; d++) {
    double *prob = work->prob + (d - work->first) * points;
    memset(prob, 0, points * sizeof(double));
    hp_stream stream;
    hp_stream_open(&stream, bootstrap->key, d);
    weigh_units(work, &stream, space->log_weight);
    for (int cell = 0; cell < bootstrap->cells; cell++) {
      draw_cell(work, cell, space, &stream, prob);
    }
  }
}

void hp_bootstrap_draws(const hp_host *host, const hp_bootstrap *bootstrap,
                        size_t first, size_t end, double *prob) {
  const size_t entries = bootstrap->first_entry[bootstrap->cells];
  hp_variates *variates = host->alloc(1, sizeof(hp_variates));
  hp_variates_init(variates);
  double *total = hp_zeros(host, bootstrap->cells, sizeof(double));
  job work = {.bootstrap = bootstrap,
              .kernels = hp_choose_kernels(host),
              .variates = variates,
              .total = total,
              .scratch = host->alloc(host->threads, sizeof(scratch)),
              .first = first,
              .end = end,
              .per_task = 1 + 20000 / entries};
  work.prob = prob;
  for (int cell = 0; cell < bootstrap->cells; cell++) {
    for (size_t k = bootstrap->first_entry[cell];
         k < bootstrap->first_entry[cell + 1]; k++) {
      total[cell] += bootstrap->mass[k];
      work.censored |= bootstrap->point[k] == 0;
    }
  }
  for (int worker = 0; worker < host->threads; worker++) {
    work.scratch[worker] = (scratch){
        host->alloc((size_t)bootstrap->units + HP_LANES, sizeof(double)),
        work.censored ? host->alloc(entries, sizeof(double)) : NULL};
  }
  hp_run(host, run_task, &work, (end - first - 1) / work.per_task + 1);
}
