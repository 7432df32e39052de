#ifndef HP_HARM_NORMAL_H
#define HP_HARM_NORMAL_H

#include "harm-measure.h"
#include "key.h"

/* For the expected loss, or a step of height 1. */
hp_harm hp_harm_normal(const hp_law *from, const hp_law *to,
                       const hp_measure *measure);

#endif
