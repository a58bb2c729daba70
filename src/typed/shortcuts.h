/* Ways to finish a range that beat further partitions. Each takes a buffer, or more stack. */
#pragma once

#include "typed/count.h"
#ifdef NARROW_ABOVE
#include "typed/vector/distances.h"
#endif
#ifdef SORTS_PREFIXES
#include "typed/vector/prefixes.h"
#endif

struct shortcuts {
    struct snq_buffer *buffer;
    uintptr_t prefixes_from; /* an address: where many have tied, the next ranges do without */
};

/* Whether a range of that length has a shortcut, whatever it holds. */
SNQ_INLINE bool always_has_shortcut(size_t n)
{
#ifdef SORTS_PREFIXES
    return n > NARROW_ABOVE && n <= POSITIONS;
#else
    (void)n;
    return false;
#endif
}

/* Returns false if there is none. */
SNQ_INLINE bool take_shortcut(struct range range, const struct snq_map *in,
                              const struct snq_map *out, struct shortcuts *shortcuts)
{
    if (!in && can_count(range)) {
        sort_by_counting(range, out, shortcuts->buffer);
        return true;
    }
#ifdef NARROW_ABOVE
    if (range.n > NARROW_ABOVE && spans_a_half(range)) {
        sort_distances(range, in, out, shortcuts->buffer);
        return true;
    }
#endif
#ifdef SORTS_PREFIXES
    enum { PAUSE = 16 * POSITIONS };
    if (always_has_shortcut(range.n) && (uintptr_t)range.a >= shortcuts->prefixes_from) {
        if (!sort_by_prefixes(&range, in, out, shortcuts->buffer))
            shortcuts->prefixes_from = (uintptr_t)range.a + PAUSE * sizeof(word);
        return true;
    }
#endif
    return false;
}
