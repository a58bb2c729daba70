/*
 * The one place that chooses how a call is sorted: by a key that the comparator has verified, or by
 * glibc's merges.
 *
 *     presorted? -> hint -> worth a search? -> trace -> guess -> merges
 */
#include "route.h"

#include "base/move.h"
#include "base/options.h"
#include "guess/guess.h"
#include "guess/hints.h"
#include "key/forecast.h"
#include "snqsort.h"

enum {
    /* In a shorter array, finding a run costs about as much as merging it. */
    PRESORTED_MIN = 32,
    /* Shorter sorts would spend over 3% on a search for their key, and rely on hints instead. */
    LONG_SORT = 4096,
    /* A group of ties this long guesses its own further key. Shorter ones share a few guesses. */
    OWN_GUESS_MIN = 2048,
    MAX_SHARED_GUESSES = 8,
    /* Smaller subtrees are merged rather than split again. */
    SPLIT_MIN = 64,
};

struct route {
    struct snq_attempt attempt; /* first, so that its callback can find the rest */
    struct snq_outcome *outcome;
    struct snq_hint hint;
    struct snq_forecast forecast;
    struct snq_leading_run run;
    size_t disorder_at;
    unsigned shared_guesses, failed_traces;
    unsigned spent;   /* on attempts with found keys */
    bool took_a_pass; /* some attempt has gone through all the elements */
};

static bool is_failure(enum snq_verdict verdict)
{
    return verdict == SNQ_REFUTED || verdict == SNQ_UNPROVEN;
}

/* A trace needs more stack than a sort without heap may use. */
static bool may_trace(const struct snq_call *call, size_t n, size_t least)
{
    return n >= least && snq_can_trace() && snq_may_use_heap(call->n, call->size) &&
           snq_option(SNQ_OPTION_TRACE);
}

/* Whether n elements are likely to repay a trace, and then a key of that cost. */
static bool trace_pays(const struct route *route, size_t n, unsigned key_cost, unsigned times)
{
    const enum snq_text_order kind = route->hint.key_is_collated ? SNQ_STRCOLL
                                     : route->hint.key_is_text   ? SNQ_STRCMP
                                                                 : SNQ_NOT_TEXT;
    return (uint64_t)n * snq_cost_of_merges(route->forecast, n, kind) >=
           (uint64_t)n * key_cost + times * snq_cost_of_trace(route->hint.trace_runs);
}

static SNQ_NOINLINE struct snq_field guess_further_field(const struct snq_subset *group)
{
    struct snq_evidence evidence;
    snq_take_sample(&evidence, group, 0);
    return snq_guess_key(&evidence).field;
}

static bool find_further_key(struct snq_attempt *attempt, const struct snq_key_request *request,
                             struct snq_column *key)
{
    enum { MAX_FAILED_TRACES = 4, FURTHER_KEY_STACK = 3000 };
    struct route *route = (struct route *)attempt;
    const struct snq_call *call = attempt->call;
    const size_t n = request->elements.n;
    struct snq_field *known = &attempt->further[request->level - 1];
    if (!snq_may_use_heap(call->n, call->size) ||
        !snq_has_stack_for(call->scratch, FURTHER_KEY_STACK))
        return false;
    const bool is_sought = !known->bytes || n >= OWN_GUESS_MIN;
    if (is_sought && route->failed_traces < MAX_FAILED_TRACES &&
        may_trace(call, n, SNQ_TRACE_GROUP_MIN) && trace_pays(route, n, SNQ_FETCHED_COST, 1)) {
        struct snq_key_request fetching = *request;
        if (snq_trace_key(&fetching, key, &(struct snq_trace_summary){0})) {
            *known = snq_is_field(key, call->base) ? key->field : (struct snq_field){0};
            return true;
        }
        route->failed_traces++;
    }
    if (is_sought && (n >= OWN_GUESS_MIN || route->shared_guesses > 0)) {
        route->shared_guesses -= n < OWN_GUESS_MIN;
        *known = guess_further_field(&request->elements);
    }
    *key = snq_column_of(call->base, call->size, *known);
    return known->bytes != 0;
}

