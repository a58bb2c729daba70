/*
 * All that differs between the instances of sort_tmpl.c. The build sets ELEMENT_SIZE (0 for any)
 * and BY_ADDRESS (1 if the sorted elements are the addresses of the caller's).
 */
#pragma once

#include "generic/instance.h"
#include "move.h"

SNQ_INLINE size_t size_of(const struct snq_job *job)
{
    return ELEMENT_SIZE ? ELEMENT_SIZE : job->size;
}

SNQ_INLINE const char *callers_element(const char *slot)
{
    return BY_ADDRESS ? snq_at_address(*(const snq_any64 *)slot) : slot;
}

SNQ_INLINE bool goes_first(const struct snq_job *job, const char *earlier, const char *later)
{
    return snq_goes_first(&job->comparator, callers_element(earlier), callers_element(later));
}

/* Prefetches what the slot may point to. That never faults, and nothing is loaded through it. */
SNQ_INLINE void prefetch_target(const char *slot)
{
    const void *target = callers_element(slot);
    if (!BY_ADDRESS)
        memcpy(&target, slot, sizeof target);
    __builtin_prefetch(target);
}

SNQ_INLINE bool may_prefetch(const struct snq_job *job)
{
    return (ELEMENT_SIZE == 0 || ELEMENT_SIZE >= sizeof(void *)) && job->prefetch_end;
}

/* Hides where a value came from, so that the compiler cannot turn its use into a branch. */
SNQ_INLINE size_t opaque(size_t value)
{
    __asm__("" : "+r"(value));
    return value;
}

/* `second` if `pick_second` is 1, and `first` if it is 0, without a branch. */
SNQ_INLINE const char *pick(size_t pick_second, const char *first, const char *second)
{
    return opaque(pick_second) ? second : first;
}
