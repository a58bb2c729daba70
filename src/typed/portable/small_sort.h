/* The portable base case. */
#pragma once

#include "typed/portable/scalar_networks.h"

/* The paper's experiment (bench/paper) gains up to the largest network. Merging two gains again. */
enum { SMALL_SORT_MAX = 2 * SCALAR_NETWORK_MAX };

/* Merges from both ends at once. Neither end can run out of a half, so there is no branch. */
static SNQ_NOINLINE void sort_two_networks(slot *a, size_t n, const struct snq_map *in,
                                           const struct snq_map *out)
{
    word ordinals[SMALL_SORT_MAX];
    const size_t half = n / 2;
    map_words(ordinals, a, n, in, to_ordinal);
    SCALAR_NETWORKS[half](ordinals);
    SCALAR_NETWORKS[n - half](ordinals + half);
    const word *left = ordinals, *right = ordinals + half, *left_end = right,
               *right_end = ordinals + n;
    for (size_t i = 0; i < half; i++) {
        word first = *left, second = *right;
        const bool takes_right = ordinal_less(second, first);
        order_ordinals(&first, &second);
        a[i] = first;
        left += !takes_right;
        right += takes_right;
        first = left_end[-1], second = right_end[-1];
        const bool takes_left = ordinal_less(second, first);
        order_ordinals(&first, &second);
        a[n - 1 - i] = second;
        left_end -= takes_left;
        right_end -= !takes_left;
    }
    if (n % 2)
        a[half] = *(left < left_end ? left : right);
    if (out)
        map_words(a, a, n, out, from_ordinal);
}

SNQ_INLINE void small_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    if (n > SCALAR_NETWORK_MAX)
        sort_two_networks(a, n, in, out);
    else
        scalar_sort(a, n, in, out);
}
