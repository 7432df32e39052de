/* A tile is a few draws, whose parameters stay in cache over all the rows. */
#ifndef HP_STANDARDISE_TILE_H
#define HP_STANDARDISE_TILE_H

#include "kernel.h"
#include "standardise.h"

enum { HP_TILE = 32 };

/* Most of a design with factors is zero, so only the rest is listed. */
typedef struct {
  double value;
  size_t column;
} hp_entry;

typedef struct {
  const hp_design *design;
  const hp_model_draws *model;
  const hp_entry *entry; /* row after row */
  const size_t *start;   /* rows + 1: each row's first entry */
  double unit;           /* what `beta` and `cut` have been multiplied by */
  double *beta;          /* HP_TILE x columns */
  double *cut;           /* HP_TILE x cuts */
  double *sum;           /* HP_TILE x parts */
} hp_tile;

/* Adds rows first .. end - 1 to the tile's sums. */
typedef void hp_add_rows(const hp_tile *tile, size_t first, size_t end);

#ifdef HP_HAVE_AVX2
hp_add_rows hp_add_rows_avx2;
#endif

#endif
