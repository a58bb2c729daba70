/*
 * Lomuto's partition without a branch: every ordinal is swapped, and only the boundary's step
 * depends on the comparison.
 *
 *     [ <= pivot | > pivot | unread ]
 *                ^ left    ^ next
 */
#pragma once

#include "typed/word.h"

enum { PARTITION_MIN = 16 };

SNQ_INLINE size_t partition_mapped(slot *a, size_t n, word pivot, const struct snq_map *for_storing,
                                   const struct snq_map *for_comparing)
{
    const word limit = pivot ^ LEAST_ORDINAL;
    size_t left = 0;
#pragma GCC unroll 8
    for (size_t next = 0; next < n; next++) {
        word ordinal = to_ordinal(a[next], for_storing);
        a[next] = a[left];
        a[left] = ordinal;
        /* Compared without a sign, the answer is a carry that can be added. */
        left += (word)(to_ordinal(ordinal, for_comparing) ^ LEAST_ORDINAL) <= limit;
    }
    return left;
}
