#include "trace/recall.h"

enum {
    /* Each proof that meets a misfit has taken a pass over the elements. */
    MAX_PASSES = 3,
    /* A sort this long traces whatever the debt, unless traces have failed or keep going stale. */
    ALWAYS_TRACED = 4096,
    MAX_STALE = 4,
};

const struct snq_finding *snq_last_finding(const struct snq_call *call)
{
    /* A plan is checked before it is used. A failure is acted on at once. */
    const struct snq_proof *proof = NULL;
    while ((proof = snq_proof_before(call, 0, proof)) && proof->finding.certainty < SNQ_LIKELY &&
           !snq_code_is_unchanged(proof, 0))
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

/* A direct sort has neither weights nor a collation. */
static bool suits_locale(const struct snq_finding *finding)
{
    const enum snq_text_order order = finding->summary.text_order;
    return !snq_depends_on_locale(order) || snq_order_in_locale(order) <= SNQ_STRCASECMP;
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
        if (!snq_code_is_unchanged(proof, 0))
            continue;
        if (!snq_suits_float_modes(finding) || !suits_locale(finding) ||
            call->n * call->size > finding->conditions.max_bytes)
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

enum snq_certainty snq_trace(struct snq_trace_request *request, struct snq_plan *plan)
{
    const struct snq_call *call = request->elements.call;
    const size_t n = request->elements.n;
    struct snq_fetch fetch = {request, plan, .fetches_left = (uint64_t)MAX_PASSES * n};
    struct snq_trace_summary why = {0};
    enum snq_certainty failure = SNQ_UNTRACED;
    size_t stale = 0;
    if (call->n > SNQ_MAX_GROUPED)
        return SNQ_UNTRACED;
    for (const struct snq_proof *proof = NULL;
         (proof = snq_proof_before(call, request->level, proof));) {
        const bool is_retired = snq_is_retired(proof);
        if (!snq_code_is_unchanged(proof, 0))
            continue;
        if (proof->finding.certainty < SNQ_LIKELY || is_retired) {
            failure = (enum snq_certainty)snq_max(failure, is_retired ? SNQ_NO_ORDER
                                                                      : proof->finding.certainty);
            why = proof->finding.summary;
            why.obstacle = is_retired ? SNQ_TRACE_RETIRED : why.obstacle;
            continue;
        }
        request->record = &proof->archived;
        const enum snq_certainty certainty = snq_fetch(&fetch, proof);
        if (certainty != SNQ_UNTRACED || request->summary.obstacle == SNQ_TRACE_NO_MEMORY)
            return certainty;
        stale++;
    }
    request->summary = why;
    const bool is_due = request->payers >= ALWAYS_TRACED && !failure && stale < MAX_STALE;
    /* A failure may have been due to the data, so longer sorts try again now and then. */
    if ((failure && n < SNQ_TRACE_MIN) || !snq_has_stack_to_trace(call) ||
        !(is_due || snq_save_for_trace(call, request->payers)))
        return failure;
    request->has_traced = true;
    return snq_trace_anew(&fetch);
}

enum snq_certainty snq_fetch_again(struct snq_trace_request *request, struct snq_plan *plan)
{
    return snq_fetch(&(struct snq_fetch){request, plan, .fetches_left = request->elements.n,
                                         .conditions_hold = true},
                     (const struct snq_proof *)request->record);
}
