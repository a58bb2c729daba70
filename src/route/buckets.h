/*
 * An array that outgrows the cache is first split by its key into buckets that fit. Each is then
 * sorted like a short array, in the same scratch. That spares most cache misses and page faults.
 */
#pragma once

#include "base/distribute.h"
#include "trace/trace.h"

struct snq_buckets {
    uint32_t counts[SNQ_BUCKETS];
    bool is_sorted[SNQ_BUCKETS]; /* all its keys tie */
};

#ifdef SNQ_TRACER
/* Whether the array is worth splitting, if its proof allows that. */
bool snq_wants_buckets(const struct snq_call *call);

/*
 * For a request that the trace has left to the buckets. The kept part of the scratch then starts
 * with their struct. Or it returns false, with the array as it was.
 */
bool snq_fill_buckets(const struct snq_trace_request *whole);
#else
#define snq_wants_buckets(call) false
#define snq_fill_buckets(whole) false
#endif
