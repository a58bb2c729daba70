/*
 * The search for one key of some elements. Each element that fits no variant so far gets a run of
 * its own, with the same pivot. The comparator is not called in between, so nothing can go stale.
 */
#pragma once

#include "trace/replay.h"

/* The length that a variant without a key yields. */
#define SNQ_PIVOTS_LENGTH UINT64_MAX

struct snq_search {
    const struct snq_call *call;
    struct snq_trace_summary *summary;
    struct snq_recipes *recipes;
    struct snq_run *run;
    size_t pivot;
    uint64_t pivot_length; /* for SNQ_LENGTHS */
    bool has_key, has_guard, key_is_truth, key_follows_equality, descending;
    struct snq_meeting key;
    struct snq_field field; /* if the key is one */
    struct snq_key text; /* while there is one variant, and the array shows its text; or no base */
    /* Where the run that found the key had tied before: those meetings are keys that come first. */
    uint16_t earlier_recipes[SNQ_MAX_MEETINGS - 1];
    uint8_t earlier_count;
    uint8_t yields;    /* a bit for each enum snq_yield among the variants */
    bool is_partial;   /* a variant ends at an obstacle, after a tie */
    bool has_bare_tie; /* a variant answers 0 without comparing anything */
    bool has_sought_longest;
};

enum snq_progress {
    SNQ_STUCK,
    SNQ_NEW_VARIANT,
    SNQ_NEW_KEY,     /* all elements must be fetched anew */
    SNQ_PLAIN_FIELD, /* the key is the search's field, for every element */
    SNQ_LENGTHS,     /* the variant yields the length of a text: choose the longest as the pivot */
};

/* Traces one element, and adds its variant. */
enum snq_progress snq_extend_search(struct snq_search *search, size_t index);

/* Drops the variants and the key. */
void snq_restart_search(struct snq_search *search);
