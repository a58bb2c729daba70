/* Records whose keys tie may still differ for the comparator: by a further key, or by anything. */
#include "base/move.h"
#include "key/proof.h"
#include "typed/kernel.h"

enum {
    /* Up to this many ties are merged sooner than sorted by a further key. */
    ALWAYS_MERGED = 16,
    /* In fewer ties than this, a flaw could too easily miss all neighbours and distant pairs. */
    TREND_MIN = 64,
    MAX_FAILED_KEYS = 3,
    /* Merging a group of over this share of a long array is slower than merging the array. */
    MERGED_SHARE = 16,
    LONG_ARRAY = 4096,
    /* A guess is tested where its groups meet, so there must be many such places. */
    GUESSED_SHARE = 64,
};

static void set_prefix(const struct snq_proof *proof, uint64_t *words, size_t n, uint64_t prefix)
{
    for (size_t i = 0; i < n; i++)
        words[i] = prefix | (words[i] & proof->index_mask);
}

/* On failure the words are back in input order. */
static SNQ_NOINLINE bool sort_by_further_key(const struct snq_proof *proof,
                                             const struct snq_subset *group, unsigned level)
{
    struct snq_attempt *attempt = proof->attempt;
    const struct snq_key_request request = {
        *group, level + 1, proof->spare, proof->spare_count, proof->spare, 0};
    const uint64_t prefix = group->words[0] & ~proof->index_mask;
    struct snq_column key;
    if (level >= SNQ_MAX_FURTHER_KEYS || attempt->ties[level].failed_keys >= MAX_FAILED_KEYS ||
        !attempt->find_further_key(attempt, &request, &key))
        return false;
    const bool sorted =
        snq_sort_by_key(proof, &key, group->words, group->n, level + 1) == SNQ_AGREED;
    set_prefix(proof, group->words, group->n, prefix);
    if (!sorted) {
        attempt->further[level].bytes = 0;
        attempt->ties[level].failed_keys++;
        attempt->ties[level + 1] = (struct snq_tie_record){0};
        attempt->why->first = NULL;
        snq_kernel(64)->sort(group->words, group->n, NULL);
    }
    return sorted;
}

SNQ_INLINE bool has_several(unsigned signs)
{
    return signs & (signs - 1);
}

/* A long group keeps its order, or is reversed, if it answers as all ties have so far. */
static bool follows_trend(struct snq_tie_record *record, const struct snq_subset *group)
{
    if (has_several(record->signs) || group->n < TREND_MIN)
        return false;
    record->signs |= (uint8_t)snq_trend_of_group(group);
    if (record->signs == SNQ_POSITIVE)
        snq_reverse((char *)group->words, group->n, sizeof *group->words);
    return !has_several(record->signs);
}

static bool is_too_long_to_merge(const struct snq_attempt *attempt, size_t n)
{
    const size_t all = attempt->call->n;
    return n >= TREND_MIN && (attempt->is_traced ? n > all / (all >= LONG_ARRAY ? MERGED_SHARE : 2)
                                                 : n > all / GUESSED_SHARE);
}

static enum snq_verdict note_merges(struct snq_attempt *attempt, unsigned level, unsigned signs)
{
    struct snq_tie_record *record = &attempt->ties[level];
    record->signs |= (uint8_t)signs;
    record->merged_signs |= (uint8_t)signs;
    /* Zeros among other answers are what a tolerance gives within the leading bits of its key. */
    const bool may_be_tolerance =
        (record->merged_signs & SNQ_ZERO) && has_several(record->merged_signs);
    return may_be_tolerance && (level > 0 || !attempt->is_traced) ? SNQ_REFUTED : SNQ_AGREED;
}

