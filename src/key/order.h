/*
 * The stable sort by keys, behind guessing, tracing and the typed sorts of records. It moves no
 * element, but sorts one word for each:
 *
 *     [ 0 | prefix | index ]
 *
 * At first a prefix is the leading bits of a key. Words whose prefixes agree are sorted again by
 * further bits, until the keys end. Afterwards two words have the same prefix exactly if their keys
 * tie. Such words form a "group", and are in input order. Traced texts that are costly to tell
 * apart may be left as a group too, for the comparator to order.
 */
#pragma once

#include "key/column.h"

/* For more elements than this, different groups may get the same prefix. The order stays exact. */
#define SNQ_MAX_GROUPED ((size_t)1 << 30)

/* The bits of a prefix that later rounds have replaced, and of such a group left to the comparator.
 */
#define SNQ_LABEL (UINT64_C(1) << 62)
#define SNQ_UNFINISHED (SNQ_LABEL | SNQ_LABEL >> 1)

SNQ_INLINE bool snq_is_unfinished(uint64_t word)
{
    return (word & SNQ_UNFINISHED) == SNQ_UNFINISHED;
}

struct snq_ordering {
    const struct snq_column *columns; /* the keys, the most significant first */
    size_t column_count;
    uint64_t index_mask; /* the low bits of a word */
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

/* Of a first key that is a number, as snq_key has them. */
struct snq_key_range {
    uint64_t least, greatest;
};

/* Fills `words` with the order of elements 0 to n - 1. */
void snq_order_all(const struct snq_ordering *ordering, uint64_t *words, size_t n);

struct snq_rough_order {
    struct snq_key_range range;
    bool is_exact;
};

/*
 * The first round alone, for a single column of numbers. Unless it is exact, snq_finish_order must
 * follow for every group. A caller that visits the elements anyway can so spare them a cache miss.
 */
struct snq_rough_order snq_order_roughly(const struct snq_ordering *ordering, uint64_t *words,
                                         size_t n);

/* For the whole groups in [from, to). Returns whether any word has changed. */
bool snq_finish_order(const struct snq_ordering *ordering, uint64_t *words, size_t from, size_t to);

/*
 * Orders a single column of numbers that are the words themselves. Fresh memory is slow, so
 * `spare` is touched only if a word has no room for its whole key, and then for 4 bytes of each.
 */
struct snq_key_range snq_order_in_place(const struct snq_ordering *ordering, uint64_t *words,
                                        size_t n, uint32_t *spare);

/* Orders the elements that `words` name already. */
void snq_order_some(const struct snq_ordering *ordering, uint64_t *words, size_t n);