static enum snq_verdict try_field(struct route *route, struct snq_field field)
{
    route->took_a_pass = true;
    const enum snq_verdict verdict = snq_try_field(&route->attempt, field);
    if (!is_failure(verdict)) {
        route->outcome->path = SNQ_BY_FIELD;
        route->outcome->field = field;
        route->outcome->is_traced = route->attempt.is_traced;
    }
    return verdict;
}

/* A key that a search has just found. Later sorts learn of it even if it does not pay here. */
static enum snq_verdict try_found_key(struct route *route, const struct snq_column *key,
                                      unsigned trace_runs)
{
    const struct snq_call *call = route->attempt.call;
    const bool is_field = snq_is_field(key, call->base);
    const unsigned cost = snq_cost_of_key(call, key, route->forecast);
    snq_hint_at_cost(&route->hint, is_field ? 0 : cost, key->text.order, trace_runs);
    const unsigned merges = snq_cost_of_merges(route->forecast, call->n, key->text.order);
    /* Attempts after a failed one share a budget of half the merges. */
    if (route->spent && route->spent + cost > merges / 2)
        return SNQ_UNPROVEN;
    if (cost <= merges) {
        route->spent += cost;
        route->took_a_pass = true;
        return is_field ? try_field(route, key->field) : snq_try_fetched(&route->attempt, key);
    }
    route->outcome->field = is_field ? key->field : (struct snq_field){0};
    return SNQ_NOT_WORTH_IT;
}

static SNQ_NOINLINE enum snq_verdict try_trace(struct route *route)
{
    const struct snq_call *call = route->attempt.call;
    struct snq_key_request request = {.elements = {.call = call, .n = call->n}};
    struct snq_column key;
    const bool found = snq_trace_key(&request, &key, &route->outcome->trace);
    route->took_a_pass |= request.spare != NULL;
    if (!found)
        return route->outcome->trace.obstacle == SNQ_TRACE_NO_MEMORY ? SNQ_NO_ROOM : SNQ_REFUTED;
    route->attempt.is_traced = true;
    const bool is_field = snq_is_field(&key, call->base);
    const enum snq_verdict verdict = try_found_key(route, &key, request.runs);
    if (!is_failure(verdict) && !is_field)
        route->outcome->path = SNQ_BY_TRACE;
    /* A large record cannot be swapped, so a comparator that never says "less" is refuted too. */
    const struct snq_refutation *why = route->attempt.why;
    const bool may_be_sound = key.text.order != SNQ_NOT_TEXT ||
                              (call->size > SNQ_MAX_MOVED_SIZE && why->first && why->tied);
    if (verdict == SNQ_REFUTED && !may_be_sound)
        route->outcome->path = SNQ_CONTRADICTED;
    /* A guess could still correct a field's sign, but it cannot reach a key that lies elsewhere. */
    return verdict == SNQ_REFUTED && !is_field ? SNQ_UNPROVEN : verdict;
}

static SNQ_NOINLINE enum snq_verdict try_guesses(struct route *route)
{
    const struct snq_call *call = route->attempt.call;
    struct snq_refutation *const outer = route->attempt.why;
    route->attempt.is_traced = false;
    struct snq_evidence evidence;
    snq_take_sample(&evidence, &(struct snq_subset){.call = call, .n = call->n},
                    route->disorder_at);
    enum snq_verdict verdict = SNQ_REFUTED;
    for (struct snq_guess guess = snq_guess_key(&evidence); guess.field.bytes;
         guess = snq_guess_again(&evidence, guess)) {
        route->attempt.why = &evidence.refutations[evidence.refutation_count];
        const struct snq_column key = snq_column_of(call->base, call->size, guess.field);
        if ((verdict = try_found_key(route, &key, 0)) != SNQ_REFUTED)
            break;
    }
    route->attempt.why = outer;
    return verdict;
}

