/*
 * The parts of a sort's scratch, and what each step keeps in them. A line down the diagram is one
 * piece of memory over time. A step that lays the scratch out (*) loses all that was in it.
 *
 *                        head     words: 8n bytes    spare                           stack block
 *                      +--------+------------------+-------------------------------+------------+
 *  * merges            |        |                  | output of a merge             |            |
 *  * merges by address |        | addresses        | output of a merge             |            |
 *  * bare numbers      |        |                  | the input, to go back to      |            |
 *    guards alone      |        |                  |                               | lanes      |
 *  * trace             |        | fetched numbers  | texts: 8n    | lengths: 8n    |            |
 *  * order by a field  |        | words            | strays                        |            |
 *    order, fetched    |        | words            | those; or low bits and strays |            |
 *    verify            |        | words            | a group of ties being merged  |            |
 *    trace of a group  |        | words            | values: 8n   | lengths: 8n    |            |
 *    move              |        | words            | elements on their way         |            |
 *  * typed records     | a plan | words            | elements on their way         |            |
 *                      +--------+------------------+-------------------------------+------------+
 *
 * The first round of an order also lends the place of the strays to the kernel, as its buffer.
 * A text that has weights for its bytes keeps those at the end of the spare.
 * A sort by buckets keeps a part before all these, and lays out the rest again for each bucket.
 * A short sort has all its parts in the stack block, and so cannot fetch. That block also serves as
 * the spare wherever it is larger than what the heap has left.
 */
#pragma once

#include "base/call.h"

struct snq_needs {
    size_t head_size, words, best_spare, least_spare;
};

/* Each returns false for lack of memory. */
bool snq_lay_out(struct snq_scratch *scratch, struct snq_needs needs);
bool snq_lay_out_addresses(const struct snq_call *call);
bool snq_lay_out_order(const struct snq_call *call);
bool snq_lay_out_trace(const struct snq_call *call, size_t least_spare_each, size_t weights_size);

/* Returns the start of the kept part, or null. Later layouts have the rest, and no more. */
void *snq_lay_out_kept(const struct snq_call *call, bool is_fetched, size_t kept, size_t rest);

/* A spare of the array's size. Even on failure there is some spare, which the merges can use. */
SNQ_INLINE bool snq_lay_out_copy(const struct snq_call *call)
{
    struct snq_scratch *scratch = call->scratch;
    const bool fits = snq_scratch_reserve(scratch, call->n * call->size);
    scratch->spare = scratch->bytes + scratch->kept;
    scratch->spare_size = scratch->size - scratch->kept;
    return fits;
}

/* Any is null if it does not fit. */
struct snq_trace_parts {
    uint64_t *numbers, *texts, *lengths; /* by the index of an element */
    void *weights;
};

/* Within the present layout. The trace of a group must leave the words alone. */
struct snq_trace_parts snq_parts_for_trace(const struct snq_call *call, bool is_group,
                                           size_t weights_size);

/* For a short sort that has laid out nothing yet. It has SNQ_STACK_SCRATCH bytes. */
SNQ_INLINE uint64_t *snq_part_for_lanes(struct snq_scratch *scratch)
{
    return (uint64_t *)scratch->stack;
}
