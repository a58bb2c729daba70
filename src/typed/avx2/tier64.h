/* AVX2 on 64-bit ordinals. docs/architecture.md says what each operation must do. */
#pragma once

#define LANES 4
#define LANE_NUMBERS ((vec){0, 1, 2, 3})
#define MATRICES 1
#define NARROW_ABOVE 64
#define SORTS_PREFIXES
#define AS_DOUBLES_HEADER "typed/avx2/as_doubles.h"

#include "split_tables.h"
#include "typed/vector/types.h"

#include <immintrin.h>

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return (unsigned)_mm256_movemask_pd((__m256d)((signed_vec)a > (signed_vec)b));
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return (unsigned)_mm256_movemask_pd((__m256d)(a == b));
}

/* AVX2 has no 64-bit minimum. The XOR swap runs on more ports than two blends would. */
SNQ_INLINE void vec_order(vec *low, vec *high)
{
    vec change = (*low ^ *high) & (vec)((signed_vec)*low > (signed_vec)*high);
    *low ^= change;
    *high ^= change;
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return VEC_SHUFFLE(v, v, 3, 2, 1, 0);
}

SNQ_INLINE vec vec_rotate_up(vec v, size_t count)
{
    __m256i halves = _mm256_sub_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
                                      _mm256_set1_epi32(2 * (int)count));
    return (vec)_mm256_permutevar8x32_epi32((__m256i)v, halves);
}

SNQ_INLINE vec vec_low_halves(vec a, vec b)
{
    const vec by_blocks = (vec)_mm256_shuffle_ps((__m256)a, (__m256)b, _MM_SHUFFLE(2, 0, 2, 0));
    return VEC_SHUFFLE(by_blocks, by_blocks, 0, 2, 1, 3);
}

SNQ_INLINE vec vec_widen(const snq_any32 *from)
{
    return (vec)_mm256_cvtepi32_epi64(_mm_loadu_si128((const __m128i_u *)from));
}

SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    __m256i halves = _mm256_load_si256((const __m256i *)split_4_lanes + goes_right);
    __m256i split = _mm256_permutevar8x32_epi32((__m256i)v, halves);
    _mm256_storeu_si256((__m256i_u *)left, split);
    _mm256_storeu_si256((__m256i_u *)(right_end - LANES), split);
}