/* A key that leaves most of the merging to its groups of ties is a loss too. */
static void note_result(struct route *route, enum snq_verdict verdict)
{
    const struct snq_call *call = route->attempt.call;
    const bool saved_little =
        route->attempt.merged_levels > (uint64_t)call->n * snq_bit_width(call->n) / 2;
    const bool nans_spoil_it = verdict == SNQ_FEW_NANS && route->forecast.disorder < SNQ_WHOLE / 2;
    if (is_failure(verdict) || saved_little || nans_spoil_it)
        snq_note_loss(&route->hint, route->took_a_pass);
    else
        snq_note_gain(&route->hint);
    snq_store_hint(call, route->hint);
}

/* Traces, then guesses, as far as this sort or the earlier ones pay for it. */
static SNQ_NOINLINE enum snq_verdict search(struct route *route, bool is_long)
{
    /* The first trace may find a key that does not pay, so it must be a small part of the sort. */
    enum { FIRST_TRACE_MARGIN = 3 };
    const struct snq_call *call = route->attempt.call;
    struct snq_hint *hint = &route->hint;
    const bool is_due = snq_search_is_due(call, *hint);
    const bool may_guess = is_due && (is_long || !hint->key_cost);
    const bool traces = (is_due || hint->losses <= 1) && may_trace(call, call->n, SNQ_TRACE_MIN);
    if (hint->losses)
        route->outcome->path = SNQ_NO_KEY;
    if (!traces && !may_guess) {
        if (!hint->key_cost || hint->losses)
            snq_note_wait(call, *hint);
        return SNQ_UNPROVEN;
    }
    route->forecast = snq_forecast_by_asking(call, route->run);
    const bool has_waited = is_due && hint->merged;
    if (hint->key_cost ? !trace_pays(route, call->n, hint->key_cost * SNQ_COST_UNIT, 1)
                       : !has_waited && !trace_pays(route, call->n,
                                                    snq_holds_pointers(call) ? SNQ_FETCHED_COST
                                                                             : SNQ_NUMBER_COST,
                                                    FIRST_TRACE_MARGIN)) {
        if (!hint->key_cost)
            snq_note_wait(call, *hint);
        return SNQ_NOT_WORTH_IT;
    }
    if (hint->habit == SNQ_HABIT_UNKNOWN && snq_option(SNQ_OPTION_TRACE))
        hint->habit = snq_habit_of(call) & 3U;
    route->outcome->path = SNQ_NO_KEY;
    enum snq_verdict verdict = traces ? try_trace(route) : SNQ_REFUTED;
    if (verdict == SNQ_REFUTED && may_guess)
        verdict = try_guesses(route);
    if (!is_failure(verdict))
        snq_hint_at_field(hint, route->outcome->field, route->attempt.is_traced);
    note_result(route, verdict);
    return verdict;
}

/* For a field that has served before, and an array that is not disorderly. */
static SNQ_NOINLINE bool field_pays(struct route *route, struct snq_field field)
{
    const struct snq_call *call = route->attempt.call;
    const struct snq_column key = snq_column_of(call->base, call->size, field);
    route->forecast = snq_forecast_by_field(call, field, route->run);
    return snq_cost_of_key(call, &key, route->forecast) <=
           snq_cost_of_merges(route->forecast, call->n, SNQ_NOT_TEXT);
}

SNQ_INLINE bool is_worth_trying(struct route *route, struct snq_field field)
{
    const struct snq_call *call = route->attempt.call;
    return snq_is_disorderly(call, field) || (call->n >= PRESORTED_MIN && field_pays(route, field));
}

