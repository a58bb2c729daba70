/* Makes a plan of the field that best explains a sample. It reads the elements' own bytes only. */
#pragma once

#include "verify/verify.h"

enum {
    /* Fields may start anywhere in this many leading bytes. */
    SNQ_SEARCHED_BYTES = 256,
    /* A field that is not the key almost never keeps the order of this many by chance. */
    SNQ_SAMPLE = 32,
    SNQ_MAX_GUESSES = 4,
};

/* The elements that must be sorted for a guess to be a small part of the work. */
SNQ_INLINE size_t snq_guess_cost(size_t size)
{
    enum { ELEMENTS_PER_BYTE = 32 };
    return ELEMENTS_PER_BYTE * snq_min(size, SNQ_SEARCHED_BYTES);
}

struct snq_guess {
    struct snq_field field; /* none if nothing explains the evidence */
    unsigned pairs_told_apart, likelihood;
};

/* What is known of the comparator's order: a few real elements, put in that order. */
struct snq_evidence {
    const struct snq_call *call;
    size_t n, count;             /* of the elements that the sample stands for, and of the sample */
    uint64_t sorted[SNQ_SAMPLE]; /* addresses */
    struct snq_guess last;
    struct snq_refutation refutations[SNQ_MAX_GUESSES]; /* of earlier guesses */
    size_t refutation_count;
};

SNQ_INLINE const char *snq_sampled(const struct snq_evidence *evidence, size_t i)
{
    return snq_at_address(evidence->sorted[i]);
}

/*
 * Samples a group, or a whole array if there are no words. The pair at `disorder_at` is among them.
 * In nearly sorted input it rules out fields that merely rise with position, such as a counter.
 */
void snq_take_sample(struct snq_evidence *evidence, const struct snq_subset *elements,
                     size_t disorder_at);

/*
 * Returns false if there is no guess, or another is unlikely to pay. Before a further call, the
 * evidence's next refutation must say how the last plan failed.
 */
bool snq_guess(struct snq_evidence *evidence, struct snq_plan *plan);

/* Greater is likelier. `span` is the distance between the sample's least and greatest ordinals. */
unsigned snq_likelihood(const struct snq_evidence *evidence, struct snq_field field, uint64_t span);
