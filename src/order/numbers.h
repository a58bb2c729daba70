/* Reads the values of a key in sequence, for the first round of order.c. */
#pragma once

#include "order/order.h"

SNQ_INLINE void snq_widen(struct snq_range *range, uint64_t ordinal)
{
    range->least = ordinal < range->least ? ordinal : range->least;
    range->greatest = ordinal > range->greatest ? ordinal : range->greatest;
}

struct snq_range snq_read_ordinals(const struct snq_key *key, uint64_t *ordinals, size_t n);
struct snq_range snq_measure_ordinals(const struct snq_key *key, size_t n);

/*
 * Fills the room that short ordinals leave with those of the next keys, while the elements can
 * still be read in sequence. Returns the rest of the plan, which the ordinals do not hold whole.
 */
const struct snq_plan *snq_append_ordinals(const struct snq_ordering *ordering, unsigned word_bits,
                                           struct snq_range *range, uint64_t *ordinals, size_t n);
