/* Bare numbers whose order is proved go straight to the typed kernel, in place. */
#pragma once

#include "typed/numbers.h"
#include "verify/conditions.h"
#include "verify/probation.h"
#include "verify/verify.h"

SNQ_INLINE int64_t snq_mapped_at(const char *at, unsigned size, struct snq_map map)
{
    const int64_t bits = (int64_t)snq_load_native(at, size);
    return (int64_t)(((uint64_t)bits ^ ((uint64_t)(bits >> 63) & map.fold) ^ map.flip)
                     << (64 - 8 * size));
}

/* Random input all but always fails within the first few pairs, which take no branch. */
SNQ_INLINE bool snq_numbers_rise(const char *base, size_t n, unsigned size, struct snq_map map)
{
    enum { AT_ONCE = 5 };
    const char *at = base, *const end = base + n * size;
    int64_t before = INT64_MIN;
    bool falls = false;
    for (const char *stop = base + snq_min(n, AT_ONCE) * size; at < stop; at += size) {
        falls |= snq_mapped_at(at, size, map) < before;
        before = snq_mapped_at(at, size, map);
    }
    if (falls)
        return false;
    for (; at < end && snq_mapped_at(at, size, map) >= before; at += size)
        before = snq_mapped_at(at, size, map);
    return at == end;
}

/* Returns SNQ_UNCONFIRMED if the conditions fail. Null ones are known to hold. */
SNQ_INLINE enum snq_verdict snq_sort_proved_as(const struct snq_call *call, struct snq_field field,
                                               const struct snq_archived *record,
                                               enum snq_ties ties,
                                               const struct snq_conditions *conditions,
                                               unsigned size)
{
    const bool is_float = field.number == SNQ_FLOAT;
    const struct snq_map map = snq_map_for(field.number, 8 * size, field.descending);
    if (is_float || (conditions && conditions->has_span)) {
        if (size == 1)
            return SNQ_UNCONFIRMED;
        const struct snq_reader reader = snq_reader_for(field);
        const struct snq_survey survey = snq_kernel(8 * size)->survey(call->base, call->n, &map);
        if (conditions &&
            !snq_range_fits((struct snq_range){survey.least, survey.greatest}, &reader, conditions))
            return SNQ_UNCONFIRMED;
        if (is_float && survey.has_both_zeros) /* they tie, so their input order must survive */
            return SNQ_NEEDS_POSITIONS;
    }
    if (SNQ_UNLIKELY(snq_pairs_to_confirm(record, call->n)) &&
        !snq_confirm_numbers(call, record, field, ties))
        return SNQ_UNCONFIRMED;
    if (snq_numbers_rise(call->base, call->n, size, map)) /* the array may be read-only */
        return SNQ_AGREED;
    snq_sort_numbers(call, size, map.flip || is_float || size == 1 ? &map : NULL);
    return SNQ_AGREED;
}

SNQ_INLINE enum snq_verdict snq_sort_proved(const struct snq_call *call, struct snq_field field,
                                            const struct snq_archived *record, enum snq_ties ties,
                                            const struct snq_conditions *conditions)
{
    if (call->size == 4)
        return snq_sort_proved_as(call, field, record, ties, conditions, 4);
    if (call->size == 8)
        return snq_sort_proved_as(call, field, record, ties, conditions, 8);
    return snq_sort_proved_as(call, field, record, ties, conditions, call->size == 2 ? 2 : 1);
}
