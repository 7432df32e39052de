#include "cluster.h"

#include <math.h>
#include <string.h>

#include "variates.h"

/* A positive double's bits, as a fixed-point number, are its binary logarithm
 * plus 1023: exact at powers of 2, and linear between them. Powers taken that
 * way are a few percent off. That serves, since only the spread of the weights
 * matters, and costs a tenth as much as pow(). */
static double rough_log(double x) {
  int64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return (double)bits * 0x1p-52 - 1023;
}

static double rough_exp(double x) {
  /* Adding 2^20 leaves the fixed-point number in the lower 44 bits. */
  double number = x + (0x1p20 + 1023);
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  bits <<= 20;
  memcpy(&number, &bits, sizeof number);
  return number;
}

/* Draws are made HP_LANES at a time, from one stream, so that the loops over
 * them fill vector registers. */
typedef struct {
  double lane[HP_LANES];
} lanes;

typedef struct {
  double *log_weight; /* HP_LANES for each unit */
  lanes *sum;         /* by point */
  lanes *later;       /* by entry: the weight of the cell's later entries */
} scratch;

typedef struct {
  const hp_bootstrap *bootstrap;
  const hp_kernels *kernels;
  const hp_variates *variates;
  const double *total; /* by cell: its entries' mass */
  int censored;
  const scratch *scratch; /* by worker */
  size_t first, end;      /* draws */
  size_t per_task;        /* streams */
  double *prob;
} job;

static void weigh_units(const job *work, hp_stream *stream, double *out) {
  const size_t count = (size_t)work->bootstrap->units * HP_LANES;
  hp_strips_fill(&work->variates->exponential, work->kernels, stream, out,
                 count);
  for (size_t k = 0; k < count; k++) {
    const double shape = work->bootstrap->shape[k / HP_LANES];
    const double weight =
        shape == 1 ? out[k] : hp_gamma(work->variates, stream, shape) / shape;
    /* The floor keeps every power of it from underflowing. */
    out[k] = rough_log(weight > 1e-20 ? weight : 1e-20);
  }
}

static inline lanes entry_weight(const hp_bootstrap *bootstrap,
                                 const scratch *space, double power,
                                 size_t entry) {
  const double *log_weight =
      space->log_weight + (size_t)(bootstrap->unit[entry] - 1) * HP_LANES;
  lanes out;
  for (int j = 0; j < HP_LANES; j++) {
    out.lane[j] = bootstrap->mass[entry] * rough_exp(power * log_weight[j]);
  }
  return out;
}

static inline lanes add(lanes a, lanes b) {
  for (int j = 0; j < HP_LANES; j++) {
    a.lane[j] += b.lane[j];
  }
  return a;
}

/* Adds the weights of a cell's entries to their points, and returns the sum. */
static lanes add_entries(const hp_bootstrap *bootstrap, int cell,
                         const scratch *space) {
  const double power = bootstrap->power[cell];
  const size_t end = bootstrap->first_entry[cell + 1];
  lanes total = {{0}};
  for (size_t k = bootstrap->first_entry[cell]; k < end;) {
    const int point = bootstrap->point[k];
    lanes sum = {{0}};
    for (; k < end && bootstrap->point[k] == point; k++) {
      sum = add(sum, entry_weight(bootstrap, space, power, k));
    }
    space->sum[point - 1] = add(space->sum[point - 1], sum);
    total = add(total, sum);
  }
  return total;
}

/* Likewise, but a censored entry passes its weight to the later ones.
 * That gives Kaplan-Meier, and Aalen-Johansen where a competing event
 * has the last point. */
static lanes add_censored_entries(const hp_bootstrap *bootstrap, int cell,
                                  const scratch *space) {
  const double power = bootstrap->power[cell];
  const size_t first = bootstrap->first_entry[cell];
  const size_t end = bootstrap->first_entry[cell + 1];
  lanes total = {{0}};
  for (size_t k = end; k-- > first;) {
    space->later[k] = total;
    total = add(total, entry_weight(bootstrap, space, power, k));
  }
  lanes left = total;
  for (size_t k = first; k < end; k++) {
    if (bootstrap->point[k] == 0) {
      continue;
    }
    const lanes weight = entry_weight(bootstrap, space, power, k);
    lanes *sum = &space->sum[bootstrap->point[k] - 1];
    for (int j = 0; j < HP_LANES; j++) {
      const double later = space->later[k].lane[j];
      const double at_risk = weight.lane[j] + later;
      if (at_risk > 0) {
        sum->lane[j] += left.lane[j] * (weight.lane[j] / at_risk);
        left.lane[j] *= later / at_risk;
      }
    }
  }
  lanes *last = &space->sum[bootstrap->first_point[cell + 1] - 1];
  *last = add(*last, left);
  return total;
}

