/*
 * Several fields often order a sample equally well: a key, its leading bytes, or the key with a
 * neighbour as its low bytes. This ranks them by what programs tend to sort by.
 */
#include "guess/guess.h"

/* The least likely first. */
enum likelihood {
    ODD_FLOAT, /* so large or small that it is probably an integer */
    ONE_BYTE,
    PACKED_16,
    BYTES,
    STRING, /* unlike BYTES, it cannot be misled by what follows a terminator */
    PACKED_64,
    PACKED_32,
    ALIGNED_16,
    ALIGNED_32,
    ALIGNED_64,
    SPREAD_32, /* seldom ties, so little is lost if it is only half of the key */
    WHOLE_ELEMENT,
    ORDINARY_FLOAT, /* plus its width */
};

/* Zero, or within some 19 powers of ten of 1. */
static bool is_ordinary(const char *at, unsigned bytes)
{
    enum { EXPONENT_REACH = 64 };
    const unsigned exponent_bits = bytes == 4 ? 8 : bytes == 8 ? 11 : 15;
    const unsigned top = (unsigned)snq_load_native(at + bytes - 2, 2) & 0x7fff;
    const unsigned exponent = top >> (15 - exponent_bits), one = (1U << (exponent_bits - 1)) - 1;
    if (exponent == 0)
        return snq_load_native(at, 4) << 33 == 0 && snq_load_native(at + bytes - 4, 4) << 33 == 0;
    return exponent + EXPONENT_REACH >= one && exponent <= one + EXPONENT_REACH;
}

static unsigned float_likelihood(const struct snq_evidence *evidence, struct snq_field field)
{
    enum { SENTINELS = 2 }; /* the two ends may be infinities */
    size_t ordinary = 0;
    for (size_t i = 0; i < evidence->count; i++)
        ordinary += is_ordinary(snq_sampled(evidence, i) + field.offset, field.bytes);
    return ordinary + SENTINELS >= evidence->count ? ORDINARY_FLOAT + field.bytes : ODD_FLOAT;
}

static enum likelihood integer_likelihood(const struct snq_evidence *evidence,
                                          struct snq_field field, uint64_t span)
{
    enum { SPAN_PER_ELEMENT = 16 };
    const bool aligned = field.offset % field.bytes == 0 && evidence->call->size % field.bytes == 0;
    const bool spread = span / SPAN_PER_ELEMENT > evidence->n;
    if (field.bytes == evidence->call->size)
        return WHOLE_ELEMENT;
    switch (field.bytes) {
    case 1:
        return ONE_BYTE;
    case 2:
        return aligned ? ALIGNED_16 : PACKED_16;
    case 4:
        return !aligned ? PACKED_32 : spread ? SPREAD_32 : ALIGNED_32;
    default:
        return aligned ? ALIGNED_64 : PACKED_64;
    }
}

unsigned snq_likelihood(const struct snq_evidence *evidence, struct snq_field field, uint64_t span)
{
    if (field.encoding == SNQ_BYTES || field.encoding == SNQ_STRING)
        return field.encoding == SNQ_STRING ? STRING : BYTES;
    return field.number == SNQ_FLOAT ? float_likelihood(evidence, field)
                                     : integer_likelihood(evidence, field, span);
}
