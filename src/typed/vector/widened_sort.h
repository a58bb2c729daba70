/* Few CPUs shuffle 16-bit lanes well, so such words are widened for the 32-bit base case. */
#pragma once

#include "typed/lanes.h"

enum { SMALL_SORT_MAX = 8 * LANES };

/* Sorts 0 to SMALL_SORT_MAX words, mapped to ordinals by `in` and back by `out`. */
static SNQ_NOINLINE void small_sort(slot *a, size_t n, const struct snq_map *in,
                                    const struct snq_map *out)
{
    typedef int32_t wide_vec
        __attribute__((vector_size(LANES * sizeof(int32_t)), may_alias, aligned(4)));
    SNQ_ASSERT(SMALL_SORT_MAX <= KERNEL_32.base_case_max);
    int32_t ordinals[SMALL_SORT_MAX];
    const word flip_in = in ? (word)in->flip : 0, flip_out = out ? (word)out->flip : 0;
    for (size_t i = 0; i < n && n < LANES; i++)
        ordinals[i] = (signed_word)(a[i] ^ flip_in);
    /* The last vector overlaps the one before it. */
    for (size_t i = 0; i < n && n >= LANES; i += LANES) {
        const size_t at = snq_min(i, n - LANES);
        *(wide_vec *)(ordinals + at) =
            __builtin_convertvector((signed_vec)(vec_load(a + at) ^ flip_in), wide_vec);
    }
    KERNEL_32.base_case(ordinals, n, NULL, NULL);
    for (size_t i = 0; i < n && n < LANES; i++)
        a[i] = (word)ordinals[i] ^ flip_out;
    for (size_t i = 0; i < n && n >= LANES; i += LANES) {
        const size_t at = snq_min(i, n - LANES);
        vec_store(a + at,
                  __builtin_convertvector(*(const wide_vec *)(ordinals + at), vec) ^ flip_out);
    }
}
