/* The orders of numbers, as maps onto the one order that the kernels know. */
#pragma once

#include "base/common.h"

/*
 * Kernels order signed integers only. Any other order is mapped onto theirs, one to one:
 *
 *     ordinal = (word ^ (word < 0 ? fold : 0) ^ flip) - bias
 *
 * `fold` turns a float's sign and magnitude into two's complement. `flip` moves the sign of an
 * unsigned type, or reverses the order. `bias` wraps the NaNs at the bottom round to the top.
 */
struct snq_map {
    uint64_t fold, flip, bias;
};

enum snq_number { SNQ_SIGNED, SNQ_UNSIGNED, SNQ_FLOAT };

SNQ_INLINE struct snq_map snq_map_for(enum snq_number number, unsigned bits, bool descending)
{
    uint64_t sign = UINT64_C(1) << (bits - 1);
    struct snq_map map = {.flip = descending ? sign | (sign - 1) : 0};
    if (number == SNQ_UNSIGNED)
        map.flip ^= sign;
    if (number == SNQ_FLOAT) {
        map.fold = sign - 1;
        map.bias = (UINT64_C(1) << (bits == 32 ? 23 : 52)) - 1; /* the NaNs of one sign */
    }
    return map;
}

/* The types that have every function of the typed family: X(name, type, enum snq_number). */
#define SNQ_EACH_TYPE(X)                                                                           \
    X(int, int, SNQ_SIGNED)                                                                        \
    X(uint, unsigned, SNQ_UNSIGNED)                                                                \
    X(int64, int64_t, SNQ_SIGNED)                                                                  \
    X(uint64, uint64_t, SNQ_UNSIGNED)                                                              \
    X(float, float, SNQ_FLOAT)                                                                     \
    X(double, double, SNQ_FLOAT)
