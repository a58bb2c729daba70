/* The entry that snqsort_r and the preload share. */
#pragma once

#include "base/call.h"
#include "plan/field.h"
#include "trace/trace.h"

enum snq_path {
    /* The merges, and why. */
    SNQ_TOO_SHORT,
    SNQ_KEYS_OFF,
    SNQ_EASY_TO_MERGE,
    SNQ_NO_KEY,
    SNQ_KEY_FAILED, /* the key in its code does not order this data; that may be no flaw of its own
                     */
    SNQ_MANY_NANS,
    SNQ_NO_MEMORY,
    /* The quick paths. */
    SNQ_PRESORTED,
    SNQ_BY_FIELD,
    SNQ_BY_TRACE,
};

/* How a call was sorted, for the report. */
struct snq_outcome {
    enum snq_path path;
    struct snq_field field;         /* for SNQ_BY_FIELD */
    enum snq_origin origin;         /* of the key */
    bool ties_need_more;            /* than that key, if it is proved */
    bool is_verified;               /* some of the order rests on verification */
    struct snq_trace_summary trace; /* for SNQ_BY_TRACE; for SNQ_NO_KEY, where it gave up */
};

/* The route itself, for a call that has its scratch. */
void snq_sort_call(const struct snq_call *call, struct snq_outcome *outcome);

/* Sorts as qsort_r does: see entry.c. The outcome may be null. */
void snq_route(void *base, size_t n, size_t size, struct snq_comparator comparator,
               struct snq_outcome *outcome);
