/*
 * The one place that chooses how a call is sorted.
 *
 *             +- remembered -+                        +- proved ---------+
 * qsort -> plan: traced -----+-> fetch the keys, -> order                +-> move once
 *             +- guessed ----+   and check them       +- verify: agreed -+
 *             |                        |                   | objection
 *             +- none -----------------+-------------------+---------------> glibc's merges
 *
 * entry.c has tried the proofs that need no scratch. route/attempt.c orders, verifies and moves.
 * route/budget.c says which steps an array can pay for.
 * The outcome is for the report: it is written here, and never read.
 */
#include "route.h"

#include "base/move.h"
#include "guess/guess.h"
#include "route/attempt.h"
#include "route/buckets.h"

struct route {
    struct snq_attempts attempts;
    const struct snq_call *call;
    struct snq_outcome *outcome;
    size_t disorder_at;
    struct snq_field field; /* of the last plan that did not fail */
    bool is_traced;         /* that plan is */
    bool may_use_buckets;
    const struct snq_archived *proof; /* by which this array, or the whole, has been split */
};

/* What the attempts on a subtree leave for its merges, and for the attempts on its halves. */
struct lead {
    struct snq_merge_advice advice;
    struct snq_field field;
    const struct snq_archived *proof;
    bool is_traced, nans_refute;
};

static SNQ_NOINLINE bool is_proved_order(const struct snq_call *call,
                                         const struct snq_finding *last)
{
    if (last && last->certainty >= SNQ_LIKELY && !last->has_all_answers)
        return false; /* a pass to check its conditions would be wasted */
    struct snq_trace_request request = {
        {call, .n = call->n}, .payers = call->n, .only_screens = true};
    return snq_may_trace() && snq_trace(&request, &(struct snq_plan){0}) >= SNQ_LIKELY &&
           request.shows_order;
}

/* Small elements that are all alike give the same bytes in any order. */
static bool is_uniform(const struct snq_call *call)
{
    return call->size <= SNQ_MAX_MOVED_SIZE &&
           snq_same_bytes(call->base, call->base + call->n / 2 * call->size, sizeof(uint64_t)) &&
           snq_same_bytes(call->base, call->base + call->size, (call->n - 1) * call->size);
}

static bool is_presorted(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_stretch *stretch = &route->attempts.budget.stretch;
    if (call->n < SNQ_SCAN_MIN)
        return false;
    const bool whole_only = !snq_has_use_for_part(&route->attempts.budget, call);
    *stretch = snq_find_stretch(call, whole_only, &route->disorder_at);
    route->attempts.inquiry.may_write = stretch->falls || stretch->length < call->n;
    const bool is_whole = stretch->length == call->n;
    const bool repays_proof = is_whole || stretch->length >= SNQ_PROVED_PART_MIN;
    stretch->is_sorted = (is_whole && is_uniform(call)) ||
                         (repays_proof && is_proved_order(call, route->attempts.budget.finding));
    if (!is_whole || !stretch->is_sorted)
        return false;
    if (stretch->falls)
        snq_reverse(call->base, call->n, call->size);
    route->outcome->path = SNQ_PRESORTED;
    return true;
}

/* `allowed` is the budget's verdict on the plan, or says that it has split the array. */
SNQ_INLINE enum snq_verdict try_plan(struct route *route, const struct snq_plan *plan,
                                     enum snq_verdict allowed)
{
    const enum snq_verdict verdict =
        allowed == SNQ_AGREED ? snq_attempt(&route->attempts, plan) : allowed;
    if (!snq_is_failure(verdict)) {
        route->outcome->field = route->field = snq_field_in(plan, route->call);
        route->outcome->origin = plan->key.origin;
        route->outcome->is_verified =
            plan->key.origin != SNQ_PROVED || route->attempts.has_verified;
        route->outcome->ties_need_more = snq_leaves_ties_open(plan);
        route->outcome->path = route->field.bytes ? SNQ_BY_FIELD : SNQ_BY_TRACE;
    }
    return verdict;
}

