/*
 * All that differs between the instances of tree_tmpl.c. The build sets ELEMENT_SIZE (0 for any)
 * and BY_ADDRESS (1 if the sorted elements are the addresses of the caller's).
 */
#pragma once

#include "base/move.h"
#include "merge/instance.h"

SNQ_INLINE size_t size_of(const struct snq_job *job)
{
    return ELEMENT_SIZE ? ELEMENT_SIZE : job->size;
}

SNQ_INLINE const char *callers_element(const char *slot)
{
    SNQ_ASSERT(slot);
    return BY_ADDRESS ? snq_at_address(*(const snq_any64 *)slot) : slot;
}

SNQ_INLINE int ask(const struct snq_job *job, const char *left, const char *right)
{
    return snq_ask(&job->comparator, callers_element(left), callers_element(right));
}

SNQ_INLINE bool may_prefetch(const struct snq_job *job)
{
    return ELEMENT_SIZE != 4 && job->prefetch;
}

/* Prefetches what the slot may point to. That never faults, and nothing is loaded through it. */
SNQ_INLINE void prefetch_target(const char *slot)
{
    uintptr_t target = (uintptr_t)callers_element(slot);
    if (!BY_ADDRESS)
        memcpy(&target, slot, sizeof target);
    snq_prefetch_target(target);
}

/*
 * `yes` if the answer is positive, else `no`. Compilers for x86 turn `?:` into a branch at will,
 * and masks would lengthen the wait between one call and the next.
 */
SNQ_INLINE char *if_positive(int answer, const char *yes, const char *no)
{
#ifdef __x86_64__
    __asm__("test %1, %1\n\tcmovg %2, %0" : "+r"(no) : "r"(answer), "r"(yes) : "cc");
    return (char *)no;
#else
    const uintptr_t change = ((uintptr_t)yes ^ (uintptr_t)no) & -(uintptr_t)(answer > 0);
    return (char *)snq_at_address((uintptr_t)no ^ change);
#endif
}

/* `taken` comes in as the right element. */
SNQ_INLINE void take_left_unless_positive(int answer, const char **taken, const char **left,
                                          size_t size)
{
#ifdef __x86_64__
    __asm__("test %2, %2\n\tcmovle %1, %0\n\tcmovle %3, %1"
            : "+&r"(*taken), "+r"(*left)
            : "r"(answer), "r"(*left + size)
            : "cc");
#else
    *taken = if_positive(answer, *taken, *left);
    *left = if_positive(answer, *left, *left + size);
#endif
}
