/* What one run says of the key. */
#pragma once

#include "trace/run.h"

struct snq_finding {
    const struct snq_meeting *key; /* the meeting that decided, or null */
    int answer;
    bool descending;
    /* With a key, the steps that lead up to it; without one, all that decided the answer. */
    uint8_t step_count;
};

/* Interprets cmp(pivot, element). After an obstacle, only the run's meetings and steps count. */
struct snq_finding snq_examine(struct snq_run *run, const struct snq_comparator *comparator,
                               const char *pivot, const char *element);

/* Whether two runs on one pivot have met on the same value of it. */
SNQ_INLINE bool snq_same_key(const struct snq_meeting *a, const struct snq_meeting *b)
{
    return a->pivot == b->pivot && a->width == b->width && a->function == b->function;
}

bool snq_has_guard(const struct snq_run *run, size_t step_count);

/* The key as a field of the element, or no field if it lies elsewhere or is computed. */
struct snq_field snq_field_of(const struct snq_run *run, const struct snq_finding *finding,
                              size_t size);

/* Where a text key lies, if the element holds it or a pointer to it. Otherwise it has no base. */
struct snq_key snq_text_in_array(const struct snq_run *run, const struct snq_meeting *key,
                                 const struct snq_call *call);

/* The loads on the longest way from the element to a step. */
unsigned snq_loads_before(const struct snq_run *run, size_t step);
