/* A draw takes a node of the grid, then the effects from their normal posterior
 * there. Few events make the true posterior skew, so for a binary outcome each
 * effect then takes a step that leaves the true posterior invariant. Every draw
 * starts afresh, so draws are independent. */
#include "pooling-effects.h"
#include "variates.h"

#include <float.h>
#include <math.h>

/* The draws of one task that share a node share its factor. */
enum { TASK_CELLS = 1 << 16, MOST_SHRINKS = 60 };

typedef struct {
  hp_effects effects;
  hp_stream stream;
  double *noise;
  /* Over cells: the odds, and log(1 + odds) now and at a proposal. */
  double *odds, *log_total, *proposed;
  int *node; /* of each draw in a task */
} worker_state;

typedef struct {
  const hp_pooling *model;
  const hp_pooling_posterior *posterior;
  hp_variates variates;
  double *cumulative; /* of the nodes' weights */
  /* The cells in order, the cells by arm, and where each arm starts there. */
  int *in_order, *by_arm, *first_of_arm;
  uint64_t key;
  size_t first, end, per_task;
  worker_state *workers;
  double *mean, *spread;
} sampler;

/* One step of slice sampling (Neal 2003) for an effect that `count` cells
 * share, whose prior has the given precision. */
static void step_effect(const sampler *job, worker_state *state,
                        const int *cells, int count, double effect,
                        double precision) {
  const hp_pooling_data data = job->posterior->data;
  double events = 0;
  double information = precision;
  for (int k = 0; k < count; k++) {
    events += data.events[cells[k]];
    information += state->effects.precision[cells[k]];
  }
  const double width = 10 / sqrt(information);
  const double depth =
      hp_strips_draw(&job->variates.exponential, &state->stream);
  double low = -width * hp_uniform(&state->stream);
  double high = low + width;
  for (int shrinks = 0; shrinks < MOST_SHRINKS; shrinks++) {
    const double shift = low + (high - low) * hp_uniform(&state->stream);
    const double factor = exp(shift);
    double rise = shift * (events - precision * (effect + shift / 2));
    for (int k = 0; k < count; k++) {
      const int cell = cells[k];
      state->proposed[k] = log(1 + state->odds[cell] * factor);
      rise -= (data.events[cell] + data.non_events[cell]) *
              (state->proposed[k] - state->log_total[cell]);
    }
    if (rise > -depth) {
      for (int k = 0; k < count; k++) {
        state->odds[cells[k]] *= factor;
        state->log_total[cells[k]] = state->proposed[k];
      }
      return;
    }
    *(shift < 0 ? &low : &high) = shift;
  }
}

/* Turns the drawn levels into rates. */
static void correct_skew(const sampler *job, worker_state *state,
                         double *level) {
  const hp_pooling *model = job->model;
  const hp_effects *effects = &state->effects;
  const hp_tau tau = effects->tau;
  for (int cell = 0; cell < model->cells; cell++) {
    state->odds[cell] = exp(fmax(-600, fmin(600, level[cell])));
    state->log_total[cell] = log(1 + state->odds[cell]);
  }
  for (int group = 0; group < model->groups; group++) {
    const int first = model->first_cell[group];
    step_effect(job, state, job->in_order + first,
                model->first_cell[group + 1] - first, effects->group[group],
                model->group_precision);
  }
  for (int arm = 0; arm < model->arms && tau.arm > 0; arm++) {
    const int first = job->first_of_arm[arm];
    step_effect(job, state, job->by_arm + first,
                job->first_of_arm[arm + 1] - first, effects->arm[arm],
                1 / (tau.arm * tau.arm));
  }
  for (int cell = 0; cell < model->cells; cell++) {
    if (tau.cell > 0) {
      step_effect(job, state, &cell, 1, effects->cell[cell],
                  1 / (tau.cell * tau.cell));
    }
    /* A rate of exactly 1 would claim that a move is harmless. */
    level[cell] =
        fmin(state->odds[cell] / (1 + state->odds[cell]), 1 - DBL_EPSILON / 2);
  }
}

/* SDs come from the spread within cells, as they do without pooling. */
static void draw_spreads(const sampler *job, worker_state *state,
                         double *spread) {
  const hp_pooling *model = job->model;
  const hp_pooling_posterior *posterior = job->posterior;
  double ratio = 1;
  for (int group = 0; group < model->groups; group++) {
    const int first = model->first_cell[group];
    for (int cell = first; cell < model->first_cell[group + 1]; cell++) {
      if (cell == first || !posterior->shared_sd) {
        const double shape = posterior->freedom[cell] / 2;
        ratio = fmax(hp_gamma(&job->variates, &state->stream, shape) / shape,
                     1e-30);
      }
      spread[cell] = 1 / sqrt(ratio);
      state->effects.precision[cell] = posterior->data.precision[cell] * ratio;
    }
  }
}

