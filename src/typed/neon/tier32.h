/* NEON on 32-bit ordinals. */
#pragma once

#define LANES 4
#define LANE_NUMBERS ((vec){0, 1, 2, 3})
#define ADD_LANES(v) vaddvq_u32((uint32x4_t)(v))

#include "typed/neon/operations.h"

SNQ_INLINE void vec_order(vec *low, vec *high)
{
    const int32x4_t a = (int32x4_t)*low, b = (int32x4_t)*high;
    *low = (vec)vminq_s32(a, b);
    *high = (vec)vmaxq_s32(a, b);
}