/* Returns SNQ_REFUTED if a search should follow. */
static SNQ_NOINLINE enum snq_verdict try_remembered(struct route *route)
{
    struct snq_budget *budget = &route->attempts.budget;
    struct snq_entry *entry = &budget->entry;
    const struct snq_plan plan = snq_remembered_plan(route->call, *entry);
    if (!snq_known_field_pays(budget, route->call, &plan))
        return snq_may_have_new_key(budget, route->call) ? SNQ_REFUTED : SNQ_NOT_WORTH_IT;
    const enum snq_verdict verdict = try_plan(route, &plan, SNQ_AGREED);
    if (verdict == SNQ_AGREED && !entry->losses && !entry->failed_last &&
        !route->attempts.inquiry.merged_levels)
        return verdict;
    if (verdict == SNQ_REFUTED && entry->failed_last)
        entry->bytes = 0;
    entry->failed_last = verdict == SNQ_REFUTED;
    snq_note_result(budget, &route->attempts.inquiry, verdict);
    return verdict == SNQ_REFUTED && entry->sorts_to_skip ? SNQ_UNCONFIRMED : verdict;
}

/* It may split the array instead of fetching its keys, and then sets the route's proof. */
SNQ_INLINE enum snq_certainty trace(struct route *route, struct snq_trace_request *request,
                                    struct snq_plan *plan)
{
    if ((request->record = route->proof) && snq_fetch_again(request, plan) == SNQ_CERTAIN)
        return SNQ_CERTAIN;
    request->record = NULL;
    request->prefers_buckets = route->may_use_buckets &&
                               route->attempts.budget.forecast.disorder >= SNQ_WHOLE / 4 &&
                               route->attempts.budget.forecast.unsorted >= SNQ_WHOLE / 2;
    const enum snq_certainty certainty = snq_trace(request, plan);
    if (!request->has_only_screened || request->has_nans)
        return certainty;
    if (certainty == SNQ_CERTAIN && request->record && snq_fill_buckets(request)) {
        route->proof = request->record;
        return certainty;
    }
    request->prefers_buckets = false;
    return snq_trace(request, plan);
}

static enum snq_path path_without_order(struct snq_trace_summary why)
{
    return why.obstacle == SNQ_TRACE_MIXED ? SNQ_NO_KEY : SNQ_KEY_FAILED;
}

/* Returns SNQ_REFUTED if the code shows neither a key nor a contradiction, so that a guess may. */
static SNQ_NOINLINE enum snq_verdict try_traced(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_budget *budget = &route->attempts.budget;
    struct snq_trace_request request = {{call, .n = call->n}, .payers = call->n};
    struct snq_plan plan;
    const enum snq_certainty certainty = trace(route, &request, &plan);
    const bool is_split = route->may_use_buckets && route->proof;
    plan.record = request.record;
    route->outcome->trace = request.summary;
    route->attempts.inquiry.is_proved_order = certainty >= SNQ_LIKELY && request.shows_order;
    route->is_traced = certainty != SNQ_UNFOLLOWED;
    budget->took_a_pass |= request.took_a_pass;
    if (request.has_traced)
        budget->finding = snq_last_finding(call);
    if (certainty == SNQ_UNTRACED)
        return request.summary.obstacle == SNQ_TRACE_NO_MEMORY ? SNQ_NO_ROOM : SNQ_UNCONFIRMED;
    if (certainty == SNQ_NO_ORDER) {
        route->outcome->path =
            request.has_nans ? SNQ_MANY_NANS : path_without_order(request.summary);
        return SNQ_UNCONFIRMED;
    }
    route->outcome->path = certainty == SNQ_FEW_MISFITS ? SNQ_BY_TRACE : SNQ_NO_KEY;
    if (certainty < SNQ_LIKELY)
        return certainty == SNQ_FEW_MISFITS ? SNQ_FEW_NANS : SNQ_REFUTED;
    const enum snq_verdict verdict =
        try_plan(route, &plan, is_split ? SNQ_IN_BUCKETS : snq_pay_for(budget, call, &plan));
    /* A sound comparator can refute text, as strcoll may. So can one that never says "less", on
     * records that are too large to be swapped for a second question. */
    const struct snq_refutation *why = route->attempts.inquiry.why;
    if (verdict == SNQ_REFUTED && plan.key.text.order == SNQ_NOT_TEXT &&
        !(call->size > SNQ_MAX_MOVED_SIZE && why->first && why->tied))
        route->outcome->path = SNQ_KEY_FAILED;
    return verdict == SNQ_REFUTED ? SNQ_UNCONFIRMED : verdict;
}

