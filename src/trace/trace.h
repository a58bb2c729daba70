/* Reads from a comparator's machine code where its key lies: see docs/tracing.md. */
#pragma once

#include "base/layout.h"
#include "merge/merge.h"
#include "plan/plan.h"

enum {
    /* From these lengths on, a trace saves more than it takes: see docs/benchmarks.md. */
    SNQ_TRACE_MIN = 128,
    SNQ_TRACE_GROUP_MIN = 48,
};

enum snq_obstacle {
    SNQ_TRACE_NOT_STOPPED,
    SNQ_TRACE_FOREIGN_CODE, /* outside the readable code of the loaded objects */
    SNQ_TRACE_INSTRUCTION,
    SNQ_TRACE_WRITES,      /* to memory that it finds through an element */
    SNQ_TRACE_TOO_COMPLEX, /* over a budget, or a value that cannot be followed */
    SNQ_TRACE_NO_KEY,
    SNQ_TRACE_NO_MEMORY,
};

struct snq_trace_summary {
    uintptr_t stopped_at; /* the instruction, if there was an obstacle */
    uint8_t obstacle;     /* enum snq_obstacle */
    /* The key, if there was none. */
    uint8_t text_order, number, bytes;
    uint8_t hops; /* the pointers or indices followed from the element */
    bool descending;
};

struct snq_trace_request {
    struct snq_subset elements; /* a group of ties, or a whole array without words */
    /* The trace sets the rest. */
    struct snq_trace_summary summary;
    struct snq_trace_parts parts;
    bool has_room; /* the scratch is laid out, and has those parts */
    unsigned runs;
};

#ifdef SNQ_TRACER
#define snq_can_trace() true

/*
 * Finds the first key on which the requested elements differ. It is a field of the array, or has
 * been fetched into the scratch. Fetched text must be ordered before the next call of the
 * comparator, which may free it.
 */
bool snq_trace(struct snq_trace_request *request, struct snq_plan *plan);

/* This needs little stack, and no heap. */
enum snq_habit snq_habit_of(const struct snq_call *call);
#else
#define snq_habit_of(call) SNQ_NO_HABIT
#define snq_can_trace() false
#define snq_trace(request, plan) ((void)(request), (void)(plan), false)
#endif
