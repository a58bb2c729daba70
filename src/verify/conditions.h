/* What a proof asks of the keys themselves, and the check of it. */
#pragma once

#include "order/order.h"

/* No float key may be NaN either. */
struct snq_conditions {
    uint64_t max_span;  /* from the least key to the greatest */
    uint64_t max_bytes; /* of the array */
    bool has_span;      /* that limit is less than what the key's type can span */
    bool needs_finite, needs_plain_modes, uses_extended;
    bool has_extended_key; /* as a fetched integer, its two least values stand for NaN */
    bool needs_sign;       /* otherwise only differences are taken, and the keys may wrap round */
};

SNQ_INLINE bool snq_has_conditions(const struct snq_conditions *conditions, enum snq_number number)
{
    return conditions->has_span || conditions->has_extended_key || number == SNQ_FLOAT;
}

/* Subtrees repay their merges while this many elements lie between one misfit and the next. */
enum { SNQ_ELEMENTS_PER_MISFIT = 256 };

SNQ_INLINE bool snq_range_fits(struct snq_range range, const struct snq_reader *reader,
                               const struct snq_conditions *conditions)
{
    if (reader->field.number != SNQ_FLOAT)
        return conditions->has_extended_key ? range.least >= 2 && range.greatest <= UINT64_MAX - 2
                                            : range.greatest - range.least <= conditions->max_span;
    /* The infinities have the first ordinal, and the last before NaN's. */
    return range.least >= conditions->needs_finite &&
           range.greatest < reader->nan_ordinal - conditions->needs_finite;
}

/* What is known of the keys of some elements. It starts as SNQ_NO_EXTENT. */
struct snq_extent {
    struct snq_range range;
    size_t nans;
};

#define SNQ_NO_EXTENT ((struct snq_extent){{UINT64_MAX, 0}, 0})

/* Adds the keys of a group, or of the first n elements if there are no words. */
void snq_extend(struct snq_extent *extent, const struct snq_key *key,
                const struct snq_subset *elements);

/* The NaNs, or SIZE_MAX if no few elements are to blame; 0 if the conditions hold. */
size_t snq_count_misfits(struct snq_extent extent, struct snq_field field,
                         const struct snq_conditions *conditions);
