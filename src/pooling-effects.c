#include "pooling-effects.h"

#include <math.h>
#include <string.h>

hp_effects hp_effects_new(const hp_host *host, const hp_pooling *model) {
  const size_t cells = model->cells;
  const size_t groups = model->groups;
  const size_t arms = model->arms;
  const size_t size = sizeof(double);
  return (hp_effects){.model = model,
                      .centre = host->alloc(cells, size),
                      .precision = host->alloc(cells, size),
                      .weight = host->alloc(cells, size),
                      .group_weight = host->alloc(groups, size),
                      .group_centre = host->alloc(groups, size),
                      .root = host->alloc(arms * arms, size),
                      .target = host->alloc(arms, size),
                      .group = host->alloc(groups, size),
                      .arm = host->alloc(arms, size),
                      .cell = host->alloc(cells, size),
                      .standard = host->alloc(arms, size),
                      .variance = host->alloc(cells, size),
                      .covariance = host->alloc(arms * arms, size),
                      .inverse = host->alloc(arms * arms, size)};
}

void hp_effects_set_sites(hp_effects *effects, const double *centre,
                          const double *precision) {
  const size_t bytes = effects->model->cells * sizeof(double);
  memcpy(effects->centre, centre, bytes);
  memcpy(effects->precision, precision, bytes);
}

static double dot(const double *x, const double *y, size_t count) {
  double sum = 0;
  for (size_t k = 0; k < count; k++) {
    sum += x[k] * y[k];
  }
  return sum;
}

/* Adds a group's terms to the arms' equations. */
static void eliminate_group(hp_effects *effects, int group) {
  const hp_pooling *model = effects->model;
  const int first = model->first_cell[group];
  const int end = model->first_cell[group + 1];
  const hp_tau tau = effects->tau;
  double *weight = effects->weight;
  double total = model->group_precision;
  double centre = 0;
  for (int cell = first; cell < end; cell++) {
    const double precision = effects->precision[cell];
    weight[cell] = precision / (1 + precision * tau.cell * tau.cell);
    total += weight[cell];
    centre += weight[cell] * effects->centre[cell];
  }
  centre /= total;
  effects->group_weight[group] = total;
  effects->group_centre[group] = centre;
  for (int cell = first; cell < end; cell++) {
    const size_t arm = model->arm[cell] - 1;
    double *row = effects->root + arm * model->arms;
    const double pull = tau.arm * weight[cell];
    const double share = tau.arm * pull / total;
    effects->target[arm] += pull * (effects->centre[cell] - centre);
    row[arm] += share * (total - weight[cell]);
    for (int other = first; other < cell; other++) {
      row[model->arm[other] - 1] -= share * weight[other];
    }
  }
}

void hp_effects_factor(hp_effects *effects, hp_tau tau) {
  const size_t arms = effects->model->arms;
  double *target = effects->target;
  effects->tau = tau;
  memset(effects->root, 0, arms * arms * sizeof(double));
  memset(target, 0, arms * sizeof(double));
  for (int group = 0; group < effects->model->groups; group++) {
    eliminate_group(effects, group);
  }
  for (size_t i = 0; i < arms; i++) {
    double *row = effects->root + i * arms;
    for (size_t j = 0; j < i; j++) {
      const double *above = effects->root + j * arms;
      row[j] = (row[j] - dot(row, above, j)) / above[j];
    }
    /* The prior adds 1, so only rounding could take a pivot below that. */
    row[i] = sqrt(1 + fmax(row[i] - dot(row, row, i), 0));
    target[i] = (target[i] - dot(row, target, i)) / row[i];
  }
}

static void solve_arms(hp_effects *effects, const double *noise) {
  const size_t arms = effects->model->arms;
  double *standard = effects->standard;
  for (size_t i = 0; i < arms; i++) {
    standard[i] = effects->target[i] + (noise ? noise[i] : 0);
  }
  for (size_t i = arms; i-- > 0;) {
    const double *row = effects->root + i * arms;
    standard[i] /= row[i];
    effects->arm[i] = effects->tau.arm * standard[i];
    for (size_t j = 0; j < i; j++) {
      standard[j] -= row[j] * standard[i];
    }
  }
}

