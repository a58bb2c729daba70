/*
 * 64-bit ordinals that lie within 2^32 of each other are sorted as distances from their middle. The
 * 32-bit kernel takes twice as many of those at a time.
 */
#pragma once

#include "typed/lanes.h"
#include "typed/range.h"

typedef uint32_t halves __attribute__((vector_size(sizeof(vec)), may_alias, aligned(1)));

enum { HALVES = 2 * LANES };

#define HALF_SIGN UINT32_C(0x80000000)

SNQ_INLINE bool spans_a_half(struct range range)
{
    return range.greatest - range.least <= UINT32_MAX;
}

/* The distances fill the first half of the range. Needs n >= 2 * HALVES. */
static SNQ_NOINLINE void sort_distances(struct range range, const struct snq_map *in,
                                        const struct snq_map *out, struct snq_buffer *buffer)
{
    snq_any32 *distances = (snq_any32 *)range.a;
    const word middle = range.least + HALF_SIGN;
    struct vec_map map = vec_map_of(in);
    map.bias += middle;
    for (size_t i = 0; i < range.n; i += HALVES) {
        const size_t at = snq_min(i, range.n - HALVES);
        *(halves *)(distances + at) =
            (halves)vec_low_halves(vec_to_ordinals(vec_load(range.a + at), &map),
                                   vec_to_ordinals(vec_load(range.a + at + LANES), &map));
    }
    KERNEL_32.sort_with_buffer(distances, range.n, NULL, buffer);
    map = vec_map_of(out);
    map.bias += middle;
    const vec first = vec_widen(distances);
    for (size_t end = range.n; end > LANES; end -= LANES)
        vec_store(range.a + end - LANES,
                  vec_from_ordinals(vec_widen(distances + end - LANES), &map));
    vec_store(range.a, vec_from_ordinals(first, &map));
}
