/* A few elements whose key is a number: one network in registers, and little else. */
#pragma once

#include "trace/trace.h"

enum { SNQ_MAX_FEW = 12 };

/* Each returns false, with the array as it was, if the keys need more care. */
typedef bool snq_few_fn(const struct snq_call *call, const struct snq_direct *direct);

/* The key has 4 or 8 bytes, and so has the pointer or index that leads to it, if there is one. */
enum snq_few_kind { SNQ_FEW_NARROW, SNQ_FEW_WIDE, SNQ_FEW_RECORDS, SNQ_FEW_KINDS };

/* By length, from 2 up. The first two kinds are bare numbers whose ties need no call. */
extern snq_few_fn *const snq_sorts_of_few[SNQ_MAX_FEW + 1][SNQ_FEW_KINDS];

/* `hop_bytes` repeats the access's, so that a loop can pass it as a constant. */
SNQ_INLINE const char *snq_place_of_key(const struct snq_access *access, uint64_t table,
                                        const char *element, unsigned hop_bytes)
{
    if (!hop_bytes)
        return element + access->offset;
    const uint64_t hop = snq_load_native(element + access->offset, hop_bytes);
    const uint64_t mask = access->hop_is_signed ? UINT64_MAX : UINT64_MAX >> (64 - 8 * hop_bytes);
    return snq_at_address((hop & mask) * access->scale + table + access->distance);
}
