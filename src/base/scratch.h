/* A sort's working memory: on the stack while that is enough, else one block from malloc. */
#pragma once

#include "base/common.h"

/* As much as glibc keeps on the stack. More would leave the frames of a guess too little. */
enum { SNQ_STACK_SCRATCH = 1024 };

struct snq_scratch {
    char *bytes;
    size_t size;
    size_t heap_limit;
    size_t
        kept; /* bytes at the start that no layout may use. While there are any, it cannot grow. */
    /* The parts that base/layout.h has last set. The head, if there is one, is at `bytes`. */
    uint64_t *words;
    char *spare;
    size_t spare_size;
    const struct snq_scratch *self; /* set by snq_with_scratch, for the unwinder to check */
    _Alignas(16) char stack[SNQ_STACK_SCRATCH];
};

bool snq_scratch_grow(struct snq_scratch *scratch, size_t size);
void snq_scratch_release(struct snq_scratch *scratch);

SNQ_INLINE void snq_scratch_init(struct snq_scratch *scratch, size_t heap_limit)
{
    scratch->bytes = scratch->stack;
    scratch->size = SNQ_STACK_SCRATCH;
    scratch->heap_limit = heap_limit;
    scratch->kept = 0;
}

/* Discards the contents. On failure at least the stack's share remains. */
SNQ_INLINE bool snq_scratch_reserve(struct snq_scratch *scratch, size_t size)
{
    return size <= scratch->size - scratch->kept || snq_scratch_grow(scratch, size);
}

/* Whether a sort that goes this much deeper keeps to the 8 KiB of promise 8. */
SNQ_INLINE bool snq_has_stack_for(const struct snq_scratch *scratch, size_t bytes)
{
#ifdef SNQ_CHECKED /* such frames are larger, and nothing is promised of them */
    (void)scratch, (void)bytes;
    return true;
#else
    enum { LIMIT = 8192, ABOVE_SCRATCH = 320 };
    return (uintptr_t)(scratch + 1) - (uintptr_t)__builtin_frame_address(0) + bytes <=
           LIMIT - ABOVE_SCRATCH;
#endif
}

/*
 * Calls `work` with a scratch, and releases it afterwards: on return, and also when an exception or
 * a cancellation unwinds through the call.
 */
typedef void snq_work_fn(struct snq_scratch *scratch, void *arg);
void snq_with_scratch(size_t heap_limit, snq_work_fn *work, void *arg);

/* n * each + extra, or SIZE_MAX, which no allocation reaches. */
SNQ_INLINE size_t snq_bytes_for(size_t n, size_t each, size_t extra)
{
    size_t total;
    if (__builtin_mul_overflow(n, each, &total) || __builtin_add_overflow(total, extra, &total))
        return SIZE_MAX;
    return total;
}
