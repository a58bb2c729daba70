/*
 * Asks the comparator whether an order is glibc's, by the rules of docs/verification.md. Unless the
 * verdict is SNQ_AGREED, the array is left in input order.
 */
#pragma once

#include "verify/conditions.h"

enum snq_verdict {
    SNQ_AGREED,
    SNQ_REFUTED,
    SNQ_UNCONFIRMED,     /* the rules cannot be met on this input, though the key may be right */
    SNQ_FEW_NANS,        /* the subtrees without them can still be sorted by the key */
    SNQ_NEEDS_POSITIONS, /* these bare numbers must be sorted as records */
    SNQ_NEEDS_KEY,       /* a further one, for a group of ties */
    /* The route gives these, before anything is verified. */
    SNQ_IN_BUCKETS,   /* the array has been split, and each part is yet to be sorted */
    SNQ_NOT_WORTH_IT, /* the merges are likely to be quicker on this input */
    SNQ_NO_ROOM,      /* smaller subtrees may fit */
};

/* Two elements that the key put in one order, and the comparator in the other. */
struct snq_refutation {
    const char *first, *second; /* as the comparator has them; null if no one pair is to blame */
    bool tied;                  /* it puts neither first */
    uint32_t confirmed;         /* the pairs that passed before */
    char numbers[2][sizeof(uint64_t)]; /* holds the two when they have no fixed slots */
};

enum { SNQ_MAX_FURTHER_KEYS = 3 };

/* What the comparator has said about the ties of one key. */
struct snq_tie_record {
    uint8_t signs, merged_signs; /* of all answers, and of those in merges */
    uint8_t failed_keys;         /* further ones */
};

/* What verification keeps from one attempt on an array to the next. */
struct snq_inquiry {
    const struct snq_call *call;
    struct snq_refutation *why;
    uint64_t merged_levels; /* the levels of merges that ties took, summed over their elements */
    bool may_write;         /* the comparator has found the array out of order */
    bool is_traced;         /* the first key is */
    bool is_proved_order; /* the comparator defines one, so its answers about neighbours suffice */
    struct snq_tie_record ties[SNQ_MAX_FURTHER_KEYS + 1];
};

/* Asks about neighbours until one pair is out of order. Only then may the array be written to. */
static inline bool snq_earn_writing(struct snq_inquiry *inquiry)
{
    const struct snq_call *call = inquiry->call;
    const char *last = call->base + (call->n - 1) * call->size;
    for (const char *at = call->base; !inquiry->may_write && at < last; at += call->size)
        inquiry->may_write = snq_ask(&call->comparator, at, at + call->size) > 0;
    return inquiry->may_write;
}

/* For bare numbers that stand in the reverse of the field's order, with the input in the spare. */
enum snq_verdict snq_verify_numbers(struct snq_inquiry *inquiry, struct snq_field field);

/* It stops counting at `enough`. */
size_t snq_count_nans(const struct snq_call *call, struct snq_field field, size_t enough);

/* The verification of ordered words. It pauses wherever a group of ties needs a further key. */
struct snq_verification {
    struct snq_inquiry *inquiry;
    struct snq_subset elements;
    unsigned level; /* the number of earlier keys, on which they all tie */
    /* Set with SNQ_NEEDS_KEY. */
    struct snq_subset group;
    uint64_t group_prefix;
    /* The rest is private. Words from `finished` on have yet to be told apart by this plan. */
    const struct snq_plan *plan;
    size_t finished;
    /* The batch: `count` pairs of neighbours from `at`. Each mask has a bit for each pair. */
    size_t at, count;
    uint64_t tied, unbroken, to_ask;
    /* To notice differences that wrap round. */
    uint64_t span;
    int64_t sum;
    int of_ends;
    bool has_kept, has_swapped; /* the input order of some pair that was asked about */
};

/* The first three members must be set. `order` is what ordered the elements by the plan. */
enum snq_verdict snq_verify_words(struct snq_verification *verification,
                                  const struct snq_plan *plan, const struct snq_rough_order *order);

/* For ordered words whose key is proved. Only their groups of ties are looked at. */
enum snq_verdict snq_verify_ties(struct snq_verification *verification,
                                 const struct snq_plan *plan);

enum snq_further_key { SNQ_SORTED_BY_IT, SNQ_IT_FAILED, SNQ_NONE_FOUND };

/* Goes on after SNQ_NEEDS_KEY. The group is merged unless a further key has sorted it. */
enum snq_verdict snq_resume_verifying(struct snq_verification *verification,
                                      enum snq_further_key result);
