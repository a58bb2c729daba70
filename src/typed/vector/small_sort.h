/*
 * The vector base case. The keys fill a matrix of 2, 4, 8 or 16 vectors, padded with the greatest
 * key; a network sorts its columns and bitonic merges join them.
 *
 * Nothing outside the array is touched, and no masked store is needed (AMD's are slow in AVX2).
 * A row that would cross the end is read from the last LANES keys instead:
 *
 *     [  row 0  |  row 1  | rest ]
 *                      [..| row 2]      lanes that overlap row 1 become padding
 *
 * Rows are written from the last to the first, so the earlier row overwrites the overlap.
 */
#pragma once

#include "typed/lanes.h"
#include "typed/portable/scalar_networks.h"

#include "matrix_networks.h"

enum { MAX_ROWS = 16, SMALL_SORT_MAX = MAX_ROWS * LANES };

/* The first half of the rows is always full, or a smaller matrix would have been chosen. */
SNQ_INLINE size_t row_start(size_t i, size_t rows, size_t n)
{
    return i < rows / 2 ? i * LANES : snq_min(i * LANES, n - LANES);
}

SNQ_INLINE void load_matrix(vec *row, size_t rows, const slot *a, size_t n,
                            const struct snq_map *in)
{
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        row[i] = vec_load(a + row_start(i, rows, n));
    if (in) {
        struct vec_map map = vec_map_of(in);
        SNQ_UNROLL
        for (size_t i = 0; i < rows; i++)
            row[i] = vec_to_keys(row[i], &map);
    }
    signed_vec last_positions = (signed_vec)(LANE_NUMBERS + (word)(n - LANES));
    SNQ_UNROLL
    for (size_t i = rows / 2; i < rows; i++) {
        vec overlaps = (vec)(last_positions < (signed_word)(i * LANES));
        row[i] = (row[i] & ~overlaps) | (GREATEST_KEY & overlaps);
    }
}

SNQ_INLINE void store_matrix(vec *row, size_t rows, slot *a, size_t n, const struct snq_map *out)
{
    if (out) {
        struct vec_map map = vec_map_of(out);
        SNQ_UNROLL
        for (size_t i = 0; i < rows; i++)
            row[i] = vec_from_keys(row[i], &map);
    }
    SNQ_UNROLL
    for (size_t done = 0; done < rows; done++) {
        size_t i = rows - 1 - done, start = row_start(i, rows, n);
        vec_store(a + start, i < rows / 2 ? row[i] : vec_rotate_up(row[i], i * LANES - start));
    }
}

#define DEFINE_ROW_SORT(rows)                                                                      \
    static SNQ_NOINLINE void sort_##rows##_rows(slot *a, size_t n, const struct snq_map *in,       \
                                                const struct snq_map *out)                         \
    {                                                                                              \
        vec row[rows];                                                                             \
        load_matrix(row, rows, a, n, in);                                                          \
        sort_matrix_##rows(row);                                                                   \
        store_matrix(row, rows, a, n, out);                                                        \
    }
DEFINE_ROW_SORT(2)
DEFINE_ROW_SORT(4)
DEFINE_ROW_SORT(8)
DEFINE_ROW_SORT(16)

/* What sorts the keys of a single vector or fewer. */
#ifndef NARROWER_SMALL_SORT
#define NARROWER_SMALL_SORT scalar_sort
#endif

/* Sorts 0 to SMALL_SORT_MAX words, mapped to keys by `in` and back by `out`. */
SNQ_INLINE void small_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    if (n > SMALL_SORT_MAX / 2)
        sort_16_rows(a, n, in, out);
    else if (n > SMALL_SORT_MAX / 4)
        sort_8_rows(a, n, in, out);
    else if (n > SMALL_SORT_MAX / 8)
        sort_4_rows(a, n, in, out);
    else if (n > LANES)
        sort_2_rows(a, n, in, out);
    else
        NARROWER_SMALL_SORT(a, n, in, out);
}
