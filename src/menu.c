#include "menu.h"

/* A segment's cells are positions in the menu, counted from 1. That of staying
 * is the position before its source cell's first move. */
typedef struct {
  double *gain;
  hp_harm *harm;
  hp_hulls hulls;
  hp_sorter sorter;
} scratch;

static void leap(const hp_options *options, hp_hulls *hulls) {
  int best = 0;
  for (int k = 1; k < options->size; k++) {
    best = options->gain[k] > options->gain[best] ? k : best;
  }
  if (best > 0) {
    const double gain = options->gain[best];
    hulls->segment[hulls->count++] = (hp_segment){
        options->first,         options->first, options->first + best,
        hp_key_from_bits(gain), gain,           options->harm[best].value};
  }
}

static void find_hulls(const hp_host *host, const hp_menu *menu, size_t version,
                       scratch *work) {
  const size_t column = version * menu->moves;
  work->hulls.count = 0;
  for (int first = 0, end; first < menu->moves; first = end) {
    for (end = first; end < menu->moves && menu->from[end] == menu->from[first];
         end++) {
      work->gain[1 + end - first] = menu->gain[column + end];
      work->harm[1 + end - first] = hp_harm_of(menu->harm[column + end]);
    }
    const hp_options options = {1 + end - first, 0,         first, NULL,
                                work->gain,      work->harm};
    if (menu->by_gain) {
      leap(&options, &work->hulls);
    } else {
      hp_wrap_hull(host, &options, &work->hulls);
    }
    hp_tick(host, first);
  }
}

/* Returns the threshold. */
static double spend(const hp_host *host, const hp_menu *menu,
                    const scratch *work, double *prob) {
  const hp_segment *segment = work->hulls.segment;
  const size_t count = work->hulls.count;
  hp_item *item = work->sorter.item;
  for (size_t k = 0; k < count; k++) {
    item[k] = (hp_item){segment[k].slope, (int)k};
  }
  hp_sort(&work->sorter, count, host);
  double left = menu->budget;
  for (size_t first = 0, end; first < count; first = end) {
    end = hp_tie_end(item, first, count, HP_ROUNDING);
    double harm = 0;
    for (size_t k = first; k < end; k++) {
      const hp_segment *next = &segment[item[k].index];
      harm += menu->mass[next->to - 1] * next->harm;
    }
    const double fraction = harm > left ? left / harm : 1;
    for (size_t k = first; k < end; k++) {
      const hp_segment *next = &segment[item[k].index];
      prob[next->to - 1] = fraction;
      if (next->previous != next->from) {
        prob[next->previous - 1] = 1 - fraction;
      }
    }
    if (fraction < 1) {
      return hp_priority(item[first].key);
    }
    left -= harm;
  }
  return 0;
}

void hp_solve_menu(const hp_host *host, const hp_menu *menu, double *prob,
                   double *threshold) {
  const size_t room = (size_t)menu->moves + 1;
  scratch work = {host->alloc(room, sizeof(double)),
                  host->alloc(room, sizeof(hp_harm)),
                  {host->alloc(room, sizeof(hp_segment)), 0, room},
                  hp_sorter_new(host, room)};
  work.gain[0] = 0;
  work.harm[0] = hp_harm_of(0);
  for (size_t version = 0; version < menu->versions; version++) {
    double *column = prob + version * menu->moves;
    for (int k = 0; k < menu->moves; k++) {
      column[k] = 0;
    }
    find_hulls(host, menu, version, &work);
    threshold[version] = spend(host, menu, &work, column);
    host->poll(host, -1);
  }
}
