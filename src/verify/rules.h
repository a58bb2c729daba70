/* What the files of this folder share. */
#pragma once

#include "verify/verify.h"

#include <limits.h>

/* Pairs that lie far apart show a key that holds only among neighbours. */
enum { SNQ_MAX_DISTANT_PAIRS = 32 };

struct snq_distant_pairs {
    size_t n, count, step;
};

SNQ_INLINE struct snq_distant_pairs snq_distant_pairs_of(size_t n)
{
    const size_t count = snq_min(n / 4, SNQ_MAX_DISTANT_PAIRS);
    return (struct snq_distant_pairs){n, count, snq_max(n / 2 / SNQ_MAX_DISTANT_PAIRS, 2)};
}

/* Every other four pairs are moved by one, so that both odd and even positions are asked about. */
SNQ_INLINE size_t snq_distant_first(struct snq_distant_pairs pairs, size_t i)
{
    return i * pairs.step + (i >> 2 & 1);
}

/* Pair 0 is the two ends. The even pairs close in from there, and the odd ones lie n / 2 apart. */
SNQ_INLINE size_t snq_distant_second(struct snq_distant_pairs pairs, size_t i)
{
    const size_t first = snq_distant_first(pairs, i);
    return (i & 1 ? first + pairs.n / 2 : pairs.n - 1 - i * pairs.step) - (i >> 1 & 1);
}

/*
 * Whether the comparator seems to return a difference that wraps round. If it returns a - b, its
 * answers about neighbours add up to the span of the keys, and that must fit an int. If it returns
 * (short)(a - b) they add up to the span too, but the answer about the two ends is another number.
 */
SNQ_INLINE bool snq_answers_wrap(int64_t sum, int of_ends, uint64_t span)
{
    const int64_t magnitude = of_ends < 0 ? -(int64_t)of_ends : of_ends;
    return sum > INT_MAX || ((uint64_t)sum == span && magnitude > 1 && magnitude != sum);
}

SNQ_INLINE enum snq_verdict snq_verdict_on_nans(size_t nans, size_t n)
{
    return nans <= n / SNQ_ELEMENTS_PER_MISFIT ? SNQ_FEW_NANS : SNQ_UNCONFIRMED;
}

/* One pair for each bit of a mask. */
enum { SNQ_BATCH = 64 };

SNQ_INLINE uint64_t snq_low_bits(size_t count)
{
    return count < 64 ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

/* pairs.c. This one needs each group still to be in input order, and sets `of_ends`. */
bool snq_far_pairs_agree(struct snq_verification *verification,
                         const struct snq_rough_order *order);

/* Asks about the batch's `to_ask`, and adds the magnitudes of the answers to the sum. */
bool snq_neighbours_agree(struct snq_verification *verification);

/*
 * A guess that only keeps or only reverses the input's order may be a counter. A comparator that is
 * never negative, such as `a ^ b`, would confirm that. So one pair is also asked the other way
 * round.
 */
bool snq_has_both_answers(const struct snq_verification *verification);

/* ties.c. Sets `unbroken` to a pair or more of each group in the batch that may be out of order. */
enum snq_verdict snq_screen_ties(struct snq_verification *verification);

/* Gives the verification's group the comparator's order, unless it returns SNQ_NEEDS_KEY. */
enum snq_verdict snq_break_ties(struct snq_verification *verification);

/* Does the rest after that. */
enum snq_verdict snq_finish_ties(struct snq_verification *verification,
                                 enum snq_further_key result);
