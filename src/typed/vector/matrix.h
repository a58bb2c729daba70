/*
 * Moves ordinals between an array and a matrix of 2, 4, 8 or 16 vectors.
 *
 * Nothing outside the array is touched, and no masked store is needed (AMD's are slow in AVX2).
 * A row that would cross the end is read from the last LANES ordinals instead:
 *
 *     [  row 0  |  row 1  | rest ]
 *                      [..| row 2]      lanes that overlap row 1 become padding
 *
 * Rows are written from the last to the first, so the earlier row overwrites the overlap.
 */
#pragma once

#include "typed/lanes.h"

#include "matrix_networks.h"

/* The first half of the rows is always full, or a smaller matrix would have been chosen. */
SNQ_INLINE size_t row_start(size_t i, size_t rows, size_t n)
{
    return i < rows / 2 ? i * LANES : snq_min(i * LANES, n - LANES);
}

SNQ_INLINE void load_rows(vec *row, size_t rows, const slot *a, size_t n)
{
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        row[i] = vec_load(a + row_start(i, rows, n));
}

SNQ_INLINE void pad_rows(vec *row, size_t rows, size_t n, word padding)
{
    signed_vec last_positions = (signed_vec)(LANE_NUMBERS + (word)(n - LANES));
    SNQ_UNROLL
    for (size_t i = rows / 2; i < rows; i++) {
        vec overlaps = (vec)(last_positions < (signed_word)(i * LANES));
        row[i] = (row[i] & ~overlaps) | (padding & overlaps);
    }
}

SNQ_INLINE void fold_rows(vec *row, size_t rows, const struct snq_map *map)
{
    const struct vec_map in_lanes = vec_map_of(map);
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        row[i] = vec_fold_negative(row[i], &in_lanes);
}

SNQ_INLINE void flip_rows(vec *row, size_t rows, const struct snq_map *map)
{
    const vec flip = vec_splat((word)map->flip);
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        row[i] ^= flip;
}

SNQ_INLINE void add_to_rows(vec *row, size_t rows, word addend)
{
    SNQ_UNROLL
    for (size_t i = 0; i < rows; i++)
        row[i] += addend;
}

/* Only floats have a fold and a bias, and in ascending order they have no flip. */
SNQ_INLINE void rows_to_ordinals(vec *row, size_t rows, const struct snq_map *in)
{
    if (!in)
        return;
    if (in->fold)
        fold_rows(row, rows, in);
    if (in->flip)
        flip_rows(row, rows, in);
    if (in->fold)
        add_to_rows(row, rows, (word)-in->bias);
}

SNQ_INLINE void rows_from_ordinals(vec *row, size_t rows, const struct snq_map *out)
{
    if (!out)
        return;
    if (out->fold)
        add_to_rows(row, rows, (word)out->bias);
    if (out->flip)
        flip_rows(row, rows, out);
    if (out->fold)
        fold_rows(row, rows, out);
}

/* A network sorts the columns, and bitonic merges join them. */
SNQ_INLINE void sort_rows(vec *row, size_t rows, order_fn *order)
{
    if (rows == 2)
        sort_matrix_2(row, order);
    else if (rows == 4)
        sort_matrix_4(row, order);
    else if (rows == 8)
        sort_matrix_8(row, order);
    else
        sort_matrix_16(row, order);
}

/* For ordinals that rise and then fall. */
SNQ_INLINE void merge_rows(vec *row, size_t rows, order_fn *order)
{
    if (rows == 2)
        merge_matrix_2(row, order);
    else if (rows == 4)
        merge_matrix_4(row, order);
    else if (rows == 8)
        merge_matrix_8(row, order);
    else
        merge_matrix_16(row, order);
}

/* With fewer than LANES ordinals, it overwrites some before `a`. */
SNQ_INLINE void store_rows(const vec *row, size_t rows, size_t full_rows, slot *a, size_t n)
{
    const ptrdiff_t last = (ptrdiff_t)n - LANES;
    SNQ_UNROLL
    for (size_t done = 0; done < rows; done++) {
        const size_t i = rows - 1 - done;
        const ptrdiff_t own = (ptrdiff_t)(i * LANES),
                        start = i < full_rows || own < last ? own : last;
        vec_store(a + start, i < full_rows ? row[i] : vec_rotate_up(row[i], (size_t)(own - start)));
    }
}
