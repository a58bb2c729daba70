#pragma once

#include "typed/word.h"

enum { SCALAR_NETWORK_MAX = 16 };

/* Entry n, from 2 up, sorts n keys without a branch. */
#define SCALAR_NETWORKS SNQ_PASTE(snq_scalar_networks_, KEY_BITS)
extern void (*const SCALAR_NETWORKS[SCALAR_NETWORK_MAX + 1])(slot *);

/* Sorts 0 to SCALAR_NETWORK_MAX words, mapped to keys by `in` and back by `out`. */
SNQ_INLINE void scalar_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    if (in) {
        const struct snq_map map = *in;
        for (size_t i = 0; i < n; i++)
            a[i] = to_key(a[i], &map);
    }
    if (n >= 2)
        SCALAR_NETWORKS[n](a);
    if (out) {
        const struct snq_map map = *out;
        for (size_t i = 0; i < n; i++)
            a[i] = from_key(a[i], &map);
    }
}
