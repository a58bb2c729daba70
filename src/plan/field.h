/* Reads a field of a record as an ordinal: an unsigned 64-bit number that has the field's order. */
#pragma once

#include "typed/map.h"

enum snq_encoding {
    SNQ_NATIVE,        /* a number as the machine stores it */
    SNQ_EXTENDED,      /* x86 long double: the ordinal is its leading 64 bits */
    SNQ_BYTES,         /* a few bytes, in memcmp order */
    SNQ_STRING,        /* the same in strcmp order: what follows a zero byte does not count */
    SNQ_EXTENDED_REST, /* the last 15 bits of a long double, with its sign */
};

struct snq_field {
    size_t offset;
    uint8_t bytes;    /* 1, 2, 4, 8, or 10 if extended; 0 stands for no field */
    uint8_t number;   /* enum snq_number */
    uint8_t encoding; /* enum snq_encoding */
    bool descending;
    bool zeros_tie; /* -0.0 equals +0.0, as it does for comparators */
};

SNQ_INLINE bool snq_fits(struct snq_field field, size_t size)
{
    return field.bytes <= size && field.offset <= size - field.bytes;
}

/* A field, with all that reading it needs worked out. */
struct snq_reader {
    struct snq_field field;
    struct snq_map map;
    uint64_t sign, negative_zero;
    uint64_t nan_ordinal; /* the ordinal of every NaN, and the greatest */
};

SNQ_INLINE struct snq_reader snq_reader_for(struct snq_field field)
{
    unsigned bits = field.bytes < 8 ? 8U * field.bytes : 64;
    struct snq_reader reader = {field, snq_map_for(field.number, bits, field.descending),
                                UINT64_C(1) << (bits - 1), 0, UINT64_MAX};
    if (field.number == SNQ_FLOAT) {
        if (field.encoding == SNQ_EXTENDED)
            reader.map.bias = (UINT64_C(1) << 48) - 1;
        reader.negative_zero = field.zeros_tie ? -reader.sign : 0;
        reader.nan_ordinal = 2 * (reader.sign - reader.map.bias);
    }
    return reader;
}

/* Sign-extended to 64 bits. */
SNQ_INLINE uint64_t snq_load_native(const char *at, unsigned bytes)
{
    switch (bytes) {
    case 1:
        return (uint64_t)(int64_t)(*(const int8_t *)at);
    case 2:
        return (uint64_t)(int16_t)(*(const snq_any16 *)at);
    case 4:
        return (uint64_t)(int32_t)(*(const snq_any32 *)at);
    default:
        return *(const snq_any64 *)at;
    }
}

/* The lowest bit that this sets is the highest of the lowest zero byte. */
SNQ_INLINE uint64_t snq_zero_bytes(uint64_t bytes)
{
    const uint64_t ones = UINT64_MAX / 0xff;
    return (bytes - ones) & ~bytes & ones << 7;
}

/* Clears what follows the first zero byte, counting from the lowest. */
SNQ_INLINE uint64_t snq_up_to_zero(uint64_t bytes)
{
    const uint64_t zeros = snq_zero_bytes(bytes);
    return bytes & (zeros ^ (zeros - 1));
}

/* Assumes a little-endian CPU. Elsewhere a guess at text fails, which costs only time. */
SNQ_INLINE uint64_t snq_load_text(const char *at, unsigned bytes, bool ends_at_zero)
{
    uint64_t first_lowest = snq_load_native(at, bytes);
    if (ends_at_zero)
        first_lowest = snq_up_to_zero(first_lowest);
    return __builtin_bswap64(first_lowest) >> (64 - 8 * bytes);
}

/* Of an x87 number that is infinite or NaN. */
enum { SNQ_TOP_EXPONENT = 0x7fff };

/* The x87 takes a number with a wrong integer bit for NaN, or for a subnormal that it is not. */
SNQ_INLINE bool snq_is_odd_extended(uint64_t significand, uint64_t top)
{
    const uint64_t exponent = top & SNQ_TOP_EXPONENT;
    return ((exponent != 0) != significand >> 63) |
           (exponent == SNQ_TOP_EXPONENT && significand << 1);
}

SNQ_INLINE uint64_t snq_rest_of_extended(uint64_t significand, uint64_t top)
{
    const uint64_t minus = -(top >> 15 & 1);
    return ((significand & 0x7fff) ^ minus) - minus;
}

/* `encoding` and `bytes` repeat the field's, so that a loop can pass them as constants. */
SNQ_INLINE uint64_t snq_ordinal_as(const struct snq_reader *reader, const char *record,
                                   enum snq_encoding encoding, unsigned bytes)
{
    const char *at = record + reader->field.offset;
    uint64_t bits;
    if (encoding == SNQ_EXTENDED &&
        SNQ_UNLIKELY(snq_is_odd_extended(snq_load_native(at, 8), snq_load_native(at + 8, 2))))
        return reader->nan_ordinal;
    if (encoding == SNQ_NATIVE)
        bits = snq_load_native(at, bytes);
    else if (encoding == SNQ_EXTENDED) /* sign and exponent, then the fraction without its 1 */
        bits = snq_load_native(at + 8, 2) << 48 | snq_load_native(at, 8) << 1 >> 16;
    else if (encoding == SNQ_EXTENDED_REST)
        bits = snq_rest_of_extended(snq_load_native(at, 8), snq_load_native(at + 8, 2));
    else
        bits = snq_load_text(at, bytes, encoding == SNQ_STRING);
    bits = bits == reader->negative_zero ? 0 : bits;
    bits ^= (uint64_t)((int64_t)bits >> 63) & reader->map.fold;
    uint64_t ordinal = (bits ^ reader->map.flip ^ reader->sign) - reader->map.bias;
    if (bytes < 8)
        ordinal &= (UINT64_C(1) << 8 * bytes) - 1;
    return ordinal < reader->nan_ordinal ? ordinal : reader->nan_ordinal;
}

/* The same for a native integer, in fewer steps. */
SNQ_INLINE uint64_t snq_integer_ordinal(const struct snq_reader *reader, const char *record,
                                        unsigned bytes)
{
    const uint64_t bits = snq_load_native(record + reader->field.offset, bytes);
    return (bits ^ reader->map.flip ^ reader->sign) & UINT64_MAX >> (64 - 8 * bytes);
}

SNQ_INLINE uint64_t snq_ordinal(const struct snq_reader *reader, const char *record)
{
    return snq_ordinal_as(reader, record, reader->field.encoding, reader->field.bytes);
}