static SNQ_NOINLINE enum snq_verdict try_guessed(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_inquiry *inquiry = &route->attempts.inquiry;
    struct snq_refutation *const outer = inquiry->why;
    struct snq_evidence evidence;
    snq_take_sample(&evidence, &(struct snq_subset){.call = call, .n = call->n},
                    route->disorder_at);
    enum snq_verdict verdict = SNQ_REFUTED;
    for (struct snq_plan plan; verdict == SNQ_REFUTED && snq_guess(&evidence, &plan);) {
        inquiry->why = &evidence.refutations[evidence.refutation_count];
        verdict = try_plan(route, &plan, snq_pay_for(&route->attempts.budget, call, &plan));
    }
    inquiry->why = outer;
    return verdict;
}

SNQ_INLINE enum snq_verdict try_fields(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_budget *budget = &route->attempts.budget;
    if (budget->stretch.length == call->n && !budget->stretch.falls)
        return SNQ_NOT_WORTH_IT; /* it would confirm any counter: see snq_has_both_answers */
    enum snq_verdict verdict =
        budget->entry.bytes && !snq_is_long(call) ? try_remembered(route) : SNQ_REFUTED;
    if (verdict != SNQ_REFUTED || (verdict = snq_allow_guess(budget, call)) != SNQ_AGREED)
        return verdict;
    route->outcome->path = SNQ_NO_KEY;
    verdict = try_guessed(route);
    if (!snq_is_failure(verdict))
        snq_remember_field(&budget->entry, route->field);
    snq_note_result(budget, &route->attempts.inquiry, verdict);
    return verdict;
}

SNQ_INLINE void note_earlier_failure(struct route *route)
{
    const struct snq_budget *budget = &route->attempts.budget;
    const enum snq_certainty known = budget->finding ? budget->finding->certainty : SNQ_UNTRACED;
    if (known == SNQ_UNFOLLOWED || known == SNQ_NO_ORDER)
        route->outcome->trace = budget->finding->summary;
    if (known == SNQ_NO_ORDER)
        route->outcome->path = path_without_order(budget->finding->summary);
    else if (known == SNQ_UNFOLLOWED || budget->entry.losses)
        route->outcome->path = SNQ_NO_KEY;
}

/* The diagram, up to the merges. */
static enum snq_verdict try_plans(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_budget *budget = &route->attempts.budget;
    budget->entry = snq_entry_for(call);
    budget->finding = snq_may_trace() ? snq_last_finding(call) : NULL;
    if (is_presorted(route))
        return SNQ_AGREED;
    note_earlier_failure(route);
    if (budget->entry.sorts_to_skip) {
        snq_note_wait(call, budget->entry);
        return SNQ_UNCONFIRMED;
    }
    enum snq_verdict verdict = snq_may_trace() ? snq_allow_trace(budget, call) : SNQ_REFUTED;
    if (verdict == SNQ_AGREED)
        verdict = try_traced(route);
    else if (verdict != SNQ_REFUTED)
        return verdict;
    if (verdict == SNQ_REFUTED)
        return try_fields(route);
    if (budget->took_a_pass || !snq_is_failure(verdict))
        snq_note_result(budget, &route->attempts.inquiry, verdict);
    return verdict;
}

static SNQ_NOINLINE enum snq_verdict try_lead(struct route *route, const struct lead *lead)
{
    const struct snq_call *call = route->call;
    route->proof = lead->proof;
    if (lead->is_traced)
        return try_traced(route);
    const struct snq_plan plan = snq_plan_of(call, route->field = lead->field, SNQ_GUESSED);
    if (!snq_known_field_pays(&route->attempts.budget, call, &plan))
        return SNQ_NOT_WORTH_IT;
    if (lead->nans_refute && snq_count_nans(call, lead->field, 1))
        return call->n >= SNQ_ELEMENTS_PER_MISFIT ? SNQ_FEW_NANS : SNQ_UNCONFIRMED;
    return try_plan(route, &plan, SNQ_AGREED);
}

