/* The integral over tau. Each axis is even in asinh(tau / knee): linear in tau
 * below the knee, where the data say nothing, and logarithmic above. The
 * integrand is smooth and symmetric about 0, so the midpoint rule converges
 * fast once the grid has closed in on the posterior. */
#include "pooling-sites.h"

#include <math.h>
#include <string.h>

enum { ROUGH_SIDE = 8, MOST_PASSES = 40 };

/* A node this far below the best, in log density, is outside the posterior. */
static const double negligible = 9;

typedef struct {
  double scale, knee, low, high;
  int count;
  double tau[HP_GRID_SIDE], log_prior[HP_GRID_SIDE];
  double peak[HP_GRID_SIDE]; /* the highest log density over the other axis */
} axis;

typedef struct {
  hp_effects effects;
  hp_pooling_data data;
  /* NULL on a worker: a host to poll, and where each node's sites are kept. */
  const hp_host *host;
  const hp_pooling_fit *out;
  axis arm, cell;
  double log_density[HP_GRID_NODES], top;
  double *mean; /* over cells, at one node */
  /* Sums over nodes of the density over the top's, and of that times `mean`. */
  double mass, *sum_mean;
} grid;

static grid grid_new(const hp_host *host, const hp_pooling *model) {
  return (grid){.effects = hp_effects_new(host, model),
                .mean = host->alloc(model->cells, sizeof(double)),
                .sum_mean = hp_zeros(host, model->cells, sizeof(double))};
}

/* Effects whose squares sum to `squares` can hold tau beyond its prior's range,
 * near the root of scale * sqrt(squares). */
static axis axis_new(double scale, double precision, double squares, int side) {
  if (scale == 0) {
    return (axis){.scale = 1, .count = 1};
  }
  const double knee = 1 / sqrt(precision + 1 / (scale * scale));
  const double most = 4.5 * scale + sqrt(scale * sqrt(squares));
  return (axis){
      .scale = scale, .knee = knee, .high = asinh(most / knee), .count = side};
}

static void axis_place(axis *line) {
  const double step = (line->high - line->low) / line->count;
  for (int k = 0; k < line->count; k++) {
    const double place = line->low + (k + 0.5) * step;
    line->tau[k] = line->knee * sinh(place);
    const double ratio = line->tau[k] / line->scale;
    line->log_prior[k] = log(cosh(place)) - ratio * ratio / 2;
    line->peak[k] = -INFINITY;
  }
}

/* Closes in on the posterior if it spans less than half of the nodes. */
static int axis_narrow(axis *line, double top) {
  int first = 0;
  int last = line->count - 1;
  while (first < last && line->peak[first] < top - negligible) {
    first++;
  }
  while (first < last && line->peak[last] < top - negligible) {
    last--;
  }
  if (2 * (last - first + 1) >= line->count) {
    return 0;
  }
  const double step = (line->high - line->low) / line->count;
  line->high = fmin(line->high, line->low + (last + 1.5) * step);
  line->low = fmax(line->low, line->low + (first - 0.5) * step);
  return 1;
}

static void grid_open(grid *nodes, hp_pooling_data data, int side) {
  const hp_pooling *model = nodes->effects.model;
  double most = 0;
  double total = 0;
  double squares = 0;
  for (int cell = 0; cell < model->cells; cell++) {
    most = fmax(most, data.precision[cell]);
    total += data.precision[cell];
    squares += data.centre[cell] * data.centre[cell];
  }
  nodes->data = data;
  nodes->arm = axis_new(model->scale.arm, total / model->arms, squares, side);
  nodes->cell = axis_new(model->scale.cell, most, squares, side);
  hp_effects_set_sites(&nodes->effects, data.centre, data.precision);
}

/* Sets the means at a node, and returns its log evidence. */
static double visit(grid *nodes, hp_tau tau, int settle) {
  hp_effects *effects = &nodes->effects;
  if (settle) {
    return hp_sites_settle(effects, nodes->data, tau, nodes->mean);
  }
  hp_effects_factor(effects, tau);
  hp_effects_solve(effects, NULL);
  hp_effects_levels(effects, nodes->mean);
  return hp_effects_evidence(effects);
}

static void add_node(grid *nodes, int node, double log_density) {
  const hp_effects *effects = &nodes->effects;
  const double top = fmax(nodes->top, log_density);
  const double kept = exp(nodes->top - top);
  const double weight = exp(log_density - top);
  const size_t cells = effects->model->cells;
  nodes->log_density[node] = log_density;
  nodes->top = top;
  nodes->mass = kept * nodes->mass + weight;
  for (size_t cell = 0; cell < cells; cell++) {
    nodes->sum_mean[cell] =
        kept * nodes->sum_mean[cell] + weight * nodes->mean[cell];
  }
  if (nodes->host) {
    const size_t bytes = cells * sizeof(double);
    memcpy(nodes->out->centre + node * cells, effects->centre, bytes);
    memcpy(nodes->out->precision + node * cells, effects->precision, bytes);
    nodes->host->poll(nodes->host, -1);
  }
}

