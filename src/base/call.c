#include "base/call.h"

#include <errno.h>

/* The end of glibc's main heap. Unlike sbrk, reading it makes no system call. */
extern void *__curbrk __attribute__((weak)); /* NOLINT(bugprone-reserved-identifier) */

/* On x86-64 that is within some 400 GB, so one pair of small ints in 200 passes by chance. */
static bool is_near(uintptr_t address, uintptr_t landmark)
{
    return address - (landmark - landmark / 256) < landmark / 128;
}

/*
 * A prefetch of an unmapped address walks the page tables each time, which can treble a sort's
 * time. A program's memory lies in a few clusters, and something is known in each. A 32-bit
 * program may fill its whole space.
 */
static bool may_be_mapped(const struct snq_call *call, uintptr_t address)
{
    const uint64_t heap_end = &__curbrk ? (uintptr_t)__curbrk : 0;
    const bool is_in_heap = address < heap_end && heap_end - address < UINT64_C(1) << 38;
    return address >= (uintptr_t)1 << 20 &&
           (sizeof address < sizeof heap_end || is_in_heap ||
            is_near(address, (uintptr_t)call->base) || is_near(address, (uintptr_t)&errno) ||
            is_near(address, (uintptr_t)call->comparator.function));
}

bool snq_holds_pointers(const struct snq_call *call)
{
    if (call->size < sizeof(void *))
        return false;
    const char *middle = call->base + call->n / 2 * call->size;
    const uintptr_t other = (uintptr_t)snq_leading_pointer(call->base + call->n / 4 * call->size);
    return may_be_mapped(call, (uintptr_t)snq_leading_pointer(middle)) &&
           (!other || may_be_mapped(call, other));
}
