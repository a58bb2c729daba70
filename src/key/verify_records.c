/*
 * Walks along the ordered words, a batch of neighbours at a time. First the groups of ties that
 * touch the batch are settled. Then the comparator must agree wherever one group meets the next.
 */
#include "key/proof.h"

/* Sets bit i if words i and i + 1 tie. */
SNQ_INLINE uint64_t tied_pairs(uint64_t index_mask, const uint64_t *words, size_t count)
{
    /* Most batches have none, and this loop vectorises. */
    uint64_t borrow = 0;
    for (size_t i = 0; i < count; i++)
        borrow |= (words[i] ^ words[i + 1]) - index_mask - 1;
    uint64_t tied = 0;
    for (size_t i = borrow >> 63 ? count : 0; i-- > 0;)
        tied += tied + snq_same_prefix(index_mask, words[i], words[i + 1]);
    return tied;
}

/* The records two batches ahead, and what those one batch ahead may point to. */
SNQ_INLINE void prefetch(const struct snq_proof *proof, const uint64_t *words, size_t count)
{
    if (!proof->prefetch || (size_t)(proof->words_end - words) < (size_t)3 * SNQ_BATCH)
        return;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(snq_record_at(proof, words[i + (size_t)2 * SNQ_BATCH]));
    for (size_t i = 0; i < count && proof->prefetch_targets; i++) {
        const uint64_t target =
            snq_load_native(snq_record_at(proof, words[i + SNQ_BATCH]), sizeof(void *));
        __builtin_prefetch(snq_at_address(target));
    }
}

/*
 * The pairs of a batch. The last bit of `tied` looks ahead: a group that goes on there is left for
 * the next batch, together with the pair before it.
 */
SNQ_INLINE size_t pairs_in_batch(uint64_t tied, size_t remaining)
{
    if (remaining < SNQ_BATCH)
        return remaining;
    return snq_max(snq_bit_width(~tied), 1) - 1;
}

/* `rough` is the ordering whose groups are yet to be finished, or null. */
static enum snq_verdict confirm(const struct snq_proof *proof, const struct snq_ordering *rough,
                                uint64_t *words, size_t n, unsigned level, int64_t *sum)
{
    const uint64_t mask = proof->index_mask;
    for (size_t at = 0, finished = rough ? 0 : n, count; at + 1 < n; at += count) {
        const size_t seen = snq_min(n - 1 - at, SNQ_BATCH);
        uint64_t tied = tied_pairs(mask, words + at, seen);
        if (tied && finished <= at + seen) {
            const size_t from = snq_max(finished, at);
            finished = snq_group_end(mask, words, at + seen, n);
            if (snq_finish_order(rough, words, from, finished))
                tied = tied_pairs(mask, words + at, seen);
        }
        count = pairs_in_batch(tied, n - 1 - at);
        uint64_t pairs = ~tied & snq_low_bits(count);
        enum snq_verdict verdict = SNQ_AGREED;
        prefetch(proof, words + at, count);
        if (tied & snq_low_bits(count))
            verdict = snq_settle_groups(proof, words + at, tied & snq_low_bits(count), level);
        /* A group that fills the batch, from its first or its second word, is settled alone. */
        if (count == 0) {
            pairs = ~tied & 1;
            count = snq_group_end(mask, words, at + 1, n) - 1 - at;
            verdict = snq_settle_group(proof, words + at + pairs, count + 1 - (size_t)pairs, level);
        }
        if (verdict != SNQ_AGREED)
            return verdict;
        if (!snq_neighbours_agree(proof, words + at, pairs, sum)) {
            proof->attempt->why->confirmed = (uint32_t)at;
            return SNQ_REFUTED;
        }
    }
    return SNQ_AGREED;
}

static SNQ_NOINLINE struct snq_rough_order order(const struct snq_proof *proof,
                                                 const struct snq_ordering *ordering,
                                                 uint64_t *words, size_t n, unsigned level)
{
    const struct snq_column *key = ordering->columns;
    struct snq_rough_order result = {.is_exact = true};
    if (key->text.order != SNQ_NOT_TEXT) {
        (level ? snq_order_some : snq_order_all)(ordering, words, n);
    } else if (level > 0) {
        snq_order_some(ordering, words, n);
        const struct snq_reader reader = snq_reader_for(key->field);
        result.range.least = snq_key(&reader, snq_row(key, words[0] & proof->index_mask));
        result.range.greatest = snq_key(&reader, snq_row(key, words[n - 1] & proof->index_mask));
    } else if (key->base == (const char *)words) {
        result.range = snq_order_in_place(ordering, words, n, (uint32_t *)proof->spare);
    } else {
        result = snq_order_roughly(ordering, words, n);
    }
    return result;
}

enum snq_verdict snq_sort_by_key(const struct snq_proof *proof, const struct snq_column *key,
                                 uint64_t *words, size_t n, unsigned level)
{
    const struct snq_input_ends input = {snq_record_at(proof, level ? words[0] : 0),
                                         snq_record_at(proof, level ? words[n - 1] : n - 1)};
    const struct snq_ordering ordering = {key, 1, proof->index_mask};
    const struct snq_rough_order ordered = order(proof, &ordering, words, n, level);
    const struct snq_key_range range = ordered.range;
    const bool is_float = key->field.number == SNQ_FLOAT;
    const uint64_t span =
        is_float || key->field.encoding != SNQ_NATIVE ? 0 : range.greatest - range.least;
    size_t nans = 0;
    if (is_float && range.greatest == snq_reader_for(key->field).nan_key)
        while (nans < n && snq_same_prefix(proof->index_mask, words[n - 1], words[n - 1 - nans]))
            nans++;
    /* Most comparators give a NaN one answer whatever it meets, which its neighbours may suit. */
    const bool is_fetched = !snq_is_field(key, proof->base);
    /* Each subtree would fetch and order its keys before it saw a NaN, so fewer are allowed. */
    if (nans > 0)
        return snq_verdict_on_nans(
            is_fetched ? snq_bytes_for(nans, snq_bytes_for(nans, nans, 0), 0) : nans, n);
    /* Ties need a real key. A field on which all records agree is no sign of one. */
    if (snq_same_prefix(proof->index_mask, words[0], words[n - 1]) && (level > 0 || !is_fetched))
        return SNQ_REFUTED;
    struct snq_magnitudes answers = {0};
    if (!snq_far_pairs_agree(proof, words, n, input, &answers.of_ends))
        return SNQ_REFUTED;
    const enum snq_verdict verdict =
        confirm(proof, ordered.is_exact ? NULL : &ordering, words, n, level, &answers.sum);
    return verdict == SNQ_AGREED && snq_answers_wrap(answers, span) ? SNQ_REFUTED : verdict;
}
