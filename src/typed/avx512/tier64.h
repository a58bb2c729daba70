/* AVX-512 on 64-bit ordinals. */
#pragma once

#define LANES 8
#define LANE_NUMBERS ((vec){0, 1, 2, 3, 4, 5, 6, 7})
#define NARROW_ABOVE 128
#define NARROWER_SMALL_SORT snq_kernel_avx2_64.base_case

#include "split_tables.h"
#include "typed/avx512/operations.h"

SNQ_INLINE vec vec_low_halves(vec a, vec b)
{
    const __m512i even =
        _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    return (vec)_mm512_permutex2var_epi32((__m512i)a, even, (__m512i)b);
}

SNQ_INLINE vec vec_widen(const snq_any32 *from)
{
    return (vec)_mm512_cvtepi32_epi64(_mm256_loadu_si256((const __m256i_u *)from));
}

SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    vec lanes = (vec)_mm512_set1_epi32((int)split_8_lanes[goes_right]) >> (4 * LANE_NUMBERS);
    __m512i split = (__m512i)permute(v, lanes);
    _mm512_storeu_si512(left, split);
    _mm512_storeu_si512(right_end - LANES, split);
}
