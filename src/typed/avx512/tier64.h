/* AVX-512 on 64-bit keys. docs/architecture.md says what each operation must do. */
#pragma once

#define LANES 8
#define LANE_NUMBERS ((vec){0, 1, 2, 3, 4, 5, 6, 7})
#define NARROWER_SMALL_SORT snq_kernel_avx2_64.base_case

#include "split_tables.h"
#include "typed/vector/types.h"

#include <immintrin.h>

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return _mm512_cmpgt_epi64_mask((__m512i)a, (__m512i)b);
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return _mm512_cmpeq_epi64_mask((__m512i)a, (__m512i)b);
}

/* Intel runs a 512-bit minimum or maximum on one port only, and logic on two. */
SNQ_INLINE void vec_order(vec *low, vec *high)
{
    enum { XOR_OF_THREE = 0x96 };
    __m512i a = (__m512i)*low, b = (__m512i)*high;
    *low = (vec)_mm512_min_epi64(a, b);
    *high = (vec)_mm512_ternarylogic_epi64(a, b, (__m512i)*low, XOR_OF_THREE);
}

SNQ_INLINE vec permute(vec v, vec lanes)
{
    return (vec)_mm512_permutexvar_epi64((__m512i)lanes, (__m512i)v);
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return permute(v, LANES - 1 - LANE_NUMBERS);
}

SNQ_INLINE vec vec_rotate_up(vec v, size_t count)
{
    return permute(v, LANE_NUMBERS - count);
}

SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    vec lanes = (vec)_mm512_set1_epi32((int)split_8_lanes[goes_right]) >> (4 * LANE_NUMBERS);
    __m512i split = (__m512i)permute(v, lanes);
    _mm512_storeu_si512(left, split);
    _mm512_storeu_si512(right_end - LANES, split);
}
