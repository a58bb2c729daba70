/* Sorts a range of few possible ordinals by counting each. */
#pragma once

#include "typed/range.h"
#include "typed/scan.h"

#include <string.h>

enum {
    COUNTERS = sizeof(struct snq_buffer) / sizeof(uint32_t),
    /* Writing out a run costs as much as partitioning so many words a few times. */
    MIN_MEAN_RUN = 16,
};

SNQ_INLINE bool can_count(struct range range)
{
    const word span = (word)(range.greatest - range.least);
    if (span >= COUNTERS || range.n / MIN_MEAN_RUN <= span || range.n != (uint32_t)range.n)
        return false;
    /* A frequent ordinal is quicker to split off: each of its counts would wait for the last. */
    const word first = range.a[0], middle = range.a[range.n / 2], last = range.a[range.n - 1];
    return first != middle && middle != last && last != first;
}

static SNQ_NOINLINE void sort_by_counting(struct range range, const struct snq_map *out,
                                          struct snq_buffer *buffer)
{
    snq_any32 *counts = memset(buffer, 0, sizeof *buffer);
#pragma GCC unroll 8
    for (size_t i = 0; i < range.n; i++)
        counts[(word)(range.a[i] - range.least) % COUNTERS]++;
    for (size_t i = 0; i <= (word)(range.greatest - range.least); range.a += counts[i++])
        fill(range.a, counts[i], from_ordinal((word)(range.least + i), out));
}
