#pragma once

#include "typed/word.h"

enum { SCALAR_NETWORK_MAX = 16 };

/* Entry n, from 2 up, sorts n ordinals without a branch. */
#define SCALAR_NETWORKS SNQ_PASTE(snq_scalar_networks_, WORD_BITS)
extern void (*const SCALAR_NETWORKS[SCALAR_NETWORK_MAX + 1])(slot *);

SNQ_INLINE void map_words(slot *to, const slot *from, size_t n, const struct snq_map *shared,
                          word (*apply)(word, const struct snq_map *))
{
    const struct snq_map map = shared ? *shared : (struct snq_map){0};
    for (size_t i = 0; i < n; i++)
        to[i] = shared ? apply(from[i], &map) : from[i];
}

/* Sorts 0 to SCALAR_NETWORK_MAX words, mapped to ordinals by `in` and back by `out`. */
SNQ_INLINE void scalar_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    if (in)
        map_words(a, a, n, in, to_ordinal);
    if (n >= 2)
        SCALAR_NETWORKS[n](a);
    if (out)
        map_words(a, a, n, out, from_ordinal);
}
