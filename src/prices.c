#include "prices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In place of a move. */
enum { STAY = -1 };

/* An edge of a source's upper concave hull of (harm, worth). */
typedef struct {
  int previous, move, order;
  double slope, harm;
} edge;

/* The moves of one block, and scratch with room for the longest. */
typedef struct {
  int count;
  const int *from;
  const double *mass, *harm;
  double *worth; /* gain less the price of the uses */
  double *prob;
  edge *edges;
} block;

/* Where the run of equal labels that starts at `first` ends. */
static int run_end(const int *label, int first, int end) {
  int k = first + 1;
  while (k < end && label[k] == label[first]) {
    k++;
  }
  return k;
}

/* Gives each source its best move, and returns the harm of them all. */
static double take_best(const block *moves) {
  double harm = 0;
  for (int first = 0, end; first < moves->count; first = end) {
    end = run_end(moves->from, first, moves->count);
    int best = first;
    for (int k = first; k < end; k++) {
      moves->prob[k] = 0;
      best = moves->worth[k] > moves->worth[best] ? k : best;
    }
    moves->prob[best] = moves->worth[best] > 0;
    harm += moves->prob[best] * moves->mass[best] * moves->harm[best];
  }
  return harm;
}

/* Appends one source's hull to the `count` edges, and returns their number. */
static int add_hull(const block *moves, int first, int end, int count) {
  edge last = {.move = STAY, .slope = INFINITY};
  for (;;) {
    const double worth = last.move == STAY ? 0 : moves->worth[last.move];
    const double harm = last.move == STAY ? 0 : moves->harm[last.move];
    edge next = {last.move, STAY, count, 0, 0};
    for (int k = first; k < end; k++) {
      if (moves->worth[k] > worth) {
        const double more = moves->harm[k] - harm;
        const double slope =
            more > 0 ? (moves->worth[k] - worth) / more : INFINITY;
        if (slope > next.slope) {
          next = (edge){last.move, k, count, slope, moves->mass[k] * more};
        }
      }
    }
    if (next.move == STAY) {
      return count;
    }
    /* Rounding must not put a later edge ahead of an earlier. */
    next.slope = fmin(next.slope, last.slope);
    last = moves->edges[count++] = next;
  }
}

static int by_falling_slope(const void *left, const void *right) {
  const edge *a = left;
  const edge *b = right;
  if (a->slope != b->slope) {
    return a->slope > b->slope ? -1 : 1;
  }
  return a->order - b->order;
}

/* Spends a cap on the steepest edges, and returns the slope at which it runs
 * out. */
static double spend_cap(const block *moves, double cap) {
  int count = 0;
  for (int first = 0, end; first < moves->count; first = end) {
    end = run_end(moves->from, first, moves->count);
    count = add_hull(moves, first, end, count);
  }
  qsort(moves->edges, count, sizeof(edge), by_falling_slope);
  memset(moves->prob, 0, moves->count * sizeof(double));
  for (int k = 0; k < count; k++) {
    const edge *step = &moves->edges[k];
    const double share = step->harm > cap ? cap / step->harm : 1;
    moves->prob[step->move] = share;
    if (step->previous != STAY) {
      moves->prob[step->previous] = 1 - share;
    }
    if (share < 1) {
      return step->slope;
    }
    cap -= step->harm;
  }
  return 0;
}

/* Without caps, any run of whole sources serves as a block, and a long one is
 * quicker. */
static int block_end(const hp_programme *programme, int first) {
  enum { LONG_RUN = 512 };
  if (programme->cap) {
    return run_end(programme->block, first, programme->count);
  }
  return programme->count - first > LONG_RUN
             ? run_end(programme->from, first + LONG_RUN, programme->count)
             : programme->count;
}

static block new_scratch(const hp_host *host, const hp_programme *programme) {
  int longest = 0;
  for (int first = 0, end; first < programme->count; first = end) {
    end = block_end(programme, first);
    longest = end - first > longest ? end - first : longest;
  }
  return (block){.worth = host->alloc(longest, sizeof(double)),
                 .prob = host->alloc(longest, sizeof(double)),
                 .edges = host->alloc(longest, sizeof(edge))};
}

static const double *use_column(const hp_programme *programme, int column,
                                int first) {
  return programme->use + (size_t)column * programme->count + first;
}

static void load_block(block *moves, const hp_programme *programme, int first,
                       const double *price) {
  moves->count = block_end(programme, first) - first;
  moves->from = programme->from + first;
  moves->mass = programme->mass + first;
  moves->harm = use_column(programme, 0, first);
  for (int k = 0; k < moves->count; k++) {
    double worth = programme->gain[first + k];
    for (int j = 0; j < programme->uses; j++) {
      worth -= price[j] * use_column(programme, j, first)[k];
    }
    moves->worth[k] = worth;
  }
}

static void add_totals(const block *moves, const hp_programme *programme,
                       int first, double *total) {
  for (int k = 0; k < moves->count; k++) {
    if (moves->prob[k] > 0) {
      const double moved = moves->prob[k] * moves->mass[k];
      total[0] += moved * programme->gain[first + k];
      for (int j = 0; j < programme->uses; j++) {
        total[j + 1] += moved * use_column(programme, j, first)[k];
      }
    }
  }
}

void hp_choose(const hp_host *host, const hp_programme *programme,
               const double *price, hp_choice out) {
  block moves = new_scratch(host, programme);
  for (int first = 0; first < programme->count; first += moves.count) {
    load_block(&moves, programme, first, price);
    const double harm = take_best(&moves);
    if (programme->cap && harm > programme->cap[programme->block[first] - 1]) {
      const int capped = programme->block[first] - 1;
      const double slope = spend_cap(&moves, programme->cap[capped]);
      if (out.cap_price) {
        out.cap_price[capped] = slope;
      }
    }
    add_totals(&moves, programme, first, out.total);
    if (out.prob) {
      memcpy(out.prob + first, moves.prob, moves.count * sizeof(double));
    }
  }
}
