/* The vector base case: the words are sorted in the smallest matrix that holds them. */
#pragma once

#include "typed/portable/scalar_networks.h"
#include "typed/vector/matrix.h"

/* Merging two matrices beats one more partition, unless the tier's comparator is slow. */
#ifndef MATRICES
#define MATRICES 2
#endif

enum { MAX_ROWS = 16, MATRIX_MAX = MAX_ROWS * LANES, SMALL_SORT_MAX = MATRICES * MATRIX_MAX };

/* A tier may have a second comparator, for some of its CPUs. */
#ifdef OTHER_ORDER
#define WITH_BEST_ORDER(network, row, rows)                                                        \
    (PREFERS_OTHER_ORDER ? network(row, rows, OTHER_ORDER) : network(row, rows, vec_order))
#else
#define WITH_BEST_ORDER(network, row, rows) network(row, rows, vec_order)
#endif

#ifdef AS_DOUBLES_HEADER
#include AS_DOUBLES_HEADER
#else
#define sort_as_doubles(...) false
#endif

SNQ_INLINE void sort_in_matrix(size_t rows, slot *a, size_t n, const struct snq_map *in,
                               const struct snq_map *out)
{
    if (sort_as_doubles(rows, a, n, in, out))
        return;
    vec row[MAX_ROWS];
    load_rows(row, rows, a, n);
    rows_to_ordinals(row, rows, in);
    pad_rows(row, rows, n, GREATEST_ORDINAL);
    WITH_BEST_ORDER(sort_rows, row, rows);
    rows_from_ordinals(row, rows, out);
    store_rows(row, rows, rows / 2, a, n);
}

#define DEFINE_ROW_SORT(rows)                                                                      \
    static SNQ_NOINLINE void sort_##rows##_rows(slot *a, size_t n, const struct snq_map *in,       \
                                                const struct snq_map *out)                         \
    {                                                                                              \
        sort_in_matrix(rows, a, n, in, out);                                                       \
    }
DEFINE_ROW_SORT(2)
DEFINE_ROW_SORT(4)
DEFINE_ROW_SORT(8)
DEFINE_ROW_SORT(16)

/* What sorts the ordinals of a single vector or fewer. */
#ifndef NARROWER_SMALL_SORT
#define NARROWER_SMALL_SORT scalar_sort
#endif

SNQ_INLINE void sort_in_one_matrix(slot *a, size_t n, const struct snq_map *in,
                                   const struct snq_map *out)
{
    if (n > MATRIX_MAX / 2)
        sort_16_rows(a, n, in, out);
    else if (n > MATRIX_MAX / 4)
        sort_8_rows(a, n, in, out);
    else if (n > MATRIX_MAX / 8)
        sort_4_rows(a, n, in, out);
    else if (n > LANES)
        sort_2_rows(a, n, in, out);
    else
        NARROWER_SMALL_SORT(a, n, in, out);
}

/*
 * Merges a sorted part of up to `rows` rows with a sorted matrix. Padded, and followed by the
 * matrix in reverse, it rises and then falls. One step of a bitonic merge parts the two.
 */
SNQ_INLINE void merge_parts(size_t rows, const vec *matrix, slot *a, size_t n,
                            const struct snq_map *out)
{
    const size_t short_n = n - MATRIX_MAX;
    const size_t full = rows > 4 ? rows / 2 : 0; /* of the short part's rows, for sure */
    vec low[MAX_ROWS], high[MAX_ROWS];
    SNQ_UNROLL
    for (size_t i = 0; i < MAX_ROWS; i++) {
        low[i] = vec_reverse(matrix[MAX_ROWS - 1 - i]);
        if (i >= rows)
            continue;
        const vec is_ordinal =
            (vec)((signed_vec)(LANE_NUMBERS + (word)(i * LANES)) < (signed_word)short_n);
        high[i] = vec_load(a + i * LANES);
        if (i >= full)
            high[i] = (high[i] & is_ordinal) | (GREATEST_ORDINAL & ~is_ordinal);
        vec_order(&low[i], &high[i]);
    }
    /* The greater ordinals go out first, since their last row may reach back among the lesser. */
    WITH_BEST_ORDER(merge_rows, high, rows);
    rows_from_ordinals(high, rows, out);
    store_rows(high, rows, full, a + MATRIX_MAX, short_n);
    WITH_BEST_ORDER(merge_rows, low, MAX_ROWS);
    rows_from_ordinals(low, MAX_ROWS, out);
    SNQ_UNROLL
    for (size_t i = 0; i < MAX_ROWS; i++)
        vec_store(a + i * LANES, low[i]);
}

/* Sorts the last MATRIX_MAX words, and merges them with the sorted ordinals before them. */
static SNQ_NOINLINE void sort_and_merge(slot *a, size_t n, const struct snq_map *in,
                                        const struct snq_map *out)
{
    const size_t short_n = n - MATRIX_MAX;
    vec matrix[MAX_ROWS];
    load_rows(matrix, MAX_ROWS, a + short_n, MATRIX_MAX);
    rows_to_ordinals(matrix, MAX_ROWS, in);
    WITH_BEST_ORDER(sort_rows, matrix, MAX_ROWS);
    if (short_n <= MATRIX_MAX / 4)
        merge_parts(MAX_ROWS / 4, matrix, a, n, out);
    else if (short_n <= MATRIX_MAX / 2)
        merge_parts(MAX_ROWS / 2, matrix, a, n, out);
    else
        merge_parts(MAX_ROWS, matrix, a, n, out);
}

/* The two calls' frames are large, so neither is made from the other. */
static SNQ_NOINLINE void sort_in_two_matrices(slot *a, size_t n, const struct snq_map *in,
                                              const struct snq_map *out)
{
    sort_in_one_matrix(a, n - MATRIX_MAX, in, NULL);
    sort_and_merge(a, n, in, out);
}

/* Sorts 0 to SMALL_SORT_MAX words, mapped to ordinals by `in` and back by `out`. */
SNQ_INLINE void small_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    if (n <= MATRIX_MAX || MATRICES == 1)
        sort_in_one_matrix(a, n, in, out);
    else
        sort_in_two_matrices(a, n, in, out);
}
