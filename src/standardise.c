#include "standardise-body.h"

#include <string.h>

typedef struct {
  hp_tile tile[HP_MAX_THREADS];
  hp_add_rows *add_rows;
  double *sum;
} job;

size_t hp_standardise_parts(const hp_model_draws *model) {
  return model->moments ? 2 : model->cuts;
}

/* Copies a tile's draws of some parameters. The last draw fills a short tile.
 */
static void load(const hp_tile *tile, size_t first, const double *from,
                 size_t parameters, double *to) {
  const size_t draws = tile->model->draws;
  for (size_t j = 0; j < parameters; j++) {
    for (size_t d = first; d < first + HP_TILE; d++) {
      *to++ = tile->unit * from[j * draws + (d < draws ? d : draws - 1)];
    }
  }
}

static void sum_tile(void *data, size_t task, int worker) {
  const job *work = data;
  const hp_tile *tile = &work->tile[worker];
  const hp_design *design = tile->design;
  const hp_model_draws *model = tile->model;
  const size_t draws = model->draws, parts = hp_standardise_parts(model);
  const size_t first = task * HP_TILE;
  const size_t size = draws - first < HP_TILE ? draws - first : HP_TILE;
  load(tile, first, model->beta, design->columns, tile->beta);
  load(tile, first, model->cut, model->cuts, tile->cut);
  for (size_t row = 0, end = 0; row < design->rows; row = end) {
    while (end < design->rows && design->cell[end] == design->cell[row]) {
      end++;
    }
    memset(tile->sum, 0, parts * HP_TILE * sizeof(double));
    work->add_rows(tile, row, end);
    double *sum =
        work->sum + (size_t)(design->cell[row] - 1) * parts * draws + first;
    for (size_t part = 0; part < parts; part++) {
      for (size_t d = 0; d < size; d++) {
        sum[part * draws + d] += tile->sum[part * HP_TILE + d];
      }
    }
  }
}

static void list_entries(const hp_host *host, hp_tile *tile) {
  const hp_design *design = tile->design;
  size_t count = 0;
  for (size_t k = 0; k < design->rows * design->columns; k++) {
    count += design->x[k] != 0;
  }
  hp_entry *entry = host->alloc(count, sizeof(hp_entry));
  size_t *start = host->alloc(design->rows + 1, sizeof(size_t));
  count = 0;
  for (size_t row = 0; row < design->rows; row++) {
    start[row] = count;
    for (size_t j = 0; j < design->columns; j++) {
      const double value = design->x[j * design->rows + row];
      if (value != 0) {
        entry[count++] = (hp_entry){value, j};
      }
    }
  }
  start[design->rows] = count;
  tile->entry = entry;
  tile->start = start;
}

void hp_standardise(const hp_host *host, const hp_design *design,
                    const hp_model_draws *model, double *sum) {
  const int in_bits = model->link == HP_LINK_LOG ||
                      model->link == HP_LINK_LOGIT ||
                      model->link == HP_LINK_LOGLOG;
  hp_tile tile = {.design = design,
                  .model = model,
                  .unit = in_bits ? 1.44269504088896340736 : 1};
  list_entries(host, &tile);
  job work = {.add_rows = add_rows};
  work.sum = sum;
#ifdef HP_HAVE_AVX2
  if (hp_choose_kernels(host) == &hp_kernels_avx2) {
    work.add_rows = hp_add_rows_avx2;
  }
#endif
  const size_t tile_size = HP_TILE * sizeof(double);
  for (int worker = 0; worker < host->threads; worker++) {
    tile.beta = host->alloc(design->columns, tile_size);
    tile.cut = host->alloc(model->cuts, tile_size);
    tile.sum = host->alloc(hp_standardise_parts(model), tile_size);
    work.tile[worker] = tile;
  }
  hp_run(host, sum_tile, &work, (model->draws + HP_TILE - 1) / HP_TILE);
}
