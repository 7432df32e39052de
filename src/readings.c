#include "readings.h"

typedef struct {
  hp_draw draw;
  hp_group group;
} worker;

typedef struct {
  const hp_reading_request *request;
  size_t per_task;
  hp_readings out;
  worker *workers;
} job;

static void read_means(const hp_laws *laws, hp_group *group, double *mean) {
  for (int g = 0; g < laws->groups; g++) {
    hp_group_load(group, laws, g);
    for (int arm = 0; arm < group->size; arm++) {
      mean[group->first + arm] = hp_law_mean(laws, &group->law[arm]);
    }
  }
}

static void read_chances(const hp_laws *laws, double *prob) {
  memcpy(prob, laws->prob, hp_parameters(laws) * sizeof(double));
  for (int cell = 0; laws->kind == HP_DISCRETE && cell < laws->cells; cell++) {
    const size_t end = laws->first_point[cell + 1];
    double total = 0;
    for (size_t k = laws->first_point[cell]; k < end; k++) {
      total += prob[k];
    }
    for (size_t k = laws->first_point[cell]; k < end; k++) {
      prob[k] /= total;
    }
  }
}

static void read_draw(const job *all, worker *self, size_t column) {
  const hp_laws *laws = &self->draw.laws;
  const hp_moves moves = all->request->moves;
  const hp_readings *out = &all->out;
  if (out->mean) {
    read_means(laws, &self->group, out->mean + column * laws->cells);
  }
  if (out->gain) {
    hp_score_moves(laws, all->request->measure, moves, 0, moves.count,
                   &self->group, out->gain + column * moves.count,
                   out->harm + column * moves.count);
  }
  if (out->prob) {
    read_chances(laws, out->prob + column * hp_parameters(laws));
  }
  if (out->sd) {
    memcpy(out->sd + column * laws->cells, laws->sd,
           laws->cells * sizeof(double));
  }
}

static void run_task(void *data, size_t task, int id) {
  const job *all = data;
  const hp_reading_request *request = all->request;
  const size_t base = task * all->per_task;
  for (size_t d = base > request->first ? base : request->first;
       d < base + all->per_task && d < request->end; d++) {
    hp_draw_laws(request->sampler, &all->workers[id].draw, d);
    read_draw(all, &all->workers[id], d - request->first);
  }
}

void hp_read_draws(const hp_host *host, const hp_reading_request *request,
                   hp_readings out) {
  const hp_laws *laws = request->sampler->laws;
  const size_t passes = 1 + request->moves.count / laws->cells;
  job all = {request, hp_draws_per_task(laws, request->measure, passes), out,
             host->alloc(host->threads, sizeof(worker))};
  for (int id = 0; id < host->threads; id++) {
    all.workers[id] =
        (worker){hp_draw_new(host, request->sampler), hp_group_new(host, laws)};
  }
  hp_run_draws(host, request->sampler,
               (hp_draw_range){request->first, request->end, all.per_task},
               run_task, &all);
}
