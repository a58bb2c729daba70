#include "order/text.h"

#include "base/move.h"
#include "typed/kernel.h"

enum {
    SAMPLED_TEXTS = 16,
    /* The search for a common prefix ends once it has read this much of each text in vain. */
    WASTED_BYTES_EACH = 32,
    /* One round that splits badly is ordinary: most paths start with /usr. */
    STALLS_BEFORE_PIVOT = 2,
    /*
     * Merging a few long texts reads them hardly more often than ordering and verifying would. So a
     * group under this size is left to the comparator, if it agrees on this many further bytes or
     * needs a pivot.
     */
    FEW_TEXTS = 64,
    LONG_AGREEMENT = 256,
    /* The size for one that does both: our own loop reads a third as fast as libc. */
    FEW_UNEVEN_TEXTS = 2048,
};

SNQ_INLINE void prefetch_text(const struct snq_key *key, uint64_t mask, const uint64_t *words,
                              size_t i, size_t n, size_t depth)
{
    if (i + SNQ_PREFETCH_DISTANCE < n) {
        __builtin_prefetch(
            snq_row(key, words[snq_min(i + (size_t)2 * SNQ_PREFETCH_DISTANCE, n - 1)] & mask));
        snq_prefetch_target((uintptr_t)snq_text_at(key, words[i + SNQ_PREFETCH_DISTANCE] & mask) +
                            depth);
    }
}

/* Unlike memcmp's, this name is reserved, so no program has a function of its own by it. */
SNQ_INLINE bool same_long_bytes(const char *a, const char *b, size_t size)
{
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 35 && !defined(SNQ_CHECKED)
    enum { WORTH_A_CALL = 64 };
    if (size >= WORTH_A_CALL)
        return __memcmpeq(a, b, size) == 0;
#endif
    return snq_same_bytes(a, b, size);
}

/* Whether a text agrees from `from` to `to` with the first one, which has no terminator there. */
SNQ_INLINE bool agrees(struct snq_span first, struct snq_span text, size_t from, size_t to,
                       enum snq_text_order order, union snq_rules rules)
{
    /* A page at a time, since the text may end on any. */
    while (order != SNQ_STRCOLL && snq_min(first.length, text.length) >= to) {
        const size_t piece = snq_min(to - from, snq_left_in_page(text.start + from));
        if (piece < SNQ_CHUNK || !same_long_bytes(first.start + from, text.start + from, piece))
            break;
        if ((from += piece) == to)
            return true;
    }
    /* Different bytes may still weigh alike. */
    return snq_first_difference(first, text, from, to, order, rules) >= to;
}

enum reading { ALL_TIE, ALL_AGREE_TO_BOUND, READ, TOO_UNEVEN, TOO_UNEVEN_AND_LONG };

/*
 * Estimates the common prefix from a few texts. The main pass checks the estimate while it reads
 * what follows, and starts again if the estimate was too long.
 */
SNQ_INLINE enum reading read_as(const struct snq_text_round *shared, struct snq_text_depth *depth,
                                size_t bound, uint64_t *words, size_t n, enum snq_text_order order,
                                bool is_plain)
{
    const struct snq_key key = is_plain ? snq_as_plain_text(shared->key) : *shared->key;
    struct snq_text_round round = *shared;
    round.key = &key;
    const uint64_t mask = round.index_mask;
    const struct snq_span first = snq_span_of(&key, words[0] & mask);
    const size_t from = depth->agreed, earliest = from + depth->read;
    const size_t sure = key.origin >= SNQ_TRACED ? 1 : SNQ_CHUNK;
    size_t common = bound, checked = 1;
    uint64_t wasted = 0;
    bool all_tie = true;
    for (size_t i = 0; earliest == 0 && i < snq_min(n, SNQ_PREFETCH_DISTANCE + SAMPLED_TEXTS); i++)
        snq_prefetch_target((uintptr_t)snq_text_at(&key, words[i] & mask));
    for (size_t trusted = SAMPLED_TEXTS, done = 0; done < n; trusted = n) {
        for (; checked < n && common > earliest && (checked < trusted || common == bound);
             checked++) {
            prefetch_text(&key, mask, words, checked, n, from);
            const struct snq_span text = snq_span_of(&key, words[checked] & mask);
            const size_t at = snq_first_difference(first, text, from, common, order, round.rules);
            all_tie &= at == SNQ_TEXTS_TIE;
            if (at < common && common < bound &&
                (wasted += (uint64_t)(common - at) * (checked - 1)) / WASTED_BYTES_EACH > n)
                return common - from < LONG_AGREEMENT ? TOO_UNEVEN : TOO_UNEVEN_AND_LONG;
            common = snq_min(common, at);
        }
        if (common == bound)
            return all_tie ? ALL_TIE : ALL_AGREE_TO_BOUND;
        const size_t unchecked = common > earliest ? checked : n;
        for (done = 0; done < n; done++) {
            prefetch_text(&key, mask, words, done, n, common);
            const uint64_t index = words[done] & mask;
            const struct snq_span text = snq_span_of(&key, index);
            if (done >= unchecked && !agrees(first, text, from, common, order, round.rules))
                break;
            const struct snq_chunk chunk = snq_chunk_of(text, common, sure, order, round.rules);
            words[done] = snq_word_for(&round, chunk.bytes, index);
            if (SNQ_UNLIKELY(chunk.known < SNQ_CHUNK) && 8 * chunk.known < round.prefix_bits)
                words[done] |= SNQ_CUT;
        }
        checked = snq_max(checked, done);
    }
    depth->agreed = common;
    depth->read = (uint8_t)(round.prefix_bits / 8);
    return READ;
}

