/* The vector base case: the keys fill the smallest matrix that holds them, and are sorted there. */
#pragma once

#include "typed/portable/scalar_networks.h"
#include "typed/vector/matrix.h"

enum { MAX_ROWS = 16, SMALL_SORT_MAX = MAX_ROWS * LANES };

#ifdef SHORTCUT_HEADER
#include SHORTCUT_HEADER
#else
#define sort_by_shortcut(...) false
#endif

SNQ_INLINE void sort_in_matrix(size_t rows, slot *a, size_t n, const struct snq_map *in,
                               const struct snq_map *out)
{
    if (sort_by_shortcut(rows, a, n, in, out))
        return;
    vec row[MAX_ROWS];
    load_rows(row, rows, a, n);
    rows_to_keys(row, rows, in);
    pad_rows(row, rows, n, GREATEST_KEY);
    sort_rows(row, rows, vec_order);
    rows_from_keys(row, rows, out);
    store_rows(row, rows, a, n);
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
