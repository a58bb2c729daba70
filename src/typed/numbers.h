/* Sorts bare numbers for qsort, within its limits on the stack. */
#pragma once

#include "base/call.h"
#include "typed/kernel.h"

/* Up to UINT32_MAX of them. */
void snq_sort_bytes(uint8_t *a, size_t n, const struct snq_map *map);

/* Of any width that a field can have. Bytes need a map. */
SNQ_INLINE void snq_sort_numbers(void *a, size_t n, size_t size, const struct snq_map *map)
{
    if (size == 1)
        snq_sort_bytes(a, n, map);
    else if (snq_may_use_heap(n, size)) /* and so more stack */
        snq_kernel(8 * (unsigned)size)->sort(a, n, map);
    else
        snq_kernel(8 * (unsigned)size)->sort_with_buffer(a, n, map, NULL);
}
