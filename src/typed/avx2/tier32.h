/* AVX2 on 32-bit ordinals. docs/architecture.md says what each operation must do. */
#pragma once

#define LANES 8
#define LANE_NUMBERS ((vec){0, 1, 2, 3, 4, 5, 6, 7})

#include "split_tables.h"
#include "typed/vector/types.h"

#include <immintrin.h>

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return (unsigned)_mm256_movemask_ps((__m256)((signed_vec)a > (signed_vec)b));
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return (unsigned)_mm256_movemask_ps((__m256)(a == b));
}

SNQ_INLINE void vec_order(vec *low, vec *high)
{
    __m256i a = (__m256i)*low, b = (__m256i)*high;
    *low = (vec)_mm256_min_epi32(a, b);
    *high = (vec)_mm256_max_epi32(a, b);
}

SNQ_INLINE vec permute(vec v, vec lanes)
{
    return (vec)_mm256_permutevar8x32_epi32((__m256i)v, (__m256i)lanes);
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return permute(v, LANES - 1 - LANE_NUMBERS);
}

SNQ_INLINE vec vec_rotate_up(vec v, size_t count)
{
    return permute(v, LANE_NUMBERS - (word)count);
}

SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    vec lanes = (vec)_mm256_set1_epi32((int)split_8_lanes[goes_right]) >> (4 * LANE_NUMBERS);
    __m256i split = (__m256i)permute(v, lanes);
    _mm256_storeu_si256((__m256i_u *)left, split);
    _mm256_storeu_si256((__m256i_u *)(right_end - LANES), split);
}
