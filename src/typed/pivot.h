/* Chooses a pivot from a sample, which also tells when a range may hold just one or two values. */
#pragma once

#include SMALL_SORT_HEADER

enum {
    /* Sorting a sample pays once the partition that it balances costs many times as much. */
    LARGE_SAMPLE = SMALL_SORT_MAX < 64 ? SMALL_SORT_MAX : 64,
    LARGE_SAMPLE_FROM = 16 * SMALL_SORT_MAX,
};

struct sample {
    word low, median, high;
    bool only_low_and_high;
};

SNQ_INLINE void order_three(word *ordinals)
{
    order_ordinals(&ordinals[0], &ordinals[2]);
    order_ordinals(&ordinals[0], &ordinals[1]);
    order_ordinals(&ordinals[1], &ordinals[2]);
}

/* Tukey's median of three medians of three. */
SNQ_INLINE struct sample small_sample(const slot *a, size_t n, const struct snq_map *in)
{
    const size_t stride = n / 9;
    const slot *first = a + snq_sample_position(0, stride);
    word medians[3];
    SNQ_UNROLL
    for (size_t i = 0; i < 3; i++) {
        word ordinals[] = {to_ordinal(first[i * stride], in),
                           to_ordinal(first[(i + 3) * stride], in),
                           to_ordinal(first[(i + 6) * stride], in)};
        order_three(ordinals);
        medians[i] = ordinals[1];
    }
    order_three(medians);
    return (struct sample){medians[0], medians[1], medians[2], medians[0] == medians[2]};
}

static SNQ_NOINLINE struct sample large_sample(const slot *a, size_t n, const struct snq_map *in)
{
    word ordinals[LARGE_SAMPLE];
    for (size_t i = 0; i < LARGE_SAMPLE; i++)
        ordinals[i] = a[snq_sample_position(i, n / LARGE_SAMPLE)];
    small_sort(ordinals, LARGE_SAMPLE, in, NULL);
    struct sample sample = {ordinals[0], ordinals[LARGE_SAMPLE / 2], ordinals[LARGE_SAMPLE - 1],
                            true};
    for (size_t i = 1; i < LARGE_SAMPLE && sample.only_low_and_high; i++)
        sample.only_low_and_high = (ordinals[i] == sample.low) | (ordinals[i] == sample.high);
    return sample;
}

SNQ_INLINE struct sample take_sample(const slot *a, size_t n, const struct snq_map *in)
{
    if (n >= LARGE_SAMPLE_FROM)
        return large_sample(a, n, in);
    return in ? small_sample(a, n, in) : small_sample(a, n, NULL);
}

/*
 * Ordinals up to the pivot go left. A median that may be the greatest ordinal is sent right
 * instead, so that a repeated ordinal is soon alone in its range. `greatest` bounds the range's
 * ordinals.
 */
SNQ_INLINE word choose_pivot(const struct sample *sample, word greatest)
{
    bool tops_sample = (sample->median == sample->high) & (sample->median != sample->low);
    return (word)(sample->median - (tops_sample | (sample->median == greatest)));
}
