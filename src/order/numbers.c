#include "order/numbers.h"

/* How a pass over the values of a key uses each ordinal. */
struct pass {
    enum { STORE, MEASURE, APPEND } use;
    /* To append, the bits so far make room for (ordinal - least) >> dropped. */
    uint64_t least;
    unsigned dropped, room;
};

SNQ_INLINE struct snq_range pass_as(const struct snq_key *key, struct pass pass, uint64_t *ordinals,
                                    size_t n, enum snq_encoding encoding, unsigned bytes,
                                    bool is_integer)
{
    const struct snq_reader reader = snq_reader_for(key->field);
    const size_t stride = key->stride;
    const char *row = key->base;
    const size_t ahead =
        key->field.offset + (n * stride > SNQ_PREFETCH_BYTES ? SNQ_PREFETCH_BYTES : 0);
    struct snq_range range = {UINT64_MAX, 0};
    for (size_t i = 0; i < n; i++, row += stride) {
        __builtin_prefetch(snq_at_address((uintptr_t)row + ahead));
        const uint64_t ordinal = is_integer ? snq_integer_ordinal(&reader, row, bytes)
                                            : snq_ordinal_as(&reader, row, encoding, bytes);
        if (pass.use != MEASURE)
            ordinals[i] = pass.use == STORE
                              ? ordinal
                              : ordinals[i] << pass.room | (ordinal - pass.least) >> pass.dropped;
        snq_widen(&range, ordinal);
    }
    return range;
}

SNQ_INLINE struct snq_range pass_over(const struct snq_key *key, struct pass pass,
                                      uint64_t *ordinals, size_t n)
{
    const struct snq_field field = key->field;
    const bool is_integer = field.number != SNQ_FLOAT;
    if (field.encoding == SNQ_EXTENDED && pass.use != APPEND)
        return pass_as(key, pass, ordinals, n, SNQ_EXTENDED, 10, false);
    if (field.encoding != SNQ_NATIVE)
        return pass_as(key, pass, ordinals, n, field.encoding, field.bytes, false);
    if (field.bytes == 4)
        return is_integer ? pass_as(key, pass, ordinals, n, SNQ_NATIVE, 4, true)
                          : pass_as(key, pass, ordinals, n, SNQ_NATIVE, 4, false);
    if (field.bytes == 8)
        return is_integer ? pass_as(key, pass, ordinals, n, SNQ_NATIVE, 8, true)
                          : pass_as(key, pass, ordinals, n, SNQ_NATIVE, 8, false);
    return pass_as(key, pass, ordinals, n, SNQ_NATIVE, field.bytes == 2 ? 2 : 1, true);
}

struct snq_range snq_read_ordinals(const struct snq_key *key, uint64_t *ordinals, size_t n)
{
    return pass_over(key, (struct pass){.use = STORE}, ordinals, n);
}

struct snq_range snq_measure_ordinals(const struct snq_key *key, size_t n)
{
    return pass_over(key, (struct pass){.use = MEASURE}, NULL, n);
}

const struct snq_plan *snq_append_ordinals(const struct snq_ordering *ordering, unsigned word_bits,
                                           struct snq_range *range, uint64_t *ordinals, size_t n)
{
    /* Once there are 2^3 possible values for each element, few will tie anyway. */
    enum { SPARSE_BITS = 3 };
    const unsigned index_bits = snq_bit_width(ordering->index_mask);
    const struct snq_plan *next = ordering->plan->if_tied;
    for (; next && next->key.text.order == SNQ_NOT_TEXT; next = next->if_tied) {
        const unsigned used = snq_bit_width(range->greatest - range->least) + index_bits;
        if (used >= 2 * index_bits + SPARSE_BITS || used >= word_bits)
            break;
        const struct snq_range own = snq_measure_ordinals(&next->key, n);
        const unsigned bits = snq_bit_width(own.greatest - own.least),
                       room = (unsigned)snq_min(bits, word_bits - used);
        pass_over(&next->key, (struct pass){APPEND, own.least, bits - room, room}, ordinals, n);
        /* Both may wrap round; only their distance, and that of each ordinal from them, counts. */
        *range = (struct snq_range){range->least << room, ((range->greatest + 1) << room) - 1};
        if (room < bits)
            break;
    }
    return next;
}
