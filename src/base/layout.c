#include "base/layout.h"

#include "base/permute.h"

enum { WORD = sizeof(uint64_t) };

bool snq_lay_out(struct snq_scratch *scratch, struct snq_needs needs)
{
    const size_t extra = needs.welcome_extra;
    const size_t head = snq_bytes_for(1, needs.head_size, WORD - 1) / WORD * WORD;
    const size_t fixed = snq_bytes_for(needs.words, WORD, head);
    const size_t best = snq_bytes_for(1, fixed, needs.best_spare);
    const size_t least = snq_bytes_for(1, fixed, needs.least_spare);
    if (!(extra && snq_scratch_reserve(scratch, snq_bytes_for(1, best, extra))) &&
        !snq_scratch_reserve(scratch, best) &&
        !(extra && snq_scratch_reserve(scratch, snq_bytes_for(1, least, extra))) &&
        !snq_scratch_reserve(scratch, least))
        return false;
    const bool uses_stack =
        scratch->bytes != scratch->stack && scratch->size - fixed < SNQ_STACK_SCRATCH;
    scratch->words = (uint64_t *)(scratch->bytes + head);
    scratch->spare = uses_stack ? scratch->stack : scratch->bytes + fixed;
    scratch->spare_size = uses_stack ? SNQ_STACK_SCRATCH : scratch->size - fixed;
    return true;
}

/* For an order of the call's elements. A long one gets a workspace too, where the limit allows. */
SNQ_INLINE bool lay_out_words(const struct snq_call *call, size_t spare_words, size_t least_spare)
{
    const size_t best =
        snq_max(snq_permute_scratch(call->n, call->size), snq_bytes_for(spare_words, WORD, 0));
    const size_t extra = call->n >= SNQ_WORKSPACE_WORDS ? (size_t)SNQ_WORKSPACE_WORDS * WORD : 0;
    return snq_lay_out(call->scratch,
                       (struct snq_needs){0, call->n, best, snq_min(least_spare, best), extra});
}

bool snq_lay_out_addresses(const struct snq_call *call)
{
    const size_t least = snq_max(call->n * WORD, call->size);
    const size_t best = snq_max(least, snq_permute_scratch(call->n, call->size));
    return snq_lay_out(call->scratch, (struct snq_needs){0, call->n, best, least, 0});
}

bool snq_lay_out_order(const struct snq_call *call)
{
    return lay_out_words(call, call->n, call->size > WORD ? call->size : 0);
}

/* Fetched keys have the larger limit of promise 6, even for elements that could be bare numbers. */
bool snq_lay_out_trace(const struct snq_call *call)
{
    struct snq_scratch *scratch = call->scratch;
    scratch->heap_limit = snq_max(scratch->heap_limit, snq_general_heap_limit(call->n, call->size));
    return lay_out_words(call, 2 * call->n, SIZE_MAX);
}

struct snq_trace_parts snq_parts_for_trace(const struct snq_call *call, bool is_group)
{
    const struct snq_scratch *scratch = call->scratch;
    uint64_t *const spare = (uint64_t *)scratch->spare;
    size_t count = scratch->spare == scratch->stack ? 0 : scratch->spare_size / WORD;
    const bool has_workspace = is_group && count >= call->n + SNQ_WORKSPACE_WORDS;
    count -= has_workspace ? SNQ_WORKSPACE_WORDS : 0;
    uint64_t *const texts = count >= call->n ? spare : NULL;
    return (struct snq_trace_parts){is_group ? texts : scratch->words, texts,
                                    count / 2 >= call->n ? spare + call->n : NULL,
                                    has_workspace ? spare + count : NULL};
}
