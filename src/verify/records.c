/*
 * Walks along the ordered words, a batch of neighbours at a time. First the groups of ties that
 * touch the batch get the comparator's order. Then it must agree wherever one group meets the next.
 */
#include "verify/rules.h"

/* Fewer records than this are likely to be in the cache. */
enum { PREFETCH_MIN = 8192 };

/* Sets bit i if words i and i + 1 tie. */
SNQ_INLINE uint64_t tied_pairs(uint64_t index_mask, const uint64_t *words, size_t count)
{
    /* Most batches have no tie. This loop finds that out with vectors: only a tie borrows. */
    uint64_t borrow = 0;
    for (size_t i = 0; i < count; i++)
        borrow |= (words[i] ^ words[i + 1]) - index_mask - 1;
    uint64_t tied = 0;
    for (size_t i = borrow >> 63 ? count : 0; i-- > 0;)
        tied += tied + snq_same_prefix(index_mask, words[i], words[i + 1]);
    return tied;
}

/* The records two batches ahead, and what those one batch ahead may point to. */
SNQ_INLINE void prefetch(const struct snq_subset *elements, const uint64_t *words, size_t count)
{
    const struct snq_call *call = elements->call;
    if (call->n < PREFETCH_MIN || call->scratch->words + call->n - words < (ptrdiff_t)3 * SNQ_BATCH)
        return;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(snq_element_of(elements, words[i + (size_t)2 * SNQ_BATCH]));
    for (size_t i = snq_holds_pointers(call) ? 0 : count; i < count; i++) {
        const char *record = snq_element_of(elements, words[i + SNQ_BATCH]);
        __builtin_prefetch(snq_leading_pointer(record));
    }
}

SNQ_INLINE enum snq_verdict break_ties_in(struct snq_verification *v, size_t from, size_t last)
{
    v->group = (struct snq_subset){v->elements.call, v->elements.index_mask,
                                   v->elements.words + from, last + 1 - from};
    return snq_break_ties(v);
}

SNQ_INLINE enum snq_verdict start_batch(struct snq_verification *v)
{
    const uint64_t mask = v->elements.index_mask, *words = v->elements.words;
    const size_t n = v->elements.n, at = v->at, seen = snq_min(n - 1 - at, SNQ_BATCH);
    uint64_t tied = tied_pairs(mask, words + at, seen);
    if (tied && v->finished <= at + seen) {
        const size_t from = snq_max(v->finished, at);
        v->finished = snq_group_end(mask, words, at + seen, n);
        if (snq_finish_order(v->plan, &v->elements, from, v->finished))
            tied = tied_pairs(mask, words + at, seen);
    }
    /* A group that may go on beyond a full batch is left for the next, with the pair before it. */
    v->count = seen < SNQ_BATCH ? seen : snq_max(snq_bit_width(~tied), 1) - 1;
    v->tied = tied & snq_low_bits(v->count);
    v->to_ask = ~tied & snq_low_bits(v->count);
    v->unbroken = 0;
    prefetch(&v->elements, words + at, v->count);
    if (v->count > 0)
        return v->tied ? snq_screen_ties(v) : SNQ_AGREED;
    /* One group fills the batch, from its first or its second word. The batch grows to hold it. */
    v->to_ask = ~tied & 1;
    v->count = snq_group_end(mask, words, at + 1, n) - 1 - at;
    return break_ties_in(v, at + (size_t)v->to_ask, at + v->count);
}

/* The group that holds the lowest pair of `unbroken`. */
SNQ_INLINE enum snq_verdict break_next_ties(struct snq_verification *v)
{
    const uint64_t below = (v->unbroken & -v->unbroken) - 1;
    const size_t last = (size_t)__builtin_ctzll(~v->tied & ~below);
    v->unbroken &= ~snq_low_bits(last);
    return break_ties_in(v, v->at + snq_bit_width(~v->tied & below), v->at + last);
}

static enum snq_verdict final_verdict(const struct snq_verification *v)
{
    if (snq_answers_wrap(v->sum, v->of_ends, v->span))
        return SNQ_REFUTED;
    return v->plan->key.origin != SNQ_GUESSED || snq_has_both_answers(v) ? SNQ_AGREED
                                                                         : SNQ_UNCONFIRMED;
}

/* `verdict` is that of the step before. */
static enum snq_verdict go_on(struct snq_verification *v, enum snq_verdict verdict)
{
    while (verdict == SNQ_AGREED) {
        if (v->unbroken) {
            verdict = break_next_ties(v);
        } else if (v->to_ask && v->plan->key.origin != SNQ_PROVED && !snq_neighbours_agree(v)) {
            v->inquiry->why->confirmed = (uint32_t)v->at;
            return SNQ_REFUTED;
        } else if ((v->at += v->count) + 1 < v->elements.n) {
            verdict = start_batch(v);
        } else {
            return final_verdict(v);
        }
    }
    return verdict;
}

static void start(struct snq_verification *v, const struct snq_plan *plan)
{
    if (v->level == 0) {
        v->inquiry->is_traced = plan->key.origin >= SNQ_TRACED;
        memset(v->inquiry->ties, 0, sizeof v->inquiry->ties);
    }
    v->plan = plan;
    v->finished = v->elements.n;
    v->at = v->count = 0;
    v->unbroken = v->to_ask = v->span = 0;
    v->sum = v->of_ends = 0;
    v->has_kept = v->has_swapped = false;
}

enum snq_verdict snq_verify_ties(struct snq_verification *v, const struct snq_plan *plan)
{
    start(v, plan);
    return go_on(v, SNQ_AGREED);
}

enum snq_verdict snq_verify_words(struct snq_verification *v, const struct snq_plan *plan,
                                  const struct snq_rough_order *order)
{
    const struct snq_key *key = &plan->key;
    const uint64_t mask = v->elements.index_mask, *words = v->elements.words;
    const size_t n = v->elements.n;
    const bool is_float = key->field.number == SNQ_FLOAT;
    const bool is_fetched = !snq_is_field(key, v->elements.call->base);
    start(v, plan);
    /* Most comparators give a NaN one answer whatever it meets, so its neighbours prove nothing. */
    if (is_float && order->range.greatest == snq_reader_for(key->field).nan_ordinal) {
        size_t nans = 1;
        while (nans < n && snq_same_prefix(mask, words[n - 1], words[n - 1 - nans]))
            nans++;
        /* Each subtree would fetch and order its keys before it saw a NaN, so fewer are allowed. */
        return snq_verdict_on_nans(
            is_fetched ? snq_bytes_for(nans, snq_bytes_for(nans, nans, 0), 0) : nans, n);
    }
    /* All tie. For a guess or a further key, that is no sign that it is the comparator's key. */
    if (snq_same_prefix(mask, words[0], words[n - 1]) && (v->level > 0 || !is_fetched))
        return SNQ_REFUTED;
    v->finished = order->is_exact ? n : 0;
    v->span = is_float || key->field.encoding != SNQ_NATIVE
                  ? 0
                  : order->range.greatest - order->range.least;
    return go_on(v, snq_far_pairs_agree(v, order) ? SNQ_AGREED : SNQ_REFUTED);
}

enum snq_verdict snq_resume_verifying(struct snq_verification *v, enum snq_further_key result)
{
    return go_on(v, snq_finish_ties(v, result));
}