/* Opens a draw's stream, and takes its node from it. */
static int open_draw(const sampler *job, worker_state *state, size_t number) {
  hp_stream_open(&state->stream, job->key, number);
  int high = job->posterior->nodes - 1;
  const double share = hp_uniform(&state->stream) * job->cumulative[high];
  for (int low = 0; low < high;) {
    const int middle = (low + high) / 2;
    if (job->cumulative[middle] < share) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return high;
}

static void draw_one(const sampler *job, worker_state *state, size_t number,
                     int factored) {
  const hp_pooling *model = job->model;
  const hp_pooling_posterior *posterior = job->posterior;
  const size_t at = (number - job->first) * model->cells;
  const int node = open_draw(job, state, number);
  if (job->spread) {
    draw_spreads(job, state, job->spread + at);
  } else if (!factored) {
    const size_t sites = (size_t)node * model->cells;
    hp_effects_set_sites(&state->effects, posterior->data.centre + sites,
                         posterior->data.precision + sites);
  }
  if (job->spread || !factored) {
    hp_effects_factor(&state->effects, (hp_tau){posterior->tau_arm[node],
                                                posterior->tau_cell[node]});
  }
  for (int k = 0; k < model->arms + model->groups + model->cells; k++) {
    state->noise[k] = hp_strips_draw(&job->variates.normal, &state->stream);
  }
  hp_effects_solve(&state->effects, state->noise);
  hp_effects_levels(&state->effects, job->mean + at);
  if (!job->spread) {
    correct_skew(job, state, job->mean + at);
  }
}

static void draw_task(void *data, size_t task, int worker) {
  const sampler *job = data;
  worker_state *state = &job->workers[worker];
  const size_t first = job->first + task * job->per_task;
  const size_t left = job->end - first;
  const size_t count = left < job->per_task ? left : job->per_task;
  for (size_t k = 0; k < count; k++) {
    state->node[k] = open_draw(job, state, first + k);
  }
  for (int node = 0; node < job->posterior->nodes; node++) {
    int factored = 0;
    for (size_t k = 0; k < count; k++) {
      if (state->node[k] == node) {
        draw_one(job, state, first + k, factored);
        factored = 1;
      }
    }
  }
}

static void list_cells(const hp_host *host, sampler *job) {
  const hp_pooling *model = job->model;
  job->in_order = host->alloc(model->cells, sizeof(int));
  job->by_arm = host->alloc(model->cells, sizeof(int));
  job->first_of_arm = hp_zeros(host, (size_t)model->arms + 1, sizeof(int));
  int listed = 0;
  for (int arm = 1; arm <= model->arms; arm++) {
    for (int cell = 0; cell < model->cells; cell++) {
      job->in_order[cell] = cell;
      if (model->arm[cell] == arm) {
        job->by_arm[listed++] = cell;
      }
    }
    job->first_of_arm[arm] = listed;
  }
}

static worker_state worker_new(const hp_host *host, const sampler *job) {
  const hp_pooling *model = job->model;
  const size_t cells = model->cells;
  worker_state state = {
      .effects = hp_effects_new(host, model),
      .noise = host->alloc(cells + model->arms + model->groups, sizeof(double)),
      .odds = host->alloc(cells, sizeof(double)),
      .log_total = host->alloc(cells, sizeof(double)),
      .proposed = host->alloc(cells, sizeof(double)),
      .node = host->alloc(job->per_task, sizeof(int))};
  hp_effects_set_sites(&state.effects, job->posterior->data.centre,
                       job->posterior->data.precision);
  return state;
}

void hp_pooling_draw(const hp_host *host, const hp_pooling *model,
                     const hp_pooling_posterior *posterior, uint64_t key,
                     size_t first, size_t end, double *mean, double *spread) {
  sampler *job = host->alloc(1, sizeof(sampler));
  *job = (sampler){
      .model = model,
      .posterior = posterior,
      .cumulative = host->alloc(posterior->nodes, sizeof(double)),
      .key = key,
      .first = first,
      .end = end,
      .per_task = 1 + TASK_CELLS / (model->cells + model->arms * model->arms),
      .workers = host->alloc(host->threads, sizeof(worker_state))};
  job->mean = mean;
  job->spread = spread;
  hp_variates_init(&job->variates);
  list_cells(host, job);
  double sum = 0;
  for (int node = 0; node < posterior->nodes; node++) {
    sum += posterior->weight[node];
    job->cumulative[node] = sum;
  }
  for (int worker = 0; worker < host->threads; worker++) {
    job->workers[worker] = worker_new(host, job);
  }
  hp_run(host, draw_task, job,
         (end - first + job->per_task - 1) / job->per_task);
}
