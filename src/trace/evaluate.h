/* What each step computes. The interpreter and the replay share it, so they cannot disagree. */
#pragma once

#include "plan/field.h"
#include "trace/recipe.h"

#include <string.h>

/* Exact for floats too: a double holds every float. */
SNQ_INLINE double snq_as_double(uint64_t bits, unsigned width)
{
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return width == sizeof(float) ? (double)narrow.value : wide.value;
}

SNQ_INLINE uint64_t snq_float_bits(float value)
{
    return (union {
               float value;
               uint32_t bits;
           }){value}
        .bits;
}

SNQ_INLINE uint64_t snq_double_bits(double value)
{
    return (union {
               double value;
               uint64_t bits;
           }){value}
        .bits;
}

SNQ_INLINE unsigned snq_relation_of(uint64_t a, uint64_t b, enum snq_number number, unsigned width)
{
    if (number == SNQ_FLOAT) {
        const double x = snq_as_double(a, width), y = snq_as_double(b, width);
        return __builtin_isunordered(x, y) ? SNQ_UNORDERED : 1U << ((x >= y) + (x > y));
    }
    const uint64_t sign = number == SNQ_SIGNED ? UINT64_C(1) << (8 * width - 1) : 0;
    const uint64_t x = (a ^ sign) & snq_width_mask(width), y = (b ^ sign) & snq_width_mask(width);
    return 1U << ((x >= y) + (x > y));
}

uint64_t snq_evaluate_float(enum snq_operation operation, const struct snq_step *step, uint64_t a,
                            uint64_t b);

SNQ_INLINE uint64_t snq_rotated(uint64_t bits, uint64_t count, unsigned width)
{
    const unsigned by = (unsigned)count & (8 * width - 1);
    return by ? bits << by | bits >> (8 * width - by) : bits;
}

/*
 * An x86 long double has a sign, 15 bits of exponent, an integer bit and 63 bits of fraction. The
 * high key is the exponent and 48 bits of the fraction, the low key the rest; both have the sign.
 */
SNQ_INLINE uint64_t snq_extended_key(uint64_t significand, uint64_t top, bool is_high)
{
    enum { LOW_BITS = 15 };
    const uint64_t fraction = significand & INT64_MAX, exponent = top & SNQ_TOP_EXPONENT;
    const uint64_t minus = -(top >> 15 & 1);
    if (!is_high)
        return snq_rest_of_extended(significand, top);
    if (SNQ_UNLIKELY(snq_is_odd_extended(significand, top)))
        return exponent ? SNQ_EXTENDED_NAN : SNQ_EXTENDED_MALFORMED;
    return ((exponent << 48 | fraction >> LOW_BITS) ^ minus) - minus;
}

/* A division that would trap yields 0. Guards keep such elements out. */
SNQ_INLINE uint64_t snq_evaluate_wide(enum snq_operation operation, const struct snq_step *step,
                                      uint64_t a, uint64_t b)
{
    __extension__ typedef unsigned __int128 wide;
    const unsigned width = step->width;
    const bool is_signed = step->number == SNQ_SIGNED;
    const int64_t x = snq_signed(a, width), y = snq_signed(b, width);
    a &= snq_width_mask(width);
    b &= snq_width_mask(width);
    if (operation == SNQ_MULTIPLY_HIGH)
        return (uint64_t)((is_signed ? (wide)x * (wide)y : (wide)a * b) >> 8 * width);
    if (b == 0 || (is_signed && y == -1))
        return 0;
    if (operation == SNQ_DIVIDE)
        return is_signed ? (uint64_t)(x / y) : a / b;
    return is_signed ? (uint64_t)(x % y) : a % b;
}

/* `operation` repeats the step's, so that a loop can pass it as a constant. */
SNQ_INLINE uint64_t snq_evaluate(enum snq_operation operation, const struct snq_step *step,
                                 uint64_t a, uint64_t b)
{
    const unsigned width = step->width;
    const uint64_t mask = snq_width_mask(width);
    switch (operation) {
    case SNQ_ADD:
        return (a + b) & mask;
    case SNQ_SUBTRACT:
        return (a - b) & mask;
    case SNQ_MULTIPLY:
        return a * b & mask;
    case SNQ_AND:
        return a & b & mask;
    case SNQ_OR:
        return (a | b) & mask;
    case SNQ_XOR:
        return (a ^ b) & mask;
    case SNQ_SHIFT_LEFT:
        return a << (b & 63) & mask;
    case SNQ_SHIFT_RIGHT:
        return (a & mask) >> (b & 63);
    case SNQ_SHIFT_SIGNED:
        return (uint64_t)(snq_signed(a, width) >> (b & 63)) & mask;
    case SNQ_ROTATE_LEFT:
        return snq_rotated(a & mask, b, width) & mask;
    case SNQ_MULTIPLY_HIGH:
    case SNQ_DIVIDE:
    case SNQ_REMAINDER:
        return snq_evaluate_wide(operation, step, a, b) & mask;
    case SNQ_SWAP_BYTES:
        return __builtin_bswap64(a) >> (64 - 8 * width);
    case SNQ_EXTEND_SIGN:
        return (uint64_t)snq_signed(a, step->detail) & mask;
    case SNQ_EXTENDED_HIGH:
    case SNQ_EXTENDED_LOW:
        return snq_extended_key(a, b, operation == SNQ_EXTENDED_HIGH);
    default:
        return snq_evaluate_float(operation, step, a, b);
    }
}

/* Memory of the host, which its own sanitizer has yet to be asked about. */
__attribute__((no_sanitize("address", "thread"))) static inline uint64_t
snq_load_host(uint64_t address, unsigned width)
{
    const char *at = snq_at_address(address);
    switch (width) {
    case 1:
        return *(const uint8_t *)at;
    case 2:
        return *(const snq_any16 *)at;
    case 4:
        return *(const snq_any32 *)at;
    default:
        return *(const snq_any64 *)at;
    }
}
