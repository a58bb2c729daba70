/* Selection: the part of quicksort_tmpl.c that narrows an array down to the wanted ranks. */
#pragma once

/* Gathering beats partitioning while few words are swapped: k log(n / k) of random ones. */
enum { GATHER_RATIO = 512, GATHER_SPARE = SMALL_SORT_MAX / 2 };

/*
 * Gathers the k least ordinals in a short prefix, mostly by reading, and returns its length.
 * Whenever the prefix is full, selection keeps its k least and lowers the bound for the rest.
 */
static size_t gather_least(slot *a, size_t n, size_t k, const struct snq_map *map)
{
    const size_t full = 2 * k + GATHER_SPARE;
    size_t kept = full, at = full;
    for (size_t rounds = 2 * (size_t)snq_bit_width(n); kept == full; rounds--) {
        if (rounds == 0)
            return n; /* the ordinals keep falling: partitioning is quicker */
        quicksort_ranks(a, full, k - 1, k, map, NULL);
        word bound = to_ordinal(a[k - 1], map);
        for (kept = k; kept < full; kept++, at++) {
            at = map ? find_less(a, at, n, bound, map) : find_less(a, at, n, bound, NULL);
            if (at == n)
                break;
            swap_slots(a + kept, a + at);
        }
    }
    return kept;
}

/* Roughly. */
SNQ_INLINE size_t square_root(size_t value)
{
    const unsigned half_bits = (snq_bit_width(value) + 1) / 2;
    return (((size_t)1 << half_bits) + (value >> half_bits)) / 2;
}

/*
 * After Floyd and Rivest: a sampled ordinal just beyond the wanted ranks, on the side where more
 * can be cut off. Two such cuts leave little, so the median takes about 1.5n steps of partitioning.
 */
static SNQ_NOINLINE word pivot_beside(slot *a, size_t n, size_t from, size_t to,
                                      const struct snq_map *map, struct snq_buffer *buffer)
{
    enum { MAX_SAMPLE = 256 };
    word sample[MAX_SAMPLE];
    const size_t count = n < 256 ? 16 : n < 2048 ? 32 : n < 32768 ? 64 : MAX_SAMPLE;
    const size_t stride = n / count;
    const slot *first = a + snq_sample_position(0, stride);
    for (size_t i = 0; i < count; i++)
        sample[i] = first[i * stride];
    sort_with_buffer(sample, count, map, buffer);
    const bool cuts_top = n - to >= from;
    const size_t kept = snq_min((cuts_top ? to : n - from) / stride, count / 2);
    /* Near the middle, a cut on the wrong side costs nothing. Near an end it costs a whole pass. */
    const size_t place = snq_min(kept + 1 + 3 * square_root(kept) / 2, count / 2);
    return (word)(to_ordinal(sample[cuts_top ? place : count - 1 - place], map) - !cuts_top);
}

static void sort_ranks(void *words, size_t n, size_t from, size_t to, const struct snq_map *map)
{
    _Alignas(64) struct snq_buffer buffer;
    slot *a = words;
    if (from == to || (n > SMALL_SORT_MAX && sort_if_monotonic(a, n, map)))
        return;
    if (to <= n / GATHER_RATIO)
        n = gather_least(a, n, to, map);
    /* Repeated ordinals and bad luck are left to Quicksort, which has guards against both. */
    for (unsigned misses = 0; n > PARTITION_MIN && to - from < n / 4 && misses < 2;) {
        const size_t split =
            partition_unmapped(a, n, pivot_beside(a, n, from, to, map, &buffer), map);
        const size_t cut = split <= from ? split : 0, rest = split >= to ? split : n - cut;
        misses += rest > n - n / 8;
        a += cut;
        from -= cut;
        to -= cut;
        n = rest;
    }
    quicksort_ranks(a, n, from, to, map, &buffer);
}
