/*
 * A false proof would be a silent wrong result. So each new one, and each long sort, puts a few
 * dozen real pairs to the comparator, and one disagreement retires the proof. Checked builds ask
 * about every pair of neighbours, and abort instead.
 */
#pragma once

#include "order/order.h"
#include "plan/archive.h"

enum { SNQ_PROBATION_PAIRS = 32 };

/* The pairs that a sort of n elements should ask about. The record may be null. */
SNQ_INLINE size_t snq_pairs_to_confirm(const struct snq_archived *record, size_t n)
{
#ifdef SNQ_CHECKED
    (void)record;
    return n - 1;
#else
    enum { LONG_SORT = 4096 };
    const size_t pairs = !record || n >= LONG_SORT ? SNQ_PROBATION_PAIRS
                                                   : atomic_load_explicit(&record->pairs_to_confirm,
                                                                          memory_order_relaxed);
    return snq_min(pairs, n - 1);
#endif
}

/* Asks whether `first` goes before `second`, whichever of them stands earlier. */
bool snq_confirms(const struct snq_call *call, const struct snq_archived *record, const char *first,
                  const char *second);

/* For the words of a proved plan, while each group is still in input order. */
bool snq_confirm_words(const struct snq_plan *plan, const struct snq_subset *elements);

/* For bare numbers, before they are sorted. */
bool snq_confirm_numbers(const struct snq_call *call, const struct snq_archived *record,
                         struct snq_field field, enum snq_ties ties);
