/*
 * Carries out a plan. No element moves; one word for each is sorted instead:
 *
 *     [ 0 | prefix | index ]
 *
 * The index makes the sort stable. At first a prefix is the leading bits of the first key. Words
 * whose prefixes agree are sorted again by further bits, until the keys end. Afterwards two words
 * have the same prefix exactly if their keys tie. Such words form a group, and are in input order.
 * Traced texts that are costly to tell apart may be left as an unfinished group, for the
 * comparator.
 */
#pragma once

#include "merge/merge.h"
#include "plan/plan.h"

/* For more elements than this, different groups may get the same prefix. The order stays exact. */
#define SNQ_MAX_GROUPED ((size_t)1 << 30)

/* A label is a prefix that is its group's position. One more bit marks an unfinished group. */
#define SNQ_LABEL (UINT64_C(1) << 62)
#define SNQ_UNFINISHED (SNQ_LABEL | SNQ_LABEL >> 1)

SNQ_INLINE bool snq_is_unfinished(uint64_t word)
{
    return (word & SNQ_UNFINISHED) == SNQ_UNFINISHED;
}

SNQ_INLINE bool snq_any_unfinished(const struct snq_subset *elements)
{
    uint64_t both = 0;
    for (size_t i = 0; i < elements->n; i++)
        both |= elements->words[i] & elements->words[i] << 1;
    return both & SNQ_LABEL;
}

struct snq_ordering {
    const struct snq_plan *plan; /* null if all elements tie */
    uint64_t index_mask;         /* the low bits of a word */
    struct snq_buffer *buffer;   /* for the kernels; it may be null */
};

SNQ_INLINE uint64_t snq_index_mask(size_t n)
{
    return (UINT64_C(1) << snq_bit_width(n - 1)) - 1;
}

SNQ_INLINE bool snq_same_prefix(uint64_t index_mask, uint64_t a, uint64_t b)
{
    return (a ^ b) <= index_mask;
}

/* The position after the group that holds words[at]. */
SNQ_INLINE size_t snq_group_end(uint64_t index_mask, const uint64_t *words, size_t at, size_t n)
{
    const uint64_t member = words[at];
    while (++at < n && snq_same_prefix(index_mask, member, words[at]))
        ;
    return at;
}

/* Whether a proved plan leaves the order within a word's group open. */
SNQ_INLINE bool snq_needs_more(const struct snq_plan *plan, const struct snq_subset *elements,
                               uint64_t word)
{
    const uint64_t *words = elements->words, mask = elements->index_mask;
    return plan->ties == SNQ_TIES_NEED_MORE || snq_is_unfinished(word) ||
           (plan->first_group_is_ranked && snq_same_prefix(mask, word, words[0])) ||
           (plan->last_group_is_ranked && snq_same_prefix(mask, word, words[elements->n - 1]));
}

/* Fills `words` with the order of elements 0 to n - 1. */
void snq_order_all(const struct snq_ordering *ordering, uint64_t *words, size_t n);

/* Orders the elements that `words` name already. */
void snq_order_some(const struct snq_ordering *ordering, uint64_t *words, size_t n);

struct snq_range {
    uint64_t least, greatest;
};

struct snq_rough_order {
    struct snq_range range;         /* of the ordinals, if the key is a number */
    uint64_t first_word, last_word; /* they name the first and the last element in input order */
    bool is_exact;
};

/*
 * Orders a call's elements, or a group of them, by a plan of one key: that may be a text and its
 * length, or the two parts of a long double.
 * Unless the order is exact, snq_finish_order must follow for every group. Verification does that
 * as it visits the elements, which spares each a cache miss.
 */
void snq_order_roughly(const struct snq_plan *plan, const struct snq_subset *elements,
                       bool is_group, struct snq_rough_order *order);

/* For the whole groups in [from, to). Returns whether any word has changed. */
bool snq_finish_order(const struct snq_plan *plan, const struct snq_subset *elements, size_t from,
                      size_t to);
