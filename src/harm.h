/* The harm of moving from one law to another. */
#ifndef HP_HARM_H
#define HP_HARM_H

#include "harm-measure.h"
#include "key.h"

enum { HP_MAX_SCORES = 64 };

/* All measures of one call are of one kind. */
void hp_harms(const hp_law *from, const hp_law *to, const hp_measure *measure,
              int measures, hp_harm *harm);

hp_harm hp_harm_binary(const hp_cut *cut, const hp_measure *measure);

#endif
