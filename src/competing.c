#include "competing.h"

#include "variates.h"

typedef struct {
  const hp_competing *table;
  hp_variates variates;
  uint64_t key;
  size_t first, end, per_task;
  double *prob;
} sampler;

static void draw_one(const sampler *job, size_t number) {
  const hp_competing *table = job->table;
  double *prob = job->prob + (number - job->first) * table->points;
  hp_stream stream;
  hp_stream_open(&stream, job->key, number);
  double event_free = 1;
  double other_event = 0;
  for (size_t k = 0; k < table->times; k++) {
    if (table->at_horizon[k]) {
      *prob++ = event_free + other_event;
      event_free = 1;
      other_event = 0;
      continue;
    }
    const double count[] = {table->cause[k], table->others[k],
                            table->survivors[k]};
    double mass[3];
    double total = 0;
    for (int kind = 0; kind < 3; kind++) {
      /* A tiny weight's variate can underflow, and then all three might. */
      mass[kind] =
          hp_gamma(&job->variates, &stream, count[kind]) + 1e-150 * count[kind];
      total += mass[kind];
    }
    if (count[0] > 0) {
      *prob++ = event_free * (mass[0] / total);
    }
    other_event += event_free * (mass[1] / total);
    event_free *= mass[2] / total;
  }
}

static void draw_task(void *data, size_t task, int worker) {
  (void)worker;
  const sampler *job = data;
  const size_t first = job->first + task * job->per_task;
  for (size_t number = first;
       number < job->end && number < first + job->per_task; number++) {
    draw_one(job, number);
  }
}

void hp_competing_draw(const hp_host *host, const hp_competing *table,
                       uint64_t key, size_t first, size_t end, double *prob) {
  sampler *job = host->alloc(1, sizeof(sampler));
  *job = (sampler){.table = table,
                   .key = key,
                   .first = first,
                   .end = end,
                   .per_task = 1 + 20000 / table->times};
  job->prob = prob;
  hp_variates_init(&job->variates);
  hp_run(host, draw_task, job,
         (end - first + job->per_task - 1) / job->per_task);
}