static SNQ_NOINLINE enum reading read_next_bytes(const struct snq_text_round *round,
                                                 struct snq_text_depth *depth, size_t bound,
                                                 uint64_t *words, size_t n)
{
    const enum snq_text_order order = round->key->text.order;
    if (snq_is_plain_text(round->key))
        return read_as(round, depth, bound, words, n, SNQ_STRCMP, true);
    return order == SNQ_MEMCMP       ? read_as(round, depth, bound, words, n, SNQ_MEMCMP, false)
           : order == SNQ_STRCMP     ? read_as(round, depth, bound, words, n, SNQ_STRCMP, false)
           : order == SNQ_WEIGHTED   ? read_as(round, depth, bound, words, n, SNQ_WEIGHTED, false)
           : order == SNQ_STRCASECMP ? read_as(round, depth, bound, words, n, SNQ_STRCASECMP, false)
                                     : read_as(round, depth, bound, words, n, SNQ_STRCOLL, false);
}

/* The prefix is 0 for texts that are missing and go first, 2 for those that go last, or else 1. */
static void set_missing_apart(const struct snq_text_round *round, uint64_t *words, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const uint64_t index = words[i] & round->index_mask;
        const uintptr_t text = (uintptr_t)snq_text_at(round->key, index);
        words[i] = (uint64_t)(1 + (text == SNQ_MISSING_LAST) - (text == SNQ_MISSING_FIRST))
                       << round->index_bits |
                   index;
    }
    snq_kernel(64)->sort_with_buffer(words, n, NULL, NULL);
}

enum snq_split snq_split_texts(const struct snq_text_round *round, struct snq_text_depth *depth,
                               uint64_t *words, size_t n)
{
    const bool is_traced = round->key->origin >= SNQ_TRACED;
    if (round->key->text.has_missing && !depth->started) {
        set_missing_apart(round, words, n);
        depth->started = true;
        return SNQ_SPLIT;
    }
    if (snq_is_missing(round->key, words[0] & round->index_mask))
        return SNQ_ALL_TIE;
    if (depth->pivot && !snq_pass_pivot(round, depth, words, n))
        return SNQ_ALL_TIE;
    const bool is_stuck = depth->stalled_last && depth->stalls >= STALLS_BEFORE_PIVOT;
    const bool is_few = is_traced && n < FEW_TEXTS;
    depth->stalled_last = false;
    /* Pivots stall about once for each halving, unless the input is built against them. */
    if (is_stuck && depth->stalls > round->index_bits + STALLS_BEFORE_PIVOT)
        return is_traced ? SNQ_LEFT_TO_COMPARATOR
                         : snq_split_by_comparing(round, depth->agreed, words, n);
    const size_t bound = is_few ? depth->agreed + LONG_AGREEMENT : SNQ_TEXTS_TIE;
    const enum reading reading =
        is_stuck ? TOO_UNEVEN : read_next_bytes(round, depth, bound, words, n);
    if (reading == ALL_TIE)
        return SNQ_ALL_TIE;
    const size_t left_below = reading == TOO_UNEVEN_AND_LONG ? FEW_UNEVEN_TEXTS : FEW_TEXTS;
    if (reading != READ && is_traced && n < left_below)
        return SNQ_LEFT_TO_COMPARATOR;
    if (reading != READ)
        snq_split_at_pivot(round, depth, words, n);
    snq_kernel(64)->sort_with_buffer(words, n, NULL, NULL);
    if (SNQ_UNLIKELY(words[n - 1] & SNQ_CUT))
        snq_place_cut_words(round, depth->agreed, words, n);
    return SNQ_SPLIT;
}