void hp_effects_solve(hp_effects *effects, const double *noise) {
  const hp_pooling *model = effects->model;
  const double variance = effects->tau.cell * effects->tau.cell;
  solve_arms(effects, noise);
  for (int group = 0; group < model->groups; group++) {
    const int first = model->first_cell[group];
    const int end = model->first_cell[group + 1];
    const double total = effects->group_weight[group];
    double offset = noise ? noise[model->arms + group] * sqrt(total) : 0;
    for (int cell = first; cell < end; cell++) {
      offset -= effects->weight[cell] * effects->arm[model->arm[cell] - 1];
    }
    effects->group[group] = effects->group_centre[group] + offset / total;
    for (int cell = first; cell < end; cell++) {
      effects->cell[cell] =
          variance * effects->weight[cell] *
          (effects->centre[cell] - hp_effects_shared(effects, group, cell));
      if (noise) {
        effects->cell[cell] +=
            noise[model->arms + model->groups + cell] *
            sqrt(variance / (1 + variance * effects->precision[cell]));
      }
    }
  }
}

static void find_arm_covariance(hp_effects *effects) {
  const size_t arms = effects->model->arms;
  /* Row j of `inverse` is column j of tau.arm / root, from the diagonal on. */
  for (size_t j = 0; j < arms; j++) {
    double *column = effects->inverse + j * arms;
    for (size_t i = j; i < arms; i++) {
      const double *row = effects->root + i * arms;
      column[i] =
          (i == j ? effects->tau.arm : -dot(row + j, column + j, i - j)) /
          row[i];
    }
    for (size_t i = 0; i <= j; i++) {
      effects->covariance[i * arms + j] = effects->covariance[j * arms + i] =
          dot(effects->inverse + i * arms + j, column + j, arms - j);
    }
  }
}

void hp_effects_variances(hp_effects *effects) {
  const hp_pooling *model = effects->model;
  find_arm_covariance(effects);
  for (int group = 0; group < model->groups; group++) {
    const int first = model->first_cell[group];
    const int end = model->first_cell[group + 1];
    const double total = effects->group_weight[group];
    double common = 1;
    for (int cell = first; cell < end; cell++) {
      const size_t arm = model->arm[cell] - 1;
      const double *row = effects->covariance + arm * model->arms;
      double with_mean = 0;
      for (int other = first; other < end; other++) {
        with_mean += row[model->arm[other] - 1] * effects->weight[other];
      }
      with_mean /= total;
      common += effects->weight[cell] * with_mean;
      effects->variance[cell] = row[arm] - 2 * with_mean;
    }
    for (int cell = first; cell < end; cell++) {
      effects->variance[cell] =
          fmax(effects->variance[cell] + common / total, 1 / total);
    }
  }
}

double hp_effects_evidence(const hp_effects *effects) {
  const hp_pooling *model = effects->model;
  const double variance = effects->tau.cell * effects->tau.cell;
  double deviance = dot(effects->standard, effects->standard, model->arms) +
                    dot(effects->group, effects->group, model->groups) *
                        model->group_precision;
  for (size_t arm = 0; arm < (size_t)model->arms; arm++) {
    deviance += 2 * log(effects->root[arm * model->arms + arm]);
  }
  for (int group = 0; group < model->groups; group++) {
    deviance += log(effects->group_weight[group]);
    for (int cell = model->first_cell[group];
         cell < model->first_cell[group + 1]; cell++) {
      const double residual =
          effects->centre[cell] - hp_effects_shared(effects, group, cell);
      deviance += effects->weight[cell] * residual * residual +
                  log(1 + variance * effects->precision[cell]);
    }
  }
  return -deviance / 2;
}

void hp_effects_levels(const hp_effects *effects, double *level) {
  const hp_pooling *model = effects->model;
  for (int group = 0; group < model->groups; group++) {
    for (int cell = model->first_cell[group];
         cell < model->first_cell[group + 1]; cell++) {
      level[cell] =
          hp_effects_shared(effects, group, cell) + effects->cell[cell];
    }
  }
}