static enum snq_verdict try_hint(struct route *route)
{
    struct snq_hint *hint = &route->hint;
    const struct snq_field field = snq_hinted_field(*hint);
    if (!is_worth_trying(route, field))
        return SNQ_NOT_WORTH_IT;
    route->attempt.is_traced = hint->is_traced;
    const enum snq_verdict verdict = try_field(route, field);
    if (verdict == SNQ_AGREED && !hint->losses && !hint->failed_last &&
        !route->attempt.merged_levels)
        return verdict;
    if (verdict == SNQ_REFUTED && hint->failed_last)
        hint->bytes = 0;
    hint->failed_last = verdict == SNQ_REFUTED;
    note_result(route, verdict);
    return verdict;
}

/* A field may be in order because it was the last sort's key, while this sort has another. */
static bool is_stale(const struct route *route, enum snq_verdict verdict)
{
    const struct snq_call *call = route->attempt.call;
    return verdict == SNQ_NOT_WORTH_IT && call->n >= SNQ_TRACE_MIN &&
           route->run.length < call->n / 4 &&
           snq_forecast_by_asking(call, route->run).disorder >= SNQ_WHOLE * 3 / 4;
}

/* Whether finding a run that ends before the array does is likely to save more than it takes. */
static bool has_use_for_part(const struct snq_call *call, struct snq_hint hint)
{
    /* A scan moves on both sides at once, and so misses a comparator's cache twice. */
    if (hint.habit == SNQ_MAY_KEEP_STATE && call->n <= 2 * (size_t)SNQ_VERIFIED_PART_MIN)
        return false;
    /* Bare numbers are sorted again faster than a new tail is merged into them. */
    return call->n < SNQ_TRACE_MIN || !snq_may_be_number(call->size) || snq_holds_pointers(call) ||
           hint.losses || hint.key_cost;
}

static enum snq_verdict try_keys(struct route *route)
{
    const struct snq_call *call = route->attempt.call;
    struct snq_hint *hint = &route->hint;
    *hint = snq_hint_for(call);
    if (call->n >= PRESORTED_MIN) {
        route->run = snq_find_leading_run(&route->attempt, !has_use_for_part(call, *hint),
                                          &route->disorder_at);
    }
    if (route->run.length == call->n && route->run.is_verified) {
        if (route->run.falls)
            snq_reverse(call->base, call->n, call->size);
        route->outcome->path = SNQ_PRESORTED;
        return SNQ_AGREED;
    }
    if (hint->sorts_to_skip) {
        route->outcome->path = SNQ_NO_KEY;
        snq_note_wait(call, *hint);
        return SNQ_UNPROVEN;
    }
    const bool is_long = call->n >= snq_max(LONG_SORT, snq_guess_cost(call->size));
    if (hint->bytes && !is_long) {
        const enum snq_verdict verdict = try_hint(route);
        if ((verdict != SNQ_REFUTED && !is_stale(route, verdict)) || hint->sorts_to_skip)
            return verdict;
    }
    return search(route, is_long);
}

/* What a subtree learns from the attempt on the one above it. */
struct lead {
    struct snq_field field;
    bool nans_refute;
};

static enum snq_verdict try_lead(struct route *route, const struct lead *lead)
{
    const struct snq_call *call = route->attempt.call;
    if (!is_worth_trying(route, lead->field))
        return SNQ_NOT_WORTH_IT;
    route->outcome->field = lead->field;
    if (lead->nans_refute && snq_count_nans(call, lead->field, 1))
        return call->n >= SNQ_ELEMENTS_PER_NAN ? SNQ_FEW_NANS : SNQ_UNPROVEN;
    return try_field(route, lead->field);
}

static SNQ_NOINLINE enum snq_verdict try_subtree(const struct snq_call *call,
                                                 const struct lead *lead,
                                                 struct snq_outcome *outcome,
                                                 struct snq_merge_advice *advice)
{
    struct snq_refutation why;
    struct route route = {
        .attempt = {.call = call, .why = &why, .find_further_key = find_further_key},
        .forecast = {SNQ_WHOLE, SNQ_WHOLE},
        .outcome = outcome};
    if (call->n >= snq_guess_cost(call->size))
        route.shared_guesses =
            (unsigned)snq_min(call->n / snq_guess_cost(call->size), MAX_SHARED_GUESSES);
    const enum snq_verdict verdict = lead ? try_lead(&route, lead) : try_keys(&route);
    *advice = (struct snq_merge_advice){route.run.length, route.run.falls, route.run.is_verified,
                                        route.hint.habit};
    return verdict;
}

