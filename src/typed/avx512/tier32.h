/* AVX-512 on 32-bit ordinals. */
#pragma once

#define LANES 16
#define LANE_NUMBERS ((vec){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
#define NARROWER_SMALL_SORT snq_kernel_avx2_32.base_case

#include "typed/avx512/operations.h"

/* Compresses in registers: the form that compresses into memory is microcoded on Zen 4. */
SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    const __m512i ordinals = (__m512i)v;
    const __mmask16 right = (__mmask16)goes_right;
    const vec rights_on_top =
        vec_reverse((vec)_mm512_mask_compress_epi32(ordinals, right, ordinals));
    const __m512i split =
        _mm512_mask_compress_epi32((__m512i)rights_on_top, _knot_mask16(right), ordinals);
    _mm512_storeu_si512(left, split);
    _mm512_storeu_si512(right_end - LANES, split);
}
