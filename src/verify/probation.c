#include "verify/probation.h"

bool snq_confirms(const struct snq_call *call, const struct snq_archived *record, const char *first,
                  const char *second)
{
    const bool agrees = first < second ? snq_ask(&call->comparator, first, second) <= 0
                                       : snq_ask(&call->comparator, second, first) > 0;
    SNQ_ASSERT(agrees);
    struct snq_archived *changing = (struct snq_archived *)record;
    const uint8_t left =
        record ? atomic_load_explicit(&record->pairs_to_confirm, memory_order_relaxed) : 0;
    if (left > 0)
        atomic_store_explicit(&changing->pairs_to_confirm, left - 1, memory_order_relaxed);
    if (record && !agrees)
        changing->is_retired = true;
    return agrees;
}

bool snq_confirm_words(const struct snq_plan *plan, const struct snq_subset *elements)
{
    const uint64_t *words = elements->words, mask = elements->index_mask;
    const size_t n = elements->n, pairs = snq_pairs_to_confirm(plan->record, n);
    for (size_t i = 0; i < pairs; i++) {
        enum { REACH = 64 };
        const size_t stride = (n - 1) / pairs, end = (i + 1) * stride;
        size_t at = i * stride;
        /* Every other pair is a tie, if there is one nearby. */
        while (i % 2 && at + 1 < snq_min(end, i * stride + REACH) &&
               !snq_same_prefix(mask, words[at], words[at + 1]))
            at++;
        const bool ties = snq_same_prefix(mask, words[at], words[at + 1]);
        const bool swaps = ties && plan->ties == SNQ_TIES_REVERSE;
        if (!(ties && snq_needs_more(plan, elements, words[at])) &&
            !snq_confirms(elements->call, plan->record, snq_element_of(elements, words[at + swaps]),
                          snq_element_of(elements, words[at + !swaps])))
            return false;
    }
    return true;
}

bool snq_confirm_numbers(const struct snq_call *call, const struct snq_archived *record,
                         struct snq_field field, enum snq_ties ties)
{
    const struct snq_reader reader = snq_reader_for(field);
    const size_t pairs = snq_pairs_to_confirm(record, call->n);
    for (size_t i = 0; i < pairs; i++) {
        const char *a = call->base + i * ((call->n - 1) / pairs) * call->size, *b = a + call->size;
        const uint64_t x = snq_ordinal(&reader, a), y = snq_ordinal(&reader, b);
        const bool swaps = x == y ? ties == SNQ_TIES_REVERSE : x > y;
        if (!snq_confirms(call, record, swaps ? b : a, swaps ? a : b))
            return false;
    }
    return true;
}
