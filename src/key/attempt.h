/*
 * An attempt to sort a call's array by a key. The comparator must confirm the result, under the
 * rules of docs/verification.md. Unless it does, the array is left in input order.
 */
#pragma once

#include "key/column.h"
#include "merge/merge.h"

enum snq_verdict {
    SNQ_AGREED,
    SNQ_REFUTED,
    SNQ_UNPROVEN,        /* the rules cannot be met on this input, though the key may be right */
    SNQ_NOT_WORTH_IT,    /* the merges are likely to be quicker on this input */
    SNQ_FEW_NANS,        /* the subtrees without them can still be sorted by the key */
    SNQ_NO_ROOM,         /* smaller subtrees may fit */
    SNQ_NEEDS_POSITIONS, /* within key/ alone: bare numbers must be sorted as records */
};

/* Two elements that the key put in one order, against the comparator's word. */
struct snq_refutation {
    const char *first, *second; /* as the comparator has them; null if no one pair is to blame */
    bool tied;                  /* it puts neither first */
    uint32_t confirmed;         /* the pairs that passed before */
    char numbers[2][sizeof(uint64_t)]; /* holds the two when they have no fixed slots */
};

/* Elements that a key is sought for, and memory for the values that a trace fetches. */
struct snq_key_request {
    struct snq_subset elements; /* without words for a whole array, which has no memory yet */
    unsigned level;             /* the number of keys that tie on them */
    uint64_t *spare;
    size_t spare_count;
    uint64_t *numbers; /* where numbers go: the spare, or a whole array's words */
    unsigned runs;     /* that the trace has taken */
};

enum {
    SNQ_MAX_FURTHER_KEYS = 3,
    /* Where the limit on scratch allows, the spare has this many more words, to find those keys in.
     */
    SNQ_FINDING_WORDS = 304,
};

/* What the comparator has said about ties at one level of keys. */
struct snq_tie_record {
    uint8_t signs, merged_signs; /* of all answers, and of those in merges */
    uint8_t failed_keys;         /* further ones */
};

struct snq_attempt {
    const struct snq_call *call;
    bool may_write; /* the comparator has found the array out of order */
    bool is_traced; /* the comparator's code shows that it compares this first key whole */
    struct snq_refutation *why;
    /* For each element in a group of ties, the levels of merges that the key has not saved. */
    uint64_t merged_levels;
    /* Finds a key for a group of ties. */
    bool (*find_further_key)(struct snq_attempt *attempt, const struct snq_key_request *request,
                             struct snq_column *key);
    /* The field that has served other groups at each level, or none. */
    struct snq_field further[SNQ_MAX_FURTHER_KEYS];
    struct snq_tie_record ties[SNQ_MAX_FURTHER_KEYS + 1];
};

/* Subtrees repay their merges while this many elements lie between one NaN and the next. */
enum { SNQ_ELEMENTS_PER_NAN = 256 };

/* It stops at `enough`. */
size_t snq_count_nans(const struct snq_call *call, struct snq_field field, size_t enough);

enum snq_verdict snq_try_field(struct snq_attempt *attempt, struct snq_field field);

/* Reserves scratch for the order and for two fetched words an element, and sets the spare. */
bool snq_reserve_for_fetching(struct snq_key_request *request);

/* For values in that spare. */
enum snq_verdict snq_try_fetched(struct snq_attempt *attempt, const struct snq_column *key);

/* A shorter part of an array could too easily be the one stretch in which a flaw does not show. */
enum { SNQ_VERIFIED_PART_MIN = 512 };

/*
 * The leading run, as far as its answers are strict. `disorder_at` may become a pair that
 * breaks it. With `whole_only`, a look at the last few pairs may end the scan before it starts.
 */
struct snq_leading_run snq_find_leading_run(struct snq_attempt *attempt, bool whole_only,
                                            size_t *disorder_at);
