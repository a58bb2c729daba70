/*
 * Runs a proof's recipes on other elements. Each element gets loads that the comparator would make
 * on the witness and it, in their order, and none beyond a guard that it fails.
 */
#pragma once

#include "trace/evaluate.h"
#include "trace/proof.h"

enum {
    SNQ_LANES = 32, /* elements at a time, so that their cache misses overlap */
    SNQ_MAX_WRITTEN = 4,
};

/* The elements that have passed every guard so far, and their results. */
struct snq_lanes {
    uint64_t *results; /* `width` for each place */
    size_t width;      /* up to SNQ_LANES */
    uint32_t indices[SNQ_LANES];
    size_t count;
    unsigned places_used;
    uint32_t *dropped; /* where the next one to fail goes */
};

SNQ_INLINE uint64_t *snq_results_at(const struct snq_lanes *lanes, size_t place)
{
    return lanes->results + place * lanes->width;
}

/* They are compared in the order of execution: code that matches leads only to mapped memory. */
SNQ_INLINE bool snq_words_are_unchanged(const struct snq_proof *proof, size_t first, size_t count)
{
    const struct snq_watched *word = snq_watched_of(proof) + first;
    for (const struct snq_watched *end = word + count; word < end; word++)
        if (snq_load_host(word->address, sizeof word->bits) != word->bits)
            return false;
    return true;
}

/* Whether one of the proof's segments is still loaded, readable, and as it was traced. */
bool snq_code_is_unchanged(const struct snq_proof *proof, unsigned segment);

/* What holds for one whole sort. */
struct snq_replay {
    const struct snq_proof *proof;
    const struct snq_call *call;
    uint64_t witnessed[SNQ_MAX_WITNESSED];
    /* Where the comparator stores. A replay would find stale values there. */
    uint64_t written[SNQ_MAX_WRITTEN];
    size_t written_count;
};

/* Any step that yields a value, but for those that tell the lanes apart. */
uint64_t snq_result_of(const struct snq_replay *replay, const struct snq_step *step, uint64_t left,
                       uint64_t right, uint64_t length);

/* For a preamble that needs no elements. Returns whether its facts hold, and what it yields. */
bool snq_replay_facts(struct snq_replay *replay, uint64_t *yielded);

/* For any other. Returns whether two of those elements pass it. Their indices are overwritten. */
bool snq_replay_preamble(struct snq_replay *replay, struct snq_lanes *lanes, uint32_t *indices,
                         size_t count);

/* The elements that fit end up in the lanes. The others are left at the front of `indices`. */
void snq_replay(struct snq_replay *replay, const struct snq_recipe *recipe, struct snq_lanes *lanes,
                uint32_t *indices, size_t count);
