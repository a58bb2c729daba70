/* Records whose keys tie may still differ for the comparator: by a further key, or by anything. */
#include "base/move.h"
#include "typed/kernel.h"
#include "verify/rules.h"

enum {
    /* Up to this many ties are merged sooner than sorted by a further key. */
    ALWAYS_MERGED = 16,
    MAX_FAILED_KEYS = 3,
    /* Merging an unordered group of over this share of a long array is slower than the merges. */
    MERGED_SHARE = 16,
    LONG_GROUP = 64,
    LONG_ARRAY = 4096,
    /* A guess is tested only where one group meets the next, so it must have many groups. */
    GUESSED_SHARE = 64,
};

SNQ_INLINE bool has_several(unsigned signs)
{
    return signs & (signs - 1);
}

SNQ_INLINE int answer_about(const struct snq_subset *group, size_t earlier, size_t later)
{
    return snq_ask(&group->call->comparator, snq_element_of(group, group->words[earlier]),
                   snq_element_of(group, group->words[later]));
}

/* If distant pairs get answers of one sign, the group's merges are likely to be cheap. */
static bool seems_orderly(const struct snq_subset *group)
{
    const struct snq_distant_pairs far = snq_distant_pairs_of(group->n);
    unsigned signs = 0;
    for (size_t i = 0; i < far.count && !has_several(signs); i++)
        signs |=
            snq_sign_of(answer_about(group, snq_distant_first(far, i), snq_distant_second(far, i)));
    return !has_several(signs);
}

SNQ_INLINE bool are_identical(const char *a, const char *b, size_t size)
{
    /* Large records do not move, so a comparator can tell them apart by address. */
    return size >= 8 ? size <= SNQ_MAX_MOVED_SIZE && snq_same_bytes(a, b, size)
                     : size == 4 && snq_load_native(a, 4) == snq_load_native(b, 4);
}

/*
 * Neighbours show that a group may keep its order if they are identical, or if the comparator is
 * proved to define an order. It is asked in either case, since it may be looking for duplicates.
 */
static bool keeps_its_order(const struct snq_verification *v)
{
    enum { PREFETCH_DISTANCE = 16 };
    const struct snq_subset group = v->group;
    const struct snq_call call = *group.call;
    const bool is_order = v->inquiry->is_proved_order;
    for (size_t i = 1; i < group.n; i++) {
        __builtin_prefetch(
            snq_element_of(&group, group.words[snq_min(i + PREFETCH_DISTANCE, group.n - 1)]));
        const char *a = snq_element_of(&group, group.words[i - 1]);
        const char *b = snq_element_of(&group, group.words[i]);
        if (!(is_order || are_identical(a, b, call.size)) ||
            (snq_ask(&call.comparator, a, b) > 0 && is_order))
            return false;
    }
    return true;
}

static enum snq_verdict note_merges(const struct snq_verification *v, unsigned signs)
{
    struct snq_tie_record *record = &v->inquiry->ties[v->level];
    record->signs |= (uint8_t)signs;
    record->merged_signs |= (uint8_t)signs;
    /* A guess may be only the leading bits of a key that has a tolerance. Then some of its ties
     * get 0 and others do not. A traced first key is known to be whole. */
    const bool may_be_tolerance =
        (record->merged_signs & SNQ_ZERO) && has_several(record->merged_signs);
    const bool is_whole =
        v->plan->key.origin == SNQ_PROVED || (v->level == 0 && v->inquiry->is_traced);
    return may_be_tolerance && !is_whole ? SNQ_REFUTED : SNQ_AGREED;
}

