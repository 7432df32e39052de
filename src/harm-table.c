#include "harm-table.h"

/* The height at entry `k` of the chord from entry `left` to entry `right`. */
static double chord(hp_losses losses, size_t left, size_t right, size_t k) {
  const double *x = losses.change;
  return (x[right] - x[k]) / (x[right] - x[left]) * losses.loss[left] +
         (x[k] - x[left]) / (x[right] - x[left]) * losses.loss[right];
}

int hp_is_convex(const hp_host *host, hp_losses losses, double slack) {
  size_t *hull = host->alloc(losses.count, sizeof(size_t));
  size_t size = 0;
  for (size_t k = 0; k < losses.count; k++) {
    while (size > 1 && losses.loss[hull[size - 1]] >
                           chord(losses, hull[size - 2], k, hull[size - 1])) {
      size--;
    }
    hull[size++] = k;
  }
  for (size_t edge = 1; edge < size; edge++) {
    for (size_t k = hull[edge - 1] + 1; k < hull[edge]; k++) {
      const double floor = chord(losses, hull[edge - 1], hull[edge], k);
      if (losses.loss[k] * (1 - 1e-10) > floor + slack) {
        return 0;
      }
    }
  }
  return 1;
}

static size_t bucket_of(const hp_loss_table *table, double change) {
  const double place = (change - table->losses.change[0]) * table->per_unit;
  const size_t last = table->losses.count - 1;
  return place > 0 ? (place < (double)last ? (size_t)place : last) : 0;
}

hp_loss_table *hp_loss_table_new(const hp_host *host, hp_losses losses) {
  const size_t last = losses.count - 1;
  hp_loss_table *table = host->alloc(1, sizeof(hp_loss_table));
  *table = (hp_loss_table){
      losses, (double)last / (losses.change[last] - losses.change[0]),
      host->alloc(losses.count + 1, sizeof(size_t))};
  for (size_t bucket = 0, k = 0; bucket <= losses.count; bucket++) {
    while (k < last && bucket_of(table, losses.change[k]) < bucket) {
      k++;
    }
    table->first[bucket] = k;
  }
  return table;
}

void hp_look_up_losses(const double *change, size_t count, double *loss,
                       void *data) {
  const hp_loss_table *table = data;
  for (size_t k = 0; k < count; k++) {
    const size_t bucket = bucket_of(table, change[k]);
    size_t low = table->first[bucket];
    size_t high = table->first[bucket + 1];
    while (low < high && table->losses.change[low] < change[k]) {
      const size_t middle = low + (high - low) / 2;
      if (table->losses.change[middle] < change[k]) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    loss[k] = table->losses.loss[low];
  }
}
