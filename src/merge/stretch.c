/* Asks about neighbours from the start of an array, while all keep their order or all swap. */
#include "merge/merge.h"

enum {
    /* Asking about the last few pairs first saves a pass over an array with a new tail. */
    TAIL_PAIRS = 8,
    PREFETCH_DISTANCE = 16,
    PREFETCH_MIN = 8192,
};

SNQ_INLINE size_t follow_as(const struct snq_call *call, size_t from, size_t to, bool falls,
                            bool prefetches)
{
    const struct snq_comparator comparator = call->comparator;
    const size_t size = call->size;
    const char *at = call->base + from * size, *const end = call->base + to * size;
    for (; at < end; at += size) {
        if (prefetches && (size_t)(end - at) >= PREFETCH_DISTANCE * size)
            __builtin_prefetch(snq_leading_pointer(at + PREFETCH_DISTANCE * size));
        if (SNQ_ENDS_LOOP((snq_ask(&comparator, at, at + size) > 0) != falls))
            return (size_t)(at - call->base) / size;
    }
    return to;
}

/* Returns the first position in [from, to) whose pair goes the other way, or `to`. */
static size_t follow(const struct snq_call *call, size_t from, size_t to, bool falls)
{
    return to - from >= PREFETCH_MIN && snq_holds_pointers(call)
               ? follow_as(call, from, to, falls, true)
               : follow_as(call, from, to, falls, false);
}

struct snq_stretch snq_find_stretch(const struct snq_call *call, bool whole_only,
                                    size_t *disorder_at)
{
    SNQ_ASSERT(call->n >= 16);
    const size_t last = call->n - 1;
    const size_t tail = whole_only ? last - snq_min(call->n / 16, TAIL_PAIRS) : last;
    const bool falls = snq_ask(&call->comparator, call->base, call->base + call->size) > 0;
    if ((*disorder_at = follow(call, tail, last, falls)) < last)
        return (struct snq_stretch){.falls = falls};
    *disorder_at = follow(call, 1, tail, falls);
    return (struct snq_stretch){*disorder_at < tail ? *disorder_at + 1 : call->n, .falls = falls};
}
