/*
 * glibc's merges. n elements are split into the first n / 2 and the rest, down to single ones, and
 * each merge takes the left element unless cmp(left, right) > 0. Since every decision is glibc's,
 * so is the result, whatever the comparator. Only the order in time differs.
 */
#pragma once

#include "base/call.h"

/* Leading elements of which the comparator has put each before the next, or each after it. */
struct snq_stretch {
    size_t length;
    bool falls;
    /*
     * It is known to be sorted. That takes a proof that the comparator defines an order: `a ^ b`
     * too says that any array falls. Otherwise the merges only spare the calls that have been made.
     */
    bool is_sorted;
};

/* With `whole_only`, the last few pairs are asked first, and may end the scan. */
struct snq_stretch snq_find_stretch(const struct snq_call *call, bool whole_only,
                                    size_t *disorder_at);

/* What a comparator's code shows. With the last two, calls in glibc's order are the quickest. */
enum snq_habit {
    SNQ_NO_HABIT,
    SNQ_BRANCHES, /* on the order, so it mispredicts whatever the merges do */
    /* Such as a cache. It stores, or it reads a global and cannot be followed to its end. */
    SNQ_MAY_KEEP_STATE,
};

/* What saves the merges time. All zeros will do. */
struct snq_merge_advice {
    struct snq_stretch stretch;
    enum snq_habit habit;
};

void snq_merge_sort(const struct snq_call *call, const struct snq_merge_advice *advice);

/* The same for fewer than SNQ_FEW elements, on little stack. The call's scratch is not used. */
enum { SNQ_FEW = 8 };
void snq_merge_few(const struct snq_call *call);

/* The last merge alone, of two sorted halves. The elements must be movable. */
void snq_merge_halves(const struct snq_call *call);

/* Sorts rising addresses of elements. The spare holds as many. Returns whether any moved. */
bool snq_merge_addresses(const struct snq_call *call, uint64_t *addresses, size_t n,
                         uint64_t *spare, const struct snq_merge_advice *advice);

/* Some elements of a call, each named by the low bits of a word. */
struct snq_subset {
    const struct snq_call *call;
    uint64_t index_mask;
    uint64_t *words;
    size_t n;
};

SNQ_INLINE char *snq_element_of(const struct snq_subset *subset, uint64_t word)
{
    return subset->call->base + (size_t)(word & subset->index_mask) * subset->call->size;
}

/* A subset without words is the call's first elements. */
SNQ_INLINE size_t snq_index_at(const struct snq_subset *elements, size_t position)
{
    return elements->words ? (size_t)(elements->words[position] & elements->index_mask) : position;
}

/* Sets of answers, by their sign. */
enum { SNQ_NEGATIVE = 1, SNQ_ZERO = 2, SNQ_POSITIVE = 4 };

SNQ_INLINE unsigned snq_sign_of(int answer)
{
    return 1U << ((answer >= 0) + (answer > 0));
}

/*
 * Sorts words that are in input order by the call's merges, as they fall on those elements alone.
 * Returns the signs of the answers; or 0, with the words lost, if a merge outgrows the spare.
 */
unsigned snq_merge_subset(const struct snq_subset *subset, uint64_t *spare, size_t spare_words);

/*
 * Makes the calls that merging would make if some short subsets were in order. They lie side by
 * side in up to 64 words; bit i of `joined` says that words i and i + 1 are in the same one.
 * Returns at least one such bit of each subset that is not in order, and adds to the signs.
 */
uint64_t snq_find_disorder(const struct snq_subset *subsets, uint64_t joined, unsigned *signs);