enum snq_verdict snq_settle_group(const struct snq_proof *proof, uint64_t *words, size_t n,
                                  unsigned level)
{
    struct snq_attempt *attempt = proof->attempt;
    struct snq_tie_record *record = &attempt->ties[level];
    const struct snq_subset group = {attempt->call, proof->index_mask, words, n};
    /* The keys of an unfinished group differ, so its answers say nothing about ties. */
    const bool ties = !snq_is_unfinished(words[0]);
    if (n > ALWAYS_MERGED && ties &&
        (follows_trend(record, &group) ||
         (has_several(record->signs) && sort_by_further_key(proof, &group, level))))
        return SNQ_AGREED;
    if (is_too_long_to_merge(attempt, n))
        return SNQ_UNPROVEN;
    attempt->merged_levels += (uint64_t)n * (snq_bit_width(n) - 1);
    const unsigned signs = snq_merge_subset(&group, proof->spare, proof->spare_count);
    return !signs ? SNQ_UNPROVEN : ties ? note_merges(attempt, level, signs) : SNQ_AGREED;
}

SNQ_INLINE bool same_bytes(const char *a, const char *b, size_t size)
{
    if (size < sizeof(uint64_t))
        return size == 4 && snq_load_native(a, 4) == snq_load_native(b, 4);
    uint64_t difference = snq_load_native(a + size - 8, 8) ^ snq_load_native(b + size - 8, 8);
    for (size_t at = 0; at + 8 < size; at += 8)
        difference |= snq_load_native(a + at, 8) ^ snq_load_native(b + at, 8);
    return difference == 0;
}

/*
 * The order of identical records cannot show, unless they are large and known by their address.
 * A comparator may want to see duplicates all the same.
 */
static SNQ_NOINLINE bool are_all_identical(const struct snq_proof *proof, const uint64_t *words,
                                           uint64_t tied)
{
    for (; tied && proof->size <= SNQ_MAX_MOVED_SIZE; tied &= tied - 1) {
        const uint64_t *pair = words + __builtin_ctzll(tied);
        const char *a = snq_record_at(proof, pair[0]), *b = snq_record_at(proof, pair[1]);
        if (!same_bytes(a, b, proof->size))
            break;
        snq_ask(&proof->comparator, a, b);
    }
    return tied == 0;
}

/* Settles each group that has a bit in `marks`. */
static enum snq_verdict settle_marked(const struct snq_proof *proof, uint64_t *words, uint64_t tied,
                                      uint64_t marks, unsigned level)
{
    while (marks) {
        const uint64_t before_mark = (marks & -marks) - 1;
        const size_t start = snq_bit_width(~tied & before_mark);
        const size_t last = (size_t)__builtin_ctzll(~tied & ~before_mark);
        const enum snq_verdict verdict =
            snq_settle_group(proof, words + start, last + 1 - start, level);
        if (verdict != SNQ_AGREED)
            return verdict;
        marks &= ~snq_low_bits(last);
    }
    return SNQ_AGREED;
}

static bool any_unfinished(const uint64_t *words, size_t count)
{
    uint64_t both = 0;
    for (size_t i = 0; i < count; i++)
        both |= words[i] & words[i] << 1;
    return both & SNQ_LABEL;
}

enum snq_verdict snq_settle_groups(const struct snq_proof *proof, uint64_t *words, uint64_t tied,
                                   unsigned level)
{
    if (are_all_identical(proof, words, tied))
        return SNQ_AGREED;
    /* Most ties stay in input order, until the comparator has shown otherwise. */
    if ((proof->attempt->ties[level].signs & SNQ_POSITIVE) || !(tied & tied >> 1) ||
        any_unfinished(words, snq_bit_width(tied)))
        return settle_marked(proof, words, tied, tied, level);
    const struct snq_subset groups = {proof->attempt->call, proof->index_mask, words,
                                      snq_bit_width(tied) + 1};
    unsigned signs = 0;
    const uint64_t disorder = snq_find_disorder(&groups, tied, &signs);
    const enum snq_verdict verdict = note_merges(proof->attempt, level, signs);
    return verdict == SNQ_AGREED ? settle_marked(proof, words, tied, disorder, level) : verdict;
}
