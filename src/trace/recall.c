#include "trace/recall.h"

#include "trace/fetch.h"
#include "trace/replay.h"

const struct snq_finding *snq_last_finding(const struct snq_call *call)
{
    /* A plan is checked before it is used. A failure is acted on at once. */
    const struct snq_proof *proof = NULL;
    while ((proof = snq_proof_before(call, 0, proof)) && proof->finding.certainty < SNQ_LIKELY &&
           !snq_code_is_unchanged(proof, true))
        ;
    return proof ? &proof->finding : NULL;
}

static SNQ_NOINLINE bool facts_hold(const struct snq_call *call, const struct snq_proof *proof,
                                    uint64_t *table)
{
    struct snq_replay replay;
    replay.proof = proof;
    replay.call = call;
    return snq_replay_facts(&replay, table);
}

bool snq_search_direct(const struct snq_call *call, const struct snq_proof *proof,
                       struct snq_direct *direct)
{
    bool is_final = false;
    for (; proof; proof = snq_proof_before(call, 0, proof)) {
        const struct snq_finding *finding = &proof->finding;
        if (!finding->is_direct || snq_is_retired(proof)) {
            is_final = true;
            continue;
        }
        *direct = (struct snq_direct){&proof->archived, finding, 0};
        if (!snq_code_is_unchanged(proof, true))
            continue;
        if (snq_obstacle_in_thread(finding) || call->n * call->size > finding->conditions.max_bytes)
            return false;
        if (proof->preamble.step_count == 0 || facts_hold(call, proof, &direct->table))
            return true;
    }
    /* A longer sort gets its trace on the route, where it can use any kind of plan. */
    if (!is_final && (call->n < SNQ_TRACE_MIN || !snq_has_stack_to_trace(call)) &&
        snq_save_for_trace(call, call->n))
        return snq_trace_ahead(call);
    return false;
}
