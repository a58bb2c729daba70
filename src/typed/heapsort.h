/* The guard that keeps Quicksort's worst case at O(n log n). */
#pragma once

#include "typed/word.h"

static inline void sift_down(slot *a, size_t parent, size_t n)
{
    word sinking = a[parent];
    for (size_t child = 2 * parent + 1; child < n; parent = child, child = 2 * child + 1) {
        if (child + 1 < n)
            child += ordinal_less(a[child], a[child + 1]);
        if (!ordinal_less(sinking, a[child]))
            break;
        a[parent] = a[child];
    }
    a[parent] = sinking;
}

static inline void heap_sort(slot *a, size_t n)
{
    for (size_t parent = n / 2; parent-- > 0;)
        sift_down(a, parent, n);
    while (n-- > 1) {
        swap_slots(a, a + n);
        sift_down(a, 0, n);
    }
}
