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

/* What the function below does if route/few.h cannot. */
bool snq_sort_by_any_access(const struct snq_call *call, const struct snq_direct *direct);

/* Returns false, with the array as it was, if the rest of the route must sort it. */
SNQ_INLINE bool snq_sort_directly(const struct snq_call *call, const struct snq_direct *direct)
{
    const struct snq_finding *finding = direct->finding;
    const size_t n = call->n, size = call->size;
    if (n <= SNQ_MAX_FEW && size <= SNQ_MAX_DIRECT_SIZE && finding->summary.bytes >= 4 &&
        finding->access.hop_bytes % 4 == 0 && !snq_pairs_to_confirm(direct->record, n) &&
        snq_sorts_of_few[n][snq_is_bare(call, finding) ? size / 8 : SNQ_FEW_RECORDS](call, direct))
        return true;
    return snq_sort_by_any_access(call, direct);
}
