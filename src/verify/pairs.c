/*
 * Asks the comparator about pairs of ordered records. It must get the earlier slot first, so the
 * answer to expect varies. Pairs are asked in batches by that answer, which keeps the branches
 * inside a comparator predictable.
 */
#include "base/move.h"
#include "verify/rules.h"

SNQ_INLINE size_t lowest_bit(uint64_t mask)
{
    return (size_t)__builtin_ctzll(mask);
}

/* The key put `first` before `second`, and the comparator would not have it. */
static SNQ_NOINLINE bool refute(const struct snq_verification *v, const char *first,
                                const char *second, int answer)
{
    struct snq_refutation *why = v->inquiry->why;
    why->first = second;
    why->second = first;
    why->tied = answer == 0;
    return false;
}

/* Whether the comparator has `swaps` for its answer once the two have changed places. */
static SNQ_NOINLINE bool answers_when_swapped(const struct snq_verification *v, const char *earlier,
                                              const char *later, bool swaps)
{
    if (v->elements.call->size > SNQ_MAX_MOVED_SIZE || !snq_earn_writing(v->inquiry))
        return false;
    snq_swap((char *)earlier, (char *)later, v->elements.call->size);
    const int answer = snq_ask(&v->elements.call->comparator, earlier, later);
    snq_swap((char *)earlier, (char *)later, v->elements.call->size);
    return (answer > 0) == swaps;
}

bool snq_has_both_answers(const struct snq_verification *v)
{
    const struct snq_subset *all = &v->elements;
    /* The ends may be special values, such as nulls, so the quartiles speak if they differ. */
    size_t skipped = all->n / 4;
    if (snq_same_prefix(all->index_mask, all->words[skipped], all->words[all->n - 1 - skipped]))
        skipped = 0;
    const char *low = snq_element_of(all, all->words[skipped]);
    const char *high = snq_element_of(all, all->words[all->n - 1 - skipped]);
    if (!v->has_swapped || all->call->size > SNQ_MAX_MOVED_SIZE)
        return v->has_swapped && v->has_kept;
    return low < high ? answers_when_swapped(v, low, high, true)
                      : answers_when_swapped(v, high, low, false);
}

bool snq_neighbours_agree(struct snq_verification *v)
{
    const uint64_t *words = v->elements.words + v->at, pairs = v->to_ask;
    const struct snq_comparator comparator = v->elements.call->comparator;
    const char *at[SNQ_BATCH + 1];
    uint64_t swapped = 0;
    const size_t count = snq_bit_width(pairs);
    const char *next = at[count] = snq_element_of(&v->elements, words[count]);
    for (size_t i = count; i-- > 0; next = at[i]) {
        at[i] = snq_element_of(&v->elements, words[i]);
        swapped += swapped + (next < at[i]);
    }
    int64_t total = v->sum;
    for (uint64_t rest = pairs & swapped; rest; rest &= rest - 1) {
        const char *const *pair = at + lowest_bit(rest);
        const int answer = snq_ask(&comparator, pair[1], pair[0]);
        if (SNQ_UNLIKELY(answer <= 0))
            return refute(v, pair[0], pair[1], answer);
        total += answer;
    }
    v->inquiry->may_write |= (pairs & swapped) != 0;
    for (uint64_t rest = pairs & ~swapped; rest; rest &= rest - 1) {
        const char *const *pair = at + lowest_bit(rest);
        const int answer = snq_ask(&comparator, pair[0], pair[1]);
        /* An answer of 0 may mean "less", as from `a > b`. If so, the swapped pair gets 1. */
        if (SNQ_UNLIKELY(answer >= 0) &&
            (answer > 0 || !answers_when_swapped(v, pair[0], pair[1], true)))
            return refute(v, pair[0], pair[1], answer);
        total -= answer;
    }
    v->sum = total;
    v->has_kept |= (pairs & ~swapped) != 0;
    v->has_swapped |= (pairs & swapped) != 0;
    return true;
}

enum { END_PAIRS = 4 };

/* Pairs of records with different keys, the lesser key first. */
struct far_pairs {
    const char *at[SNQ_MAX_DISTANT_PAIRS + END_PAIRS][2];
    uint64_t asked, swapped;
};

SNQ_INLINE void set_pair(struct far_pairs *pairs, size_t i, const char *lesser, const char *greater,
                         bool differ)
{
    pairs->at[i][0] = lesser;
    pairs->at[i][1] = greater;
    pairs->asked |= (uint64_t)differ << i;
    pairs->swapped |= (uint64_t)(greater < lesser) << i;
}

/*
 * A special value such as -1 may get the same answer beside anything. It is likely to have the
 * least or the greatest key. Those two meet the input's first and last elements, and so take both
 * sides.
 */
SNQ_INLINE void add_end_pairs(const struct snq_verification *v, struct far_pairs *pairs, size_t i,
                              const uint64_t *words, size_t n, const struct snq_rough_order *order)
{
    const uint64_t mask = v->elements.index_mask;
    size_t greatest_start = n - 1;
    while (snq_same_prefix(mask, words[greatest_start - 1], words[n - 1]))
        greatest_start--;
    const char *least = snq_element_of(&v->elements, words[0]);
    const char *greatest = snq_element_of(&v->elements, words[n - 1]);
    const char *first = snq_element_of(&v->elements, order->first_word),
               *last = snq_element_of(&v->elements, order->last_word);
    /* Skip pairs that tie. A group is in input order, so only its ends need checking. */
    const char *last_least =
        snq_element_of(&v->elements, words[snq_group_end(mask, words, 0, n) - 1]);
    const char *first_greatest = snq_element_of(&v->elements, words[greatest_start]);
    set_pair(pairs, i, least, first, first != least);
    set_pair(pairs, i + 1, least, last, last != last_least);
    set_pair(pairs, i + 2, first, greatest, first != first_greatest);
    set_pair(pairs, i + 3, last, greatest, last != greatest);
}

bool snq_far_pairs_agree(struct snq_verification *v, const struct snq_rough_order *order)
{
    const uint64_t *words = v->elements.words;
    const size_t n = v->elements.n;
    const struct snq_comparator comparator = v->elements.call->comparator;
    const struct snq_distant_pairs distant = snq_distant_pairs_of(n);
    struct far_pairs pairs;
    pairs.asked = pairs.swapped = 0;
    for (size_t i = 0; i < distant.count; i++) {
        const uint64_t a = words[snq_distant_first(distant, i)];
        const uint64_t b = words[snq_distant_second(distant, i)];
        set_pair(&pairs, i, snq_element_of(&v->elements, a), snq_element_of(&v->elements, b),
                 !snq_same_prefix(v->elements.index_mask, a, b));
    }
    if (pairs.asked & 1)
        add_end_pairs(v, &pairs, distant.count, words, n, order);
    v->of_ends = 0;
    SNQ_UNROLL
    for (int swapped = 1; swapped >= 0; swapped--) {
        for (uint64_t rest = pairs.asked & (swapped ? pairs.swapped : ~pairs.swapped); rest;
             rest &= rest - 1) {
            const char *const *pair = pairs.at[lowest_bit(rest)];
            const int answer = snq_ask(&comparator, pair[swapped], pair[!swapped]);
            if (SNQ_UNLIKELY((answer > 0) != swapped))
                return refute(v, pair[0], pair[1], answer);
            v->of_ends = rest & 1 ? answer : v->of_ends;
        }
    }
    v->has_kept = (pairs.asked & ~pairs.swapped) != 0;
    v->has_swapped = (pairs.asked & pairs.swapped) != 0;
    v->inquiry->may_write |= v->has_swapped;
    return true;
}
