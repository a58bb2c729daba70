/* NEON on 64-bit ordinals. */
#pragma once

#define LANES 2
#define LANE_NUMBERS ((vec){0, 1})
#define NARROW_ABOVE 32
#define SORTS_PREFIXES
#define ADD_LANES(v) vaddvq_u64((uint64x2_t)(v))

#include "typed/neon/operations.h"

/* NEON has no 64-bit minimum. */
SNQ_INLINE void vec_order(vec *low, vec *high)
{
    const uint64x2_t a = (uint64x2_t)*low, b = (uint64x2_t)*high;
    const uint64x2_t swaps = vcgtq_s64((int64x2_t)a, (int64x2_t)b);
    *low = (vec)vbslq_u64(swaps, b, a);
    *high = (vec)vbslq_u64(swaps, a, b);
}

SNQ_INLINE vec vec_low_halves(vec a, vec b)
{
    return (vec)vmovn_high_u64(vmovn_u64((uint64x2_t)a), (uint64x2_t)b);
}

SNQ_INLINE vec vec_widen(const snq_any32 *from)
{
    return (vec)vmovl_s32(vreinterpret_s32_u8(vld1_u8((const uint8_t *)from)));
}
