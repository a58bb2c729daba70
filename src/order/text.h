/*
 * One round of sorting words by their texts. Each round splits a group into smaller ones, in one of
 * three ways, so that the whole sort reads little more than the bytes that tell the texts apart:
 *
 *     text.c        by the next few bytes after what all have in common; the usual way
 *     text_split.c  by how far each agrees with a pivot, where the usual way splits badly
 *     text_split.c  by comparisons, where pivots keep splitting badly too
 */
#pragma once

#include "order/read_text.h"

/* How far the texts of some words are known to agree. It starts as zeros. */
struct snq_text_depth {
    size_t agreed; /* bytes; for SNQ_STRCOLL, bytes of weights */
    size_t pivot;  /* the element that the last round measured against, plus one; or 0 */
    bool started;  /* missing texts have been set apart */
    uint8_t read;  /* further bytes that the last prefixes held, and which may hold a terminator */
    /* Rounds that left over half their words in the group that these came from. */
    uint8_t stalls;
    bool stalled_last;
};

SNQ_INLINE void snq_note_stall(struct snq_text_depth *depth)
{
    depth->stalls = (uint8_t)snq_min(depth->stalls + 1U, UINT8_MAX);
    depth->stalled_last = true;
}

struct snq_text_round {
    const struct snq_key *key;
    union snq_rules rules;
    uint64_t index_mask;
    unsigned index_bits, prefix_bits;
};

enum snq_split {
    SNQ_SPLIT,
    /* With these two, the words are in the order that they had. */
    SNQ_ALL_TIE,
    SNQ_LEFT_TO_COMPARATOR,
};

/* Gives the words new prefixes, and sorts them. */
enum snq_split snq_split_texts(const struct snq_text_round *round, struct snq_text_depth *depth,
                               uint64_t *words, size_t n);

/* What text.c calls in text_split.c and text_cut.c. */

void snq_split_at_pivot(const struct snq_text_round *round, struct snq_text_depth *depth,
                        uint64_t *words, size_t n);

/* For a group that came of that. Moves the depth on, or returns false if all its texts tie. */
bool snq_pass_pivot(const struct snq_text_round *round, struct snq_text_depth *depth,
                    const uint64_t *words, size_t n);

enum snq_split snq_split_by_comparing(const struct snq_text_round *round, size_t depth,
                                      uint64_t *words, size_t n);

/* Marks a word whose prefix was cut short by the end of a page. Such words sort last. */
#define SNQ_CUT (UINT64_C(1) << 62)

SNQ_INLINE uint64_t snq_word_for(const struct snq_text_round *round, uint64_t bytes, uint64_t index)
{
    const uint64_t flip = round->key->field.descending ? UINT64_MAX : 0;
    return (bytes ^ flip) >> (64 - round->prefix_bits) << round->index_bits | index;
}

/* Moves the marked words at the end of sorted ones to their places. */
void snq_place_cut_words(const struct snq_text_round *round, size_t depth, uint64_t *words,
                         size_t n);
