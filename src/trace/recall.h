/* Finds remembered proofs, and checks that their code is still what was traced. */
#pragma once

#include "trace/fetch.h"
#include "trace/replay.h"

SNQ_INLINE const struct snq_proof *snq_proof_before(const struct snq_call *call, unsigned level,
                                                    const struct snq_proof *newer)
{
    return (const struct snq_proof *)snq_archived_for(call, level, newer ? &newer->archived : NULL);
}

/* Otherwise it must trace before it has scratch, for the sake of later sorts. */
SNQ_INLINE bool snq_has_stack_to_trace(const struct snq_call *call)
{
    return snq_may_use_heap(call->n, call->size);
}

/* trace.c. Proves for the sake of later sorts. It returns false, so that it can be a tail call. */
bool snq_trace_ahead(const struct snq_call *call);

/* trace.c. For a request that no remembered proof has served. */
enum snq_certainty snq_trace_anew(struct snq_fetch *fetch);

SNQ_INLINE bool snq_is_retired(const struct snq_proof *proof)
{
    return atomic_load_explicit(&proof->archived.is_retired, memory_order_relaxed);
}

/* Goes on from `proof`, which may be null. */
bool snq_search_direct(const struct snq_call *call, const struct snq_proof *proof,
                       struct snq_direct *direct);

/* Returns false if there is no direct finding. A short sort may then trace one for later sorts. */
SNQ_INLINE bool snq_find_direct(const struct snq_call *call, struct snq_direct *direct)
{
    const struct snq_proof *proof = snq_proof_before(call, 0, NULL);
    enum { MIN_TEXTS = 6 }; /* fewer are merged sooner */
    if (proof &&
        (proof->finding.is_direct ? proof->finding.summary.text_order && call->n < MIN_TEXTS
                                  : !proof->archived.older))
        return false;
    if (!proof || !proof->needs_only_code || snq_is_retired(proof) ||
        !snq_words_are_unchanged(proof, 0, proof->watched_count) ||
        (proof->finding.conditions.needs_plain_modes && !snq_float_modes_are_plain(false)))
        return snq_search_direct(call, proof, direct);
    *direct = (struct snq_direct){&proof->archived, &proof->finding, 0};
    return true;
}
