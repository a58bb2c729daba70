/*
 * If a subset is in order, its merges ask about each element and the first one of every right half
 * that follows it. Those pairs can be listed beforehand, and asked about without a branch.
 */
#include "merge/merge.h"

enum { WORDS = 64 };

typedef int32_t lanes __attribute__((vector_size(16)));

enum { LANES = sizeof(lanes) / sizeof(int32_t), VECTORS = 2 };

/* Turns each index into its path down the tree, a bit a turn, until subtrees are that short. */
static void find_paths(int32_t *indices, size_t count, size_t n, size_t shortest)
{
    for (size_t at = 0; at < count; at += (size_t)VECTORS * LANES) {
        lanes offsets[VECTORS], lengths[VECTORS], paths[VECTORS] = {0};
        memcpy(offsets, indices + at, sizeof offsets);
        for (size_t i = 0; i < VECTORS; i++)
            lengths[i] = (lanes){0} + (int32_t)n;
        for (size_t longest = n; longest > shortest; longest -= longest / 2) {
            SNQ_UNROLL
            for (size_t i = 0; i < VECTORS; i++) {
                const lanes half = lengths[i] >> 1, goes_left = half > offsets[i];
                offsets[i] -= half & ~goes_left;
                lengths[i] = (lengths[i] + 1 + goes_left) >> 1;
                paths[i] += paths[i] - goes_left;
            }
        }
        memcpy(indices + at, paths, sizeof paths);
    }
}

struct pair {
    uint8_t left, right;
};

uint64_t snq_find_disorder(const struct snq_subset *subsets, uint64_t joined, unsigned *signs)
{
    const struct snq_call call = *subsets->call;
    const size_t n = subsets->n;
    SNQ_ASSERT(n <= WORDS && call.n <= INT32_MAX / 2 + 1);
    const uint64_t *words = subsets->words, mask = subsets->index_mask;
    int32_t heights[WORDS + VECTORS * LANES];
    struct pair pairs[WORDS]; /* a ring */
    size_t count = 0, closest = call.n;
    memset(heights + n, 0, sizeof(lanes) * VECTORS);
    heights[0] = (int32_t)(words[0] & mask);
    for (size_t i = 1; i < n; i++) {
        const size_t is_joined = joined >> (i - 1) & 1;
        heights[i] = (int32_t)(words[i] & mask);
        closest = snq_min(closest, (size_t)(heights[i] - heights[i - 1]) | (is_joined - 1));
        pairs[count] = (struct pair){(uint8_t)(i - 1), (uint8_t)i};
        count += is_joined;
    }
    /* The sooner two paths part, the later their merge. Different subsets meet in none. */
    find_paths(heights, n, call.n, closest);
    for (size_t i = n; i-- > 1;)
        heights[i] =
            (heights[i] ^ heights[i - 1]) | (INT32_MAX & ((int32_t)(joined >> (i - 1) & 1) - 1));
    heights[0] = INT32_MAX;
    uint64_t disorder = 0;
    unsigned seen = 0;
    for (size_t done = 0; done < count; done++) {
        const struct pair pair = pairs[done % WORDS];
        pairs[count % WORDS] = (struct pair){(uint8_t)(pair.left - 1), pair.right};
        count += heights[pair.left] < heights[pair.right];
        const int answer =
            snq_ask(&call.comparator, call.base + (size_t)(words[pair.left] & mask) * call.size,
                    call.base + (size_t)(words[pair.right] & mask) * call.size);
        seen |= (unsigned)(SNQ_NEGATIVE * (answer < 0) | SNQ_ZERO * (answer == 0));
        if (SNQ_UNLIKELY(answer > 0))
            disorder |= UINT64_C(1) << pair.left;
    }
    *signs |= seen | (disorder ? SNQ_POSITIVE : 0);
    return disorder;
}