/* Any subtree of the merges may be sorted by key. That bounds scratch, and confines a NaN. */
static SNQ_NOINLINE void sort_subtree(const struct snq_call *call, const struct lead *lead,
                                      struct snq_outcome *outcome)
{
    *outcome = (struct snq_outcome){.path = SNQ_TOO_SHORT};
    struct snq_merge_advice advice;
    const enum snq_verdict verdict = try_subtree(call, lead, outcome, &advice);
    if (verdict == SNQ_AGREED)
        return;
    const bool halves_may_fit = verdict == SNQ_NO_ROOM && outcome->field.bytes &&
                                snq_scratch_reserve(call->scratch, call->n * call->size);
    if ((verdict == SNQ_FEW_NANS || halves_may_fit) && call->n >= SPLIT_MIN &&
        call->size <= SNQ_MAX_MOVED_SIZE) {
        const struct lead own = {outcome->field, verdict == SNQ_FEW_NANS};
        for (int second = 0; second < 2; second++) {
            const struct snq_call half = snq_half_of(call, second);
            sort_subtree(&half, own.field.bytes ? &own : NULL, &(struct snq_outcome){0});
        }
        snq_merge_halves(call);
        return;
    }
    if (!is_failure(verdict))
        outcome->path = verdict == SNQ_NOT_WORTH_IT ? SNQ_EASY_TO_MERGE
                        : verdict == SNQ_NO_ROOM    ? SNQ_NO_MEMORY
                                                    : SNQ_MANY_NANS;
    snq_merge_sort(call, advice);
}

struct request {
    struct snq_call call;
    struct snq_outcome *outcome;
};

SNQ_INLINE void sort_in(struct snq_scratch *scratch, struct request *request)
{
    request->call.scratch = scratch;
    if (!snq_option(SNQ_OPTION_INFER)) {
        request->outcome->path = SNQ_KEYS_OFF;
        snq_merge_sort(&request->call, (struct snq_merge_advice){0});
    } else {
        sort_subtree(&request->call, NULL, request->outcome);
    }
}

static void sort_with_heap(struct snq_scratch *scratch, void *request)
{
    sort_in(scratch, request);
}

static SNQ_NOINLINE void sort_on_stack(struct request *request)
{
    struct snq_scratch scratch;
    snq_scratch_init(&scratch, 0);
    sort_in(&scratch, request);
    request->call.scratch = NULL;
}

void snq_route(void *base, size_t n, size_t size, struct snq_comparator comparator,
               struct snq_outcome *outcome)
{
    struct snq_outcome unused;
    struct request request = {{base, n, size, comparator, NULL}, outcome ? outcome : &unused};
    if (outcome)
        *outcome = (struct snq_outcome){.path = SNQ_TOO_SHORT};
    /* Elements of size 0 share one address: there are no two slots to compare. */
    if (n < 2 || size == 0)
        return;
    if (n < SNQ_FEW)
        snq_merge_few(&request.call);
    else if (snq_may_use_heap(n, size))
        snq_with_scratch(snq_heap_limit(n, size), sort_with_heap, &request);
    else
        sort_on_stack(&request);
}

SNQ_EXPORT void snqsort(void *base, size_t n, size_t size,
                        int (*compare)(const void *, const void *))
{
    snq_route(base, n, size, snq_plain_comparator(compare), NULL);
}

SNQ_EXPORT void snqsort_r(void *base, size_t n, size_t size, snq_compare_fn *compare, void *arg)
{
    snq_route(base, n, size, (struct snq_comparator){compare, arg}, NULL);
}