/* Its large frame is gone before any merge starts. */
static SNQ_NOINLINE enum snq_verdict try_subtree(const struct snq_call *call,
                                                 const struct lead *above,
                                                 struct snq_outcome *outcome, struct lead *own)
{
    struct snq_refutation why;
    struct route route = {
        .call = call, .outcome = outcome, .may_use_buckets = !above && snq_wants_buckets(call)};
    route.attempts.inquiry = (struct snq_inquiry){.call = call, .why = &why};
    route.attempts.budget.forecast = (struct snq_forecast){SNQ_WHOLE, SNQ_WHOLE};
    const enum snq_verdict verdict = above ? try_lead(&route, above) : try_plans(&route);
    const struct snq_finding *finding = route.attempts.budget.finding;
    *own = (struct lead){{route.attempts.budget.stretch, finding ? finding->habit : SNQ_NO_HABIT},
                         route.field,
                         route.proof,
                         route.is_traced,
                         verdict == SNQ_FEW_NANS};
    return verdict;
}

static void sort_subtree(const struct snq_call *call, const struct lead *above,
                         struct snq_outcome *outcome);

/* Any subtree of the merges may be sorted by a plan. That bounds scratch, and confines a NaN. */
static SNQ_NOINLINE void sort_halves(const struct snq_call *call, const struct lead *lead,
                                     struct snq_outcome *outcome)
{
    for (int second = 0; second < 2; second++) {
        const struct snq_call half = snq_half_of(call, second);
        struct snq_outcome own = {0};
        sort_subtree(&half, lead->field.bytes || lead->is_traced ? lead : NULL, &own);
        if (own.is_verified)
            outcome->is_verified = true;
    }
    snq_merge_halves(call);
}

static SNQ_NOINLINE void sort_buckets(const struct snq_call *call, const struct lead *lead)
{
    const struct snq_buckets *buckets = (const struct snq_buckets *)call->scratch->bytes;
    struct snq_call bucket = *call;
    for (size_t i = 0; i < SNQ_BUCKETS; i++, bucket.base += bucket.n * bucket.size) {
        bucket.n = buckets->counts[i];
        if (buckets->is_sorted[i])
            continue;
        if (bucket.n >= SNQ_TRACE_MIN)
            sort_subtree(&bucket, lead, &(struct snq_outcome){0});
        else if (bucket.n >= 2)
            snq_merge_sort(&bucket, &(struct snq_merge_advice){0});
    }
    call->scratch->kept = 0;
}

static SNQ_NOINLINE void sort_subtree(const struct snq_call *call, const struct lead *above,
                                      struct snq_outcome *outcome)
{
    enum { SPLIT_MIN = 64, SUBTREE_STACK = 4400 };
    struct lead own;
    const enum snq_verdict verdict = try_subtree(call, above, outcome, &own);
    if (verdict == SNQ_IN_BUCKETS)
        sort_buckets(call, &own);
    if (verdict == SNQ_AGREED || verdict == SNQ_IN_BUCKETS)
        return;
    const bool halves_may_fit = verdict == SNQ_NO_ROOM && own.field.bytes && snq_lay_out_copy(call);
    /* A sort without a heap has the stack for one split alone. */
    const bool may_split = call->n >= SPLIT_MIN && call->size <= SNQ_MAX_MOVED_SIZE &&
                           (!above || call->scratch->heap_limit) &&
                           snq_has_stack_for(call->scratch, SUBTREE_STACK);
    if ((verdict == SNQ_FEW_NANS || halves_may_fit) && may_split) {
        sort_halves(call, &own, outcome);
        return;
    }
    if (!snq_is_failure(verdict))
        outcome->path = verdict == SNQ_NOT_WORTH_IT ? SNQ_EASY_TO_MERGE
                        : verdict == SNQ_NO_ROOM    ? SNQ_NO_MEMORY
                                                    : SNQ_MANY_NANS;
    snq_merge_sort(call, &own.advice);
}

void snq_sort_call(const struct snq_call *call, struct snq_outcome *outcome)
{
    const bool infers = snq_option(SNQ_OPTION_INFER);
    /* A finding that a short sort could use has been used directly, unless it leaves a guess open.
     */
    const struct snq_finding *finding =
        infers && call->n < SNQ_REPLAYED_MIN && snq_may_trace() ? snq_last_finding(call) : NULL;
    if (infers && (!finding || finding->certainty == SNQ_UNFOLLOWED)) {
        sort_subtree(call, NULL, outcome);
    } else {
        outcome->path = infers ? SNQ_TOO_SHORT : SNQ_KEYS_OFF;
        snq_merge_sort(
            call, &(struct snq_merge_advice){.habit = finding ? finding->habit : SNQ_NO_HABIT});
    }
}
