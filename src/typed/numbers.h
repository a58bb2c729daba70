/* Sorts bare numbers for qsort, within its limits on the stack. */
#pragma once

#include "base/call.h"
#include "typed/kernel.h"

/* Up to UINT32_MAX of them. */
void snq_sort_bytes(uint8_t *a, size_t n, const struct snq_map *map);

/* A call that has no scratch yet is near the top of its stack. */
SNQ_INLINE bool snq_has_stack_for_buffer(const struct snq_call *call, size_t size)
{
    enum { KERNEL_STACK = 5000 };
    return snq_may_use_heap(call->n, size) &&
           (!call->scratch || snq_has_stack_for(call->scratch, KERNEL_STACK));
}

/* `size` repeats the call's, so that it can be a constant. Bytes need a map. */
SNQ_INLINE void snq_sort_numbers(const struct snq_call *call, size_t size,
                                 const struct snq_map *map)
{
    if (size == 1)
        snq_sort_bytes((uint8_t *)call->base, call->n, map);
    else if (snq_has_stack_for_buffer(call, size))
        snq_kernel(8 * (unsigned)size)->sort(call->base, call->n, map);
    else
        snq_kernel(8 * (unsigned)size)->sort_with_buffer(call->base, call->n, map, NULL);
}
