/* Applies a proof to the elements of a request: checks that it holds, and fetches their keys. */
#pragma once

#include "trace/library.h"
#include "trace/proof.h"

struct snq_fetch {
    struct snq_trace_request *request;
    struct snq_plan *plan;
    /* Elements that are likely to pass the preamble, or null. */
    const char *const *examples;
    size_t example_count;
    uint64_t fetches_left; /* for all proofs that the request tries */
    bool conditions_hold;  /* for an array that these elements are part of */
    const char *misfit;    /* set to an element that fits no class, if there is one */
};

/* Returns SNQ_UNTRACED if it does not apply. The code must be known to be unchanged. */
enum snq_certainty snq_fetch(struct snq_fetch *fetch, const struct snq_proof *proof);

/* Whether the thread's floating-point modes let a certain finding stand. */
SNQ_INLINE bool snq_suits_float_modes(const struct snq_finding *finding)
{
    return !finding->conditions.needs_plain_modes ||
           snq_float_modes_are_plain(finding->conditions.uses_extended);
}
