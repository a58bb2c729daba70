/*
 * The one place that chooses how a call is sorted.
 *
 *                           +- remembered -+
 *     presorted? -> plan: --+-- traced ----+--> order -> verify -- agreed --> move once
 *                           +-- guessed ---+               |
 *                           +-- none ----------------------+- objection ----> glibc's merges
 *
 * route/attempt.c orders, verifies and moves. route/budget.c says which steps an array can pay for.
 * The outcome is for the report: it is written here, and never read.
 */
#include "route.h"

#include "base/move.h"
#include "base/options.h"
#include "guess/guess.h"
#include "route/attempt.h"

struct route {
    struct snq_attempts attempts;
    const struct snq_call *call;
    struct snq_outcome *outcome;
    size_t disorder_at;
    struct snq_field field; /* of the last plan that did not fail */
    enum snq_origin origin;
};

/* What the attempts on a subtree leave for its merges, and for the attempts on its halves. */
struct lead {
    struct snq_merge_advice advice;
    struct snq_field field;
    bool nans_refute;
};

static bool is_presorted(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_stretch *stretch = &route->attempts.budget.stretch;
    if (call->n < SNQ_SCAN_MIN)
        return false;
    const bool whole_only = !snq_has_use_for_part(call, route->attempts.budget.entry);
    *stretch = snq_find_stretch(&route->attempts.inquiry, whole_only, &route->disorder_at);
    if (stretch->length < call->n || !stretch->is_verified)
        return false;
    if (stretch->falls)
        snq_reverse(call->base, call->n, call->size);
    route->outcome->path = SNQ_PRESORTED;
    return true;
}

/* `allowed` is the budget's verdict on the plan. */
SNQ_INLINE enum snq_verdict try_plan(struct route *route, const struct snq_plan *plan,
                                     enum snq_verdict allowed)
{
    const enum snq_verdict verdict =
        allowed == SNQ_AGREED ? snq_attempt(&route->attempts, plan) : allowed;
    if (!snq_is_failure(verdict)) {
        route->outcome->field = route->field = snq_field_in(plan, route->call);
        route->origin = plan->key.origin;
        route->outcome->is_traced = plan->key.origin == SNQ_TRACED;
        route->outcome->path = route->field.bytes ? SNQ_BY_FIELD : SNQ_BY_TRACE;
    }
    return verdict;
}

/* Returns SNQ_REFUTED if a search should follow. */
static enum snq_verdict try_remembered(struct route *route)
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

/* Returns SNQ_REFUTED if a guess may still help. */
static SNQ_NOINLINE enum snq_verdict try_traced(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_budget *budget = &route->attempts.budget;
    struct snq_trace_request request = {.elements = {.call = call, .n = call->n}};
    struct snq_plan plan;
    const bool found = snq_trace(&request, &plan);
    route->outcome->trace = request.summary;
    budget->took_a_pass |= request.has_room;
    if (!found)
        return request.summary.obstacle == SNQ_TRACE_NO_MEMORY ? SNQ_NO_ROOM : SNQ_REFUTED;
    const enum snq_verdict verdict =
        try_plan(route, &plan, snq_pay_for(budget, call, &plan.key, request.runs));
    /* A sound comparator can refute text, as strcoll may. So can one that never says "less", on
     * records that are too large to be swapped for a second question. */
    const struct snq_refutation *why = route->attempts.inquiry.why;
    if (verdict == SNQ_REFUTED && plan.key.text.order == SNQ_NOT_TEXT &&
        !(call->size > SNQ_MAX_MOVED_SIZE && why->first && why->tied))
        route->outcome->path = SNQ_CONTRADICTED;
    /* A guess could correct a field's sign, but it cannot reach a key that lies elsewhere. */
    return verdict == SNQ_REFUTED && !snq_is_field(&plan.key, call->base) ? SNQ_UNCONFIRMED
                                                                          : verdict;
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
        verdict = try_plan(route, &plan, snq_pay_for(&route->attempts.budget, call, &plan.key, 0));
    }
    inquiry->why = outer;
    return verdict;
}

