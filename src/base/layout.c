#include "base/layout.h"

#include "base/permute.h"

enum { WORD = sizeof(uint64_t) };

bool snq_lay_out(struct snq_scratch *scratch, struct snq_needs needs)
{
    const size_t head = snq_bytes_for(1, needs.head_size, WORD - 1) / WORD * WORD;
    const size_t fixed = snq_bytes_for(needs.words, WORD, head);
    const size_t best = snq_bytes_for(1, fixed, needs.best_spare);
    const size_t least = snq_bytes_for(1, fixed, needs.least_spare);
    if (!snq_scratch_reserve(scratch, best) && !snq_scratch_reserve(scratch, least))
        return false;
    const size_t taken = scratch->kept + fixed;
    const bool uses_stack =
        scratch->bytes != scratch->stack && scratch->size - taken < SNQ_STACK_SCRATCH;
    scratch->words = (uint64_t *)(scratch->bytes + scratch->kept + head);
    scratch->spare = uses_stack ? scratch->stack : scratch->bytes + taken;
    scratch->spare_size = uses_stack ? SNQ_STACK_SCRATCH : scratch->size - taken;
    return true;
}

/* For an order of the call's elements. */
SNQ_INLINE bool lay_out_words(const struct snq_call *call, size_t best_spare, size_t least_spare)
{
    const size_t best = snq_max(snq_permute_scratch(call->n, call->size), best_spare);
    const size_t to_move = call->size > WORD ? call->size : 0;
    return snq_lay_out(call->scratch,
                       (struct snq_needs){0, call->n, best, snq_max(least_spare, to_move)});
}

bool snq_lay_out_addresses(const struct snq_call *call)
{
    const size_t least = snq_max(call->n * WORD, call->size);
    const size_t best = snq_max(least, snq_permute_scratch(call->n, call->size));
    return snq_lay_out(call->scratch, (struct snq_needs){0, call->n, best, least});
}

bool snq_lay_out_order(const struct snq_call *call)
{
    return lay_out_words(call, snq_bytes_for(call->n, WORD, 0), 0);
}

/* Fetched keys have the larger limit of promise 6, even for elements that could be bare numbers. */
static void allow_fetching(const struct snq_call *call)
{
    struct snq_scratch *scratch = call->scratch;
    scratch->heap_limit = snq_max(scratch->heap_limit, snq_general_heap_limit(call->n, call->size));
}

void *snq_lay_out_kept(const struct snq_call *call, bool is_fetched, size_t kept, size_t rest)
{
    if (is_fetched)
        allow_fetching(call);
    kept += -kept % WORD;
    if (!snq_scratch_reserve(call->scratch, kept + rest))
        return NULL;
    call->scratch->kept = kept;
    return call->scratch->bytes;
}

bool snq_lay_out_trace(const struct snq_call *call, size_t least_spare_each, size_t weights_size)
{
    allow_fetching(call);
    return lay_out_words(call, snq_bytes_for(call->n, (size_t)2 * WORD, weights_size),
                         snq_bytes_for(call->n, least_spare_each, weights_size));
}

struct snq_trace_parts snq_parts_for_trace(const struct snq_call *call, bool is_group,
                                           size_t weights_size)
{
    const struct snq_scratch *scratch = call->scratch;
    if (scratch->spare_size < weights_size)
        return (struct snq_trace_parts){0};
    const size_t rest = scratch->spare_size - weights_size, columns = rest / WORD / call->n;
    uint64_t *const spare = (uint64_t *)scratch->spare;
    uint64_t *const texts = columns >= 1 ? spare : NULL;
    return (struct snq_trace_parts){is_group ? texts : scratch->words, texts,
                                    columns >= 2 ? spare + call->n : NULL, scratch->spare + rest};
}
