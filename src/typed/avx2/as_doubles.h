/*
 * AVX2 has a minimum and a maximum for doubles, but not for 64-bit integers. Read back through the
 * map for doubles, all but one ordinal in 1,024 is a normal number. On those the two instructions
 * are exact, raise no flag and depend on no mode.
 */
#pragma once

#include "typed/vector/matrix.h"

#define INFINITY_BITS (UINT64_C(0x7ff) << 52)

/* Smaller networks do not repay converting their ordinals. */
enum { CONVERTED_FROM_ROWS = 8 };

SNQ_INLINE void order_doubles(vec *low, vec *high)
{
    __m256d a = (__m256d)*low, b = (__m256d)*high;
    *low = (vec)_mm256_min_pd(a, b);
    *high = (vec)_mm256_max_pd(a, b);
}

SNQ_INLINE bool all_normal(const vec *row, size_t rows)
{
    /* Adding 1 to an exponent of all zeros or all ones, and to no other, clears its upper bits. */
    const word exponent_one = UINT64_C(1) << 52, upper_bits = INFINITY_BITS - exponent_one;
    __m256i least = _mm256_set1_epi32(-1);
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        least = _mm256_min_epu32(least, (__m256i)((row[i] + exponent_one) & upper_bits));
    return vec_equal((vec)least, vec_splat(0)) == 0;
}

SNQ_INLINE bool is_for_doubles(const struct snq_map *map)
{
    return map && map->fold && !map->flip && map->bias == snq_map_for(SNQ_FLOAT, 64, false).bias;
}

/* Returns false, with the array untouched, if some ordinal is not a normal double. */
SNQ_INLINE bool sort_as_doubles(size_t rows, slot *a, size_t n, const struct snq_map *in,
                                const struct snq_map *out)
{
    const struct snq_map doubles = snq_map_for(SNQ_FLOAT, 64, false);
    if (rows < CONVERTED_FROM_ROWS && !is_for_doubles(in))
        return false;
    vec row[MAX_ROWS];
    load_rows(row, rows, a, n);
    if (!is_for_doubles(in)) {
        rows_to_ordinals(row, rows, in);
        rows_from_ordinals(row, rows, &doubles);
    }
    if (!all_normal(row, rows))
        return false;
    pad_rows(row, rows, n, INFINITY_BITS);
    sort_rows(row, rows, order_doubles);
    if (!is_for_doubles(out)) {
        rows_to_ordinals(row, rows, &doubles);
        rows_from_ordinals(row, rows, out);
    }
    store_rows(row, rows, rows / 2, a, n);
    return true;
}