/* The diagram, up to the merges. */
static enum snq_verdict try_plans(struct route *route)
{
    const struct snq_call *call = route->call;
    struct snq_budget *budget = &route->attempts.budget;
    struct snq_entry *entry = &budget->entry;
    *entry = snq_entry_for(call);
    if (is_presorted(route))
        return SNQ_AGREED;
    if (entry->losses)
        route->outcome->path = SNQ_NO_KEY;
    if (entry->sorts_to_skip) {
        snq_note_wait(call, *entry);
        return SNQ_UNCONFIRMED;
    }

    enum snq_verdict verdict =
        entry->bytes && !snq_is_long(call) ? try_remembered(route) : SNQ_REFUTED;
    if (verdict != SNQ_REFUTED)
        return verdict;

    const struct snq_allowance allowance = snq_allowance_for(budget, call);
    if (!allowance.traces && !allowance.guesses)
        return allowance.merges_are_cheap ? SNQ_NOT_WORTH_IT : SNQ_UNCONFIRMED;
    route->outcome->path = SNQ_NO_KEY;
    if (entry->habit == SNQ_HABIT_UNKNOWN && snq_option(SNQ_OPTION_TRACE))
        entry->habit = snq_habit_of(call) & 3U;
    if (allowance.traces)
        verdict = try_traced(route);
    if (verdict == SNQ_REFUTED && allowance.guesses)
        verdict = try_guessed(route);

    if (!snq_is_failure(verdict))
        snq_remember_field(entry, route->field, route->origin);
    snq_note_result(budget, &route->attempts.inquiry, verdict);
    return verdict;
}

static enum snq_verdict try_lead(struct route *route, const struct lead *lead)
{
    const struct snq_call *call = route->call;
    const struct snq_plan plan = snq_plan_of(call, route->field = lead->field, SNQ_GUESSED);
    if (!snq_known_field_pays(&route->attempts.budget, call, &plan))
        return SNQ_NOT_WORTH_IT;
    if (lead->nans_refute && snq_count_nans(call, lead->field, 1))
        return call->n >= SNQ_ELEMENTS_PER_NAN ? SNQ_FEW_NANS : SNQ_UNCONFIRMED;
    return try_plan(route, &plan, SNQ_AGREED);
}

/* Its large frame is gone before any merge starts. */
static SNQ_NOINLINE enum snq_verdict try_subtree(const struct snq_call *call,
                                                 const struct lead *above,
                                                 struct snq_outcome *outcome, struct lead *own)
{
    struct snq_refutation why;
    struct route route = {.call = call, .outcome = outcome};
    route.attempts.inquiry = (struct snq_inquiry){.call = call, .why = &why};
    route.attempts.budget.forecast = (struct snq_forecast){SNQ_WHOLE, SNQ_WHOLE};
    const enum snq_verdict verdict = above ? try_lead(&route, above) : try_plans(&route);
    *own = (struct lead){{route.attempts.budget.stretch, route.attempts.budget.entry.habit},
                         route.field,
                         verdict == SNQ_FEW_NANS};
    return verdict;
}

/* Any subtree of the merges may be sorted by a plan. That bounds scratch, and confines a NaN. */
static SNQ_NOINLINE void sort_subtree(const struct snq_call *call, const struct lead *above,
                                      struct snq_outcome *outcome)
{
    enum { SPLIT_MIN = 64 };
    struct lead own;
    const enum snq_verdict verdict = try_subtree(call, above, outcome, &own);
    if (verdict == SNQ_AGREED)
        return;
    const bool halves_may_fit = verdict == SNQ_NO_ROOM && own.field.bytes && snq_lay_out_copy(call);
    if ((verdict == SNQ_FEW_NANS || halves_may_fit) && call->n >= SPLIT_MIN &&
        call->size <= SNQ_MAX_MOVED_SIZE) {
        for (int second = 0; second < 2; second++) {
            const struct snq_call half = snq_half_of(call, second);
            sort_subtree(&half, own.field.bytes ? &own : NULL, &(struct snq_outcome){0});
        }
        snq_merge_halves(call);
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
    if (snq_option(SNQ_OPTION_INFER)) {
        sort_subtree(call, NULL, outcome);
    } else {
        outcome->path = SNQ_KEYS_OFF;
        snq_merge_sort(call, &(struct snq_merge_advice){0});
    }
}
