/* The sorts that a direct finding allows without scratch: bare numbers, and any short array. */
#pragma once

#include "route/few.h"
#include "verify/probation.h"

/* Larger elements are moved sooner by following cycles. */
enum { SNQ_MAX_DIRECT_SIZE = 128 };

SNQ_INLINE bool snq_is_bare(const struct snq_call *call, const struct snq_finding *finding)
{
    return finding->summary.bytes == call->size && !finding->access.hop_bytes &&
           finding->ties != SNQ_TIES_NEED_MORE;
}

/* What the function below does if route/few.h cannot. `has_failed` says that it has tried. */
bool snq_sort_by_any_access(const struct snq_call *call, const struct snq_direct *direct,
                            bool has_failed);

/* Returns false, with the array as it was, if the rest of the route must sort it. */
SNQ_INLINE bool snq_sort_directly(const struct snq_call *call, const struct snq_direct *direct)
{
    const struct snq_finding *finding = direct->finding;
    const size_t n = call->n, size = call->size;
    const bool is_few = n <= SNQ_MAX_FEW && size <= SNQ_MAX_DIRECT_SIZE &&
                        finding->summary.bytes >= 4 && finding->access.hop_bytes % 4 == 0 &&
                        !snq_pairs_to_confirm(direct->record, n) &&
                        !atomic_load_explicit(&direct->record->sorts_to_skip, memory_order_relaxed);
    const enum snq_few_kind kind = !snq_is_bare(call, finding) ? SNQ_FEW_RECORDS
                                   : size == 8                 ? SNQ_FEW_WIDE
                                                               : SNQ_FEW_NARROW;
    return (is_few && snq_sorts_of_few[n][kind](call, direct)) ||
           snq_sort_by_any_access(call, direct, is_few);
}
