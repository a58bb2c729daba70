/* Single passes over an array: they find the inputs that need no partitioning, and finish them. */
#pragma once

#include "typed/lanes.h"

/* Scans test for an early exit once in this many words. */
enum { SCAN_VECTORS = 4, SCAN_STEP = SCAN_VECTORS * LANES };

/* Of the words from `a` that fill a vector, those that are out of order with the next. */
SNQ_INLINE unsigned descents_at(const slot *a, bool descending, const struct vec_map *map)
{
    return vec_greater(vec_to_ordinals(vec_load(a + descending), map),
                       vec_to_ordinals(vec_load(a + !descending), map));
}

/* Needs n > SCAN_STEP. */
SNQ_INLINE bool is_monotonic(const slot *a, size_t n, bool descending, const struct snq_map *in)
{
    const struct vec_map map = vec_map_of(in);
    const size_t last_step = n - 1 - SCAN_STEP;
    for (size_t at = 0;; at = snq_min(at + SCAN_STEP, last_step)) {
        unsigned disorder = 0;
        prefetch_ahead(a + at, SCAN_STEP, n - at, true);
        SNQ_UNROLL
        for (size_t i = 0; i < SCAN_STEP; i += LANES)
            disorder |= descents_at(a + at + i, descending, &map);
        if (disorder || at == last_step)
            return !disorder;
    }
}

/* The first position from `from` whose ordinal is greater than the next, or n. Needs n > LANES. */
SNQ_INLINE size_t find_descent(const slot *a, size_t from, size_t n, const struct snq_map *in)
{
    const struct vec_map map = vec_map_of(in);
    for (; from + 1 < n; from += LANES) {
        const size_t at = snq_min(from, n - 1 - LANES);
        const unsigned descents = descents_at(a + at, false, &map);
        if (SNQ_UNLIKELY(descents))
            return at + (size_t)__builtin_ctz(descents);
    }
    return n;
}

static inline void reverse(slot *a, size_t n)
{
    slot *end = a + n;
    for (; end - a >= (ptrdiff_t)2 * LANES; a += LANES, end -= LANES) {
        vec first = vec_load(a);
        vec_store(a, vec_reverse(vec_load(end - LANES)));
        vec_store(end - LANES, vec_reverse(first));
    }
    for (; end - a >= 2; a++, end--)
        swap_slots(a, end - 1);
}

/* How many words come before the first vector that does not straddle two cache lines. */
SNQ_INLINE size_t words_to_alignment(const slot *a)
{
    return -(uintptr_t)a % sizeof(vec) / sizeof(word);
}

static inline void fill(slot *a, size_t n, word value)
{
    if (n < LANES) {
        for (size_t i = 0; i < n; i++)
            a[i] = value;
        return;
    }
    vec values = vec_splat(value);
    vec_store(a, values);
    size_t at = words_to_alignment(a);
    for (; at + SCAN_STEP < n; at += SCAN_STEP) {
        prefetch_ahead(a + at, SCAN_STEP, n - at, true);
        SNQ_UNROLL
        for (size_t i = 0; i < SCAN_STEP; i += LANES)
            vec_store(a + at + i, values);
    }
    for (; at + LANES < n; at += LANES)
        vec_store(a + at, values);
    vec_store(a + n - LANES, values);
}

/* Needs n >= SCAN_STEP. */
static inline bool all_equal(const slot *a, size_t n, word value)
{
    const vec values = vec_splat(value);
    const size_t last_step = n - SCAN_STEP;
    size_t next = words_to_alignment(a);
    for (size_t at = 0;; at = snq_min(next, last_step), next += SCAN_STEP) {
        vec differences = vec_splat(0);
        prefetch_ahead(a + at, SCAN_STEP, n - at, true);
        SNQ_UNROLL
        for (size_t i = 0; i < SCAN_STEP; i += LANES)
            differences |= vec_load(a + at + i) ^ values;
        if (vec_equal(differences, vec_splat(0)) != ALL_LANES)
            return false;
        if (at == last_step)
            return true;
    }
}

/* Counts the words equal to `first`, or returns false if some word is not `second` either. */
static inline bool count_two_values(const slot *a, size_t n, word first, word second, size_t *count)
{
    const vec firsts = vec_splat(first), seconds = vec_splat(second);
    size_t at = 0, found = 0;
    for (; at + SCAN_STEP <= n; at += SCAN_STEP) {
        unsigned known = ALL_LANES;
        prefetch_ahead(a + at, SCAN_STEP, n - at, true);
        SNQ_UNROLL
        for (size_t i = 0; i < SCAN_STEP; i += LANES) {
            vec words = vec_load(a + at + i);
            unsigned is_first = vec_equal(words, firsts);
            known &= is_first | vec_equal(words, seconds);
            found += LANES == 1 ? is_first : (unsigned)__builtin_popcount(is_first);
        }
        if (known != ALL_LANES)
            return false;
    }
    for (; at < n; at++) {
        if ((a[at] != first) & (a[at] != second))
            return false;
        found += a[at] == first;
    }
    *count = found;
    return true;
}

/* The first position from `at` whose ordinal is less than `bound`, or n. */
SNQ_INLINE size_t find_less(const slot *a, size_t at, size_t n, word bound,
                            const struct snq_map *in)
{
    const struct vec_map map = vec_map_of(in);
    const vec bounds = vec_splat(bound);
    for (; at + SCAN_STEP <= n; at += SCAN_STEP) {
        prefetch_ahead(a + at, SCAN_STEP, n - at, true);
        SNQ_UNROLL
        for (size_t i = 0; i < SCAN_STEP; i += LANES) {
            unsigned less = vec_greater(bounds, vec_to_ordinals(vec_load(a + at + i), &map));
            if (SNQ_UNLIKELY(less))
                return at + i + (size_t)__builtin_ctz(less);
        }
    }
    while (at < n && !ordinal_less(to_ordinal(a[at], in), bound))
        at++;
    return at;
}

static inline void restore_words(slot *a, size_t n, const struct snq_map *out)
{
    if (!out)
        return;
    const struct vec_map map = vec_map_of(out);
    size_t at = 0;
    for (; at + LANES <= n; at += LANES)
        vec_store(a + at, vec_from_ordinals(vec_load(a + at), &map));
    for (; at < n; at++)
        a[at] = from_ordinal(a[at], out);
}