static void sweep(grid *nodes, int settle) {
  axis *arm = &nodes->arm;
  axis *cell = &nodes->cell;
  axis_place(arm);
  axis_place(cell);
  nodes->top = -INFINITY;
  for (int i = 0; i < arm->count; i++) {
    for (int step = 0; step < cell->count; step++) {
      /* To and fro, so that each node starts from a neighbour's sites. */
      const int j = i % 2 ? step : cell->count - 1 - step;
      const double log_density =
          arm->log_prior[i] + cell->log_prior[j] +
          visit(nodes, (hp_tau){arm->tau[i], cell->tau[j]}, settle);
      arm->peak[i] = fmax(arm->peak[i], log_density);
      cell->peak[j] = fmax(cell->peak[j], log_density);
      add_node(nodes, i * cell->count + j, log_density);
    }
  }
}

static int narrow(grid *nodes) {
  const int arm = axis_narrow(&nodes->arm, nodes->top);
  return axis_narrow(&nodes->cell, nodes->top) || arm;
}

static hp_tau node_tau(const grid *nodes, int node) {
  return (hp_tau){nodes->arm.tau[node / nodes->cell.count],
                  nodes->cell.tau[node % nodes->cell.count]};
}

static double node_weight(const grid *nodes, int node) {
  return exp(nodes->log_density[node] - nodes->top) / nodes->mass;
}

void hp_pooling_estimate(const hp_host *host, const hp_pooling *model,
                         hp_pooling_data data, hp_pooling_fit out) {
  grid nodes = grid_new(host, model);
  nodes.host = host;
  nodes.out = &out;
  grid_open(&nodes, data, HP_GRID_SIDE);
  int passes = 0;
  do {
    sweep(&nodes, data.events != NULL);
  } while (++passes < MOST_PASSES && narrow(&nodes));
  for (int cell = 0; cell < model->cells; cell++) {
    out.mean[cell] = nodes.sum_mean[cell] / nodes.mass;
  }
  for (int node = 0; node < HP_GRID_NODES; node++) {
    const int used = node < nodes.arm.count * nodes.cell.count;
    const hp_tau tau = node_tau(&nodes, used ? node : 0);
    out.tau_arm[node] = tau.arm;
    out.tau_cell[node] = tau.cell;
    out.weight[node] = used ? node_weight(&nodes, node) : 0;
  }
}

static hp_tau mean_tau(const grid *nodes) {
  hp_tau mean = {0, 0};
  for (int node = 0; node < nodes->arm.count * nodes->cell.count; node++) {
    const double weight = node_weight(nodes, node);
    mean.arm += weight * node_tau(nodes, node).arm;
    mean.cell += weight * node_tau(nodes, node).cell;
  }
  return mean;
}

typedef struct {
  hp_pooling_data data;
  grid *nodes; /* by worker */
  double *mean;
} batch;

/* One set of sites serves every node, and rates are those at tau's mean. */
static void estimate_roughly(void *job, size_t trial, int worker) {
  const batch *trials = job;
  grid *nodes = &trials->nodes[worker];
  const hp_pooling *model = nodes->effects.model;
  const size_t at = trial * model->cells;
  const int binary = trials->data.events != NULL;
  grid_open(nodes,
            (hp_pooling_data){trials->data.centre + at,
                              trials->data.precision + at,
                              binary ? trials->data.events + at : NULL,
                              binary ? trials->data.non_events + at : NULL},
            ROUGH_SIDE);
  if (binary) {
    visit(nodes, model->scale, 1);
  }
  int passes = 0;
  do {
    sweep(nodes, 0);
    if (binary) {
      visit(nodes, mean_tau(nodes), 1);
    }
  } while (++passes < MOST_PASSES && narrow(nodes));
  for (int cell = 0; cell < model->cells; cell++) {
    trials->mean[at + cell] =
        binary ? nodes->mean[cell] : nodes->sum_mean[cell] / nodes->mass;
  }
}

void hp_pooling_estimate_many(const hp_host *host, const hp_pooling *model,
                              hp_pooling_data data, size_t trials,
                              double *mean) {
  batch job = {data, host->alloc(host->threads, sizeof(grid)), NULL};
  job.mean = mean;
  for (int worker = 0; worker < host->threads; worker++) {
    job.nodes[worker] = grid_new(host, model);
  }
  hp_run(host, estimate_roughly, &job, trials);
}