/* Adds the prior to a cell's points, whose weight is `total`, and returns their
 * new weight. Powers change the total, against which the prior must keep its
 * share. Without them the draw is exactly the cell's Dirichlet posterior. */
static lanes add_prior(const job *work, int cell, lanes total,
                       const scratch *space, hp_stream *stream) {
  const hp_bootstrap *bootstrap = work->bootstrap;
  lanes scale;
  for (int j = 0; j < HP_LANES; j++) {
    scale.lane[j] =
        bootstrap->power[cell] == 1 ? 1 : total.lane[j] / work->total[cell];
  }
  for (size_t k = bootstrap->first_point[cell];
       k < bootstrap->first_point[cell + 1]; k++) {
    const double prior = bootstrap->prior[k];
    for (int j = 0; j < HP_LANES && prior > 0; j++) {
      const double added =
          scale.lane[j] * hp_gamma(work->variates, stream, prior);
      space->sum[k].lane[j] += added;
      total.lane[j] += added;
    }
  }
  return total;
}

/* Makes the draws of stream `index`, and keeps those that were asked for. */
static void draw_lanes(const job *work, const scratch *space, size_t index) {
  const hp_bootstrap *bootstrap = work->bootstrap;
  const size_t points = bootstrap->first_point[bootstrap->cells];
  hp_stream stream;
  hp_stream_open(&stream, bootstrap->key, index);
  weigh_units(work, &stream, space->log_weight);
  memset(space->sum, 0, points * sizeof(lanes));
  for (int cell = 0; cell < bootstrap->cells; cell++) {
    lanes total = work->censored ? add_censored_entries(bootstrap, cell, space)
                                 : add_entries(bootstrap, cell, space);
    total = add_prior(work, cell, total, space, &stream);
    for (int j = 0; j < HP_LANES; j++) {
      const size_t draw = index * HP_LANES + j;
      if (draw < work->first || draw >= work->end) {
        continue;
      }
      double *prob = work->prob + (draw - work->first) * points;
      const double each = 1 / total.lane[j];
      for (size_t k = bootstrap->first_point[cell];
           k < bootstrap->first_point[cell + 1]; k++) {
        const double share = space->sum[k].lane[j] * each;
        /* A chance of exactly 0 would claim that a move is harmless. */
        const double floored = share < 1e-300 ? 1e-300 : share;
        prob[k] = floored > 1 ? 1 : floored;
      }
    }
  }
}

static void run_task(void *data, size_t task, int worker) {
  const job *work = data;
  const size_t first = work->first / HP_LANES + task * work->per_task;
  for (size_t index = first;
       index < first + work->per_task && index * HP_LANES < work->end;
       index++) {
    draw_lanes(work, &work->scratch[worker], index);
  }
}

void hp_bootstrap_draws(const hp_host *host, const hp_bootstrap *bootstrap,
                        size_t first, size_t end, double *prob) {
  const size_t entries = bootstrap->first_entry[bootstrap->cells];
  const size_t points = bootstrap->first_point[bootstrap->cells];
  hp_variates *variates = host->alloc(1, sizeof(hp_variates));
  hp_variates_init(variates);
  double *total = hp_zeros(host, bootstrap->cells, sizeof(double));
  scratch *space = host->alloc(host->threads, sizeof(scratch));
  job work = {.bootstrap = bootstrap,
              .kernels = hp_choose_kernels(host),
              .variates = variates,
              .total = total,
              .scratch = space,
              .first = first,
              .end = end,
              .per_task = 1 + 5000 / entries};
  work.prob = prob;
  for (int cell = 0; cell < bootstrap->cells; cell++) {
    for (size_t k = bootstrap->first_entry[cell];
         k < bootstrap->first_entry[cell + 1]; k++) {
      total[cell] += bootstrap->mass[k];
      work.censored |= bootstrap->point[k] == 0;
    }
  }
  const size_t tasks =
      ((end - 1) / HP_LANES - first / HP_LANES) / work.per_task + 1;
  for (size_t worker = 0; worker < (size_t)host->threads && worker < tasks;
       worker++) {
    space[worker] =
        (scratch){host->alloc(bootstrap->units, sizeof(lanes)),
                  host->alloc(points, sizeof(lanes)),
                  work.censored ? host->alloc(entries, sizeof(lanes)) : NULL};
  }
  hp_run(host, run_task, &work, tasks);
}
