#include "verify/conditions.h"

#include "order/numbers.h"

void snq_extend(struct snq_extent *extent, const struct snq_key *key,
                const struct snq_subset *elements)
{
    const struct snq_reader reader = snq_reader_for(key->field);
    const bool is_float = key->field.number == SNQ_FLOAT;
    if (!elements->words && elements->n > 0) {
        const struct snq_range range = snq_measure_ordinals(key, elements->n);
        snq_widen(&extent->range, range.least);
        snq_widen(&extent->range, range.greatest);
        if (!is_float || range.greatest < reader.nan_ordinal)
            return;
    }
    for (size_t i = 0; i < elements->n; i++) {
        const uint64_t ordinal = snq_ordinal(&reader, snq_row(key, snq_index_at(elements, i)));
        extent->nans += is_float && ordinal == reader.nan_ordinal;
        snq_widen(&extent->range, ordinal);
    }
}

size_t snq_count_misfits(struct snq_extent extent, struct snq_field field,
                         const struct snq_conditions *conditions)
{
    const struct snq_reader reader = snq_reader_for(field);
    const bool is_empty = extent.range.least > extent.range.greatest;
    return extent.nans                                                     ? extent.nans
           : is_empty || snq_range_fits(extent.range, &reader, conditions) ? 0
                                                                           : SIZE_MAX;
}
