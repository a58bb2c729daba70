/* AVX2 on 16-bit ordinals. docs/architecture.md says what each operation must do. */
#pragma once

#define LANES 16

#include "split_tables.h"
#include "typed/vector/types.h"

#include <immintrin.h>

SNQ_INLINE unsigned lane_bits(signed_vec lanes)
{
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(
        _mm256_castsi256_si128((__m256i)lanes), _mm256_extracti128_si256((__m256i)lanes, 1)));
}

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return lane_bits((signed_vec)a > (signed_vec)b);
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return lane_bits(a == b);
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return VEC_SHUFFLE(v, v, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

SNQ_INLINE void store_half(slot *left, slot *right_end, __m128i half, unsigned goes_right)
{
    const __m128i split =
        _mm_shuffle_epi8(half, _mm_load_si128((const __m128i *)split_bytes_of_8 + goes_right));
    _mm_storeu_si128((__m128i_u *)left, split);
    _mm_storeu_si128((__m128i_u *)(right_end - LANES / 2), split);
}

/* No shuffle of such lanes crosses the middle, so each half is split alone. */
SNQ_INLINE void vec_store_split(slot *left, slot *right_end, vec v, unsigned goes_right)
{
    const size_t went_right = (size_t)__builtin_popcount(goes_right & 0xff);
    store_half(left, right_end, _mm256_castsi256_si128((__m256i)v), goes_right & 0xff);
    store_half(left + LANES / 2 - went_right, right_end - went_right,
               _mm256_extracti128_si256((__m256i)v, 1), goes_right >> 8);
}
