/*
 * A base case for tiers that have no 64-bit minimum. The 32-bit kernel sorts one word for each
 * ordinal, and the ordinals are then fetched from a copy. Ties of prefixes are sorted again.
 *
 *     [ prefix: the leading 24 bits of the distance from the least | position: 8 bits ]
 */
#pragma once

#include "typed/scan.h"
#include "typed/vector/distances.h"

#include SMALL_SORT_HEADER

enum { POSITION_BITS = 8, POSITIONS = 1 << POSITION_BITS };

_Static_assert(POSITIONS * sizeof(word) <= sizeof(struct snq_buffer), "the copy must fit");

/* Pivots bound most ranges closely. This measures one that they do not. */
SNQ_INLINE struct range with_exact_bounds(struct range range, const struct snq_map *in)
{
    const struct vec_map map = vec_map_of(in);
    vec least = vec_splat(GREATEST_ORDINAL), greatest = vec_splat(LEAST_ORDINAL);
    for (size_t i = 0; i < range.n; i += HALVES) {
        const slot *at = range.a + snq_min(i, range.n - HALVES);
        vec low = vec_to_ordinals(vec_load(at), &map),
            high = vec_to_ordinals(vec_load(at + LANES), &map);
        vec_order(&low, &high);
        vec_order(&least, &low);
        vec_order(&high, &greatest);
    }
    for (size_t distance = LANES / 2; distance > 0; distance /= 2) {
        vec_order(&least, (vec[]){vec_rotate_up(least, distance)});
        vec_order((vec[]){vec_rotate_up(greatest, distance)}, &greatest);
    }
    return (struct range){range.a, range.n, least[0], greatest[0]};
}

/* Fills the first half of the range with prefixes and positions, and `copy` with the results. */
SNQ_INLINE void make_prefixes(struct range range, unsigned dropped, slot *copy,
                              const struct snq_map *in, const struct snq_map *out)
{
    struct vec_map to_distances = vec_map_of(in);
    to_distances.bias += range.least;
    const struct vec_map to_results = vec_map_of(in ? NULL : out);
    const halves lanes = (halves)vec_low_halves(LANE_NUMBERS, LANE_NUMBERS + LANES) | HALF_SIGN;
    for (size_t i = 0; i < range.n; i += HALVES) {
        const size_t at = snq_min(i, range.n - HALVES);
        const vec first = vec_load(range.a + at), second = vec_load(range.a + at + LANES);
        const halves prefixes =
            (halves)vec_low_halves(vec_to_ordinals(first, &to_distances) >> dropped,
                                   vec_to_ordinals(second, &to_distances) >> dropped);
        vec_store(copy + at, vec_from_ordinals(first, &to_results));
        vec_store(copy + at + LANES, vec_from_ordinals(second, &to_results));
        *(halves *)((snq_any32 *)range.a + at) =
            (prefixes & -(uint32_t)POSITIONS) ^ (lanes + (uint32_t)at);
    }
}

/* It may count a few twice. */
SNQ_INLINE size_t count_ties(const snq_any32 *words, size_t n)
{
    halves ties = {0};
    for (size_t i = 0; i < n - 1; i += HALVES) {
        const snq_any32 *at = words + snq_min(i, n - 1 - HALVES);
        ties -= (halves)((*(const halves *)at ^ *(const halves *)(at + 1)) >> POSITION_BITS == 0);
    }
    uint32_t count = 0;
    for (size_t i = 0; i < HALVES; i++)
        count += ties[i];
    return count;
}

/* Returns about how many prefixes tie with the next. */
static SNQ_NOINLINE size_t order_by_prefixes(struct range range, unsigned dropped, slot *copy,
                                             const struct snq_map *in, const struct snq_map *out)
{
    SNQ_ASSERT(!in || in == out);
    if (in)
        make_prefixes(range, dropped, copy, in, NULL);
    else if (out)
        make_prefixes(range, dropped, copy, NULL, out);
    else
        make_prefixes(range, dropped, copy, NULL, NULL);
    const snq_any32 *words = (const snq_any32 *)range.a;
    KERNEL_32.sort_with_buffer(range.a, range.n, NULL, NULL);
    const size_t ties = count_ties(words, range.n);
#pragma GCC unroll 8
    for (size_t i = range.n; i-- > 0;)
        range.a[i] = copy[words[i] % POSITIONS];
    return ties;
}

static bool sort_by_prefixes(const struct range *given, const struct snq_map *in,
                             const struct snq_map *out, struct snq_buffer *buffer);

SNQ_INLINE bool ties_with_next(struct range range, size_t i, unsigned dropped,
                               const struct snq_map *map)
{
    const word own = to_ordinal(range.a[i], map) - range.least,
               next = to_ordinal(range.a[i + 1], map) - range.least;
    return (own ^ next) >> dropped >> POSITION_BITS == 0;
}

/*
 * Sorts each group that is out of order, with those that follow it within `reach`. Returns whether
 * there was one. A group spans 23 bits less than its range, so this recurs twice at most.
 */
static SNQ_NOINLINE bool sort_ties_again(struct range range, unsigned dropped, size_t reach,
                                         const struct snq_map *map, struct snq_buffer *buffer)
{
    size_t end = 0;
    for (size_t start; (start = find_descent(range.a, end, range.n, map)) < range.n;) {
        end = start + 2;
        while (start > 0 && ties_with_next(range, start - 1, dropped, map))
            start--;
        while (end < range.n && ties_with_next(range, end - 1, dropped, map))
            end++;
        size_t farther = snq_min(start + reach, range.n);
        while (farther > end && farther < range.n &&
               ties_with_next(range, farther - 1, dropped, map))
            farther--;
        end = snq_max(end, farther);
        if (end - start == 2)
            swap_slots(range.a + start, range.a + start + 1);
        else if (end - start <= NARROW_ABOVE)
            small_sort(range.a + start, end - start, map, map);
        else
            sort_by_prefixes((struct range[]){whole_range(range.a + start, end - start)}, map, map,
                             buffer);
    }
    return end > 0;
}

/* For more than NARROW_ABOVE words, and up to POSITIONS. Returns false if ties spoilt the gain. */
static SNQ_NOINLINE bool sort_by_prefixes(const struct range *given, const struct snq_map *in,
                                          const struct snq_map *out, struct snq_buffer *buffer)
{
    /* With more ties than this, one network for many groups beats a branch for each. */
    enum { WORDS_PER_TIE = 8 };
    struct range range = {given->a, given->n, given->least, given->greatest};
    if (range.least == LEAST_ORDINAL || range.greatest == GREATEST_ORDINAL)
        range = in ? with_exact_bounds(range, in) : with_exact_bounds(range, NULL);
    if (spans_a_half(range)) {
        sort_distances(range, in, out, buffer);
        return true;
    }
    const unsigned dropped = snq_bit_width((range.greatest - range.least) >> 32);
    const size_t ties = order_by_prefixes(range, dropped, (slot *)buffer, in, out);
    const bool are_many = ties > range.n / WORDS_PER_TIE;
    return ties == 0 ||
           !sort_ties_again(range, dropped, are_many ? NARROW_ABOVE : 0, out, buffer) || !are_many;
}
