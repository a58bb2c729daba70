/* NEON on 16-bit ordinals. */
#pragma once

#define LANES 8
#define LANE_NUMBERS ((vec){0, 1, 2, 3, 4, 5, 6, 7})
#define ADD_LANES(v) vaddvq_u16((uint16x8_t)(v))

#include "typed/neon/operations.h"
