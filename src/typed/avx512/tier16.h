/* AVX-512 on 16-bit ordinals. */
#pragma once

#define LANES 32
#define LANE_NUMBERS                                                                               \
    ((vec){0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,                         \
           16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31})

#include "typed/avx512/operations.h"

SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    const __m512i ordinals = (__m512i)v;
    const unsigned count = (unsigned)__builtin_popcount(goes_right);
    _mm512_storeu_si512(left,
                        _mm512_mask_compress_epi16(ordinals, _knot_mask32(goes_right), ordinals));
    _mm512_mask_storeu_epi16(right_end - count, _bzhi_u32(~0U, count),
                             _mm512_mask_compress_epi16(ordinals, goes_right, ordinals));
}