static enum snq_verdict merge_group(const struct snq_verification *v)
{
    const size_t n = v->group.n, all = v->group.call->n;
    const size_t share = !v->inquiry->is_traced ? GUESSED_SHARE
                         : all >= LONG_ARRAY    ? MERGED_SHARE
                                                : 2;
    if (n >= LONG_GROUP && n > all / share && !seems_orderly(&v->group))
        return SNQ_UNCONFIRMED;
    v->inquiry->merged_levels += (uint64_t)n * (snq_bit_width(n) - 1);
    const struct snq_scratch *scratch = v->group.call->scratch;
    const unsigned signs = snq_merge_subset(&v->group, (uint64_t *)scratch->spare,
                                            scratch->spare_size / sizeof(uint64_t));
    /* The keys of an unfinished group differ, so its answers say nothing about ties. */
    return !signs                                 ? SNQ_UNCONFIRMED
           : snq_is_unfinished(v->group.words[0]) ? SNQ_AGREED
                                                  : note_merges(v, signs);
}

enum snq_verdict snq_break_ties(struct snq_verification *v)
{
    struct snq_tie_record *record = &v->inquiry->ties[v->level];
    if (v->group.n <= ALWAYS_MERGED || snq_is_unfinished(v->group.words[0]))
        return merge_group(v);
    if (keeps_its_order(v))
        return SNQ_AGREED;
    v->group_prefix = v->group.words[0] & ~v->group.index_mask;
    const bool may_have_key = v->plan->key.origin == SNQ_PROVED || has_several(record->signs) ||
                              (v->group.n >= LONG_GROUP && !seems_orderly(&v->group));
    return may_have_key && v->level < SNQ_MAX_FURTHER_KEYS && record->failed_keys < MAX_FAILED_KEYS
               ? SNQ_NEEDS_KEY
               : merge_group(v);
}

enum snq_verdict snq_finish_ties(struct snq_verification *v, enum snq_further_key result)
{
    /* The further key has given the words prefixes of its own. Here they are one group again. */
    const struct snq_subset group = v->group;
    const uint64_t prefix = v->group_prefix;
    for (size_t i = 0; i < group.n && result != SNQ_NONE_FOUND; i++)
        group.words[i] = prefix | (group.words[i] & group.index_mask);
    if (result == SNQ_IT_FAILED) {
        v->inquiry->ties[v->level].failed_keys++;
        v->inquiry->ties[v->level + 1] = (struct snq_tie_record){0};
        v->inquiry->why->first = NULL;
        snq_kernel(64)->sort_with_buffer(group.words, group.n, NULL,
                                         NULL); /* back to input order */
    }
    return result == SNQ_SORTED_BY_IT ? SNQ_AGREED : merge_group(v);
}

/* The same as keeps_its_order, for the identical records of several short groups. */
static SNQ_NOINLINE bool are_all_identical(const struct snq_subset *batch, uint64_t tied)
{
    const struct snq_call call = *batch->call;
    for (; tied; tied &= tied - 1) {
        const uint64_t *pair = batch->words + __builtin_ctzll(tied);
        const char *a = snq_element_of(batch, pair[0]), *b = snq_element_of(batch, pair[1]);
        if (!are_identical(a, b, call.size))
            break;
        snq_ask(&call.comparator, a, b);
    }
    return tied == 0;
}

enum snq_verdict snq_screen_ties(struct snq_verification *v)
{
    const struct snq_subset batch = {v->elements.call, v->elements.index_mask,
                                     v->elements.words + v->at, snq_bit_width(v->tied) + 1};
    if (are_all_identical(&batch, v->tied))
        return SNQ_AGREED;
    /* Most ties stay in input order, which is quicker to check than to merge. That is no longer
     * likely once one has changed places, and no quicker if the groups are only pairs. */
    v->unbroken = v->tied;
    if ((v->inquiry->ties[v->level].signs & SNQ_POSITIVE) || !(v->tied & v->tied >> 1) ||
        snq_any_unfinished(&batch))
        return SNQ_AGREED;
    unsigned signs = 0;
    v->unbroken = snq_find_disorder(&batch, v->tied, &signs);
    return note_merges(v, signs);
}
