#include "route/budget.h"

#include "base/options.h"
#include "guess/guess.h"

enum {
    /* Shorter sorts would spend over 3% on a search, and use a remembered plan instead. */
    LONG_SORT = 4096,
    /* The first trace may find a key that does not pay, so it must be a small part of the sort. */
    FIRST_TRACE_MARGIN = 3,
    /* After this many losses, 31 sorts in 32 make no attempt, which keeps their cost under 3%. */
    MAX_LOSSES = 6,
    /* An entry counts elements in eights, the length of the shortest sort that gets here. */
    ELEMENT_UNIT = SNQ_FEW,
    LONGEST_WAIT = ((1 << SNQ_ELEMENT_BITS) - 1) * ELEMENT_UNIT,
    COST_UNIT = 4,
    /* Of each run of a trace, and of setting it up; for all elements together. */
    RUN_COST = 650,
    /* A shorter sort would be slowed down if all threads wrote to one entry. */
    COUNTED_MIN = 128,
};

bool snq_has_use_for_part(const struct snq_call *call, struct snq_entry entry)
{
    /* A scan changes both arguments in each call, and so misses a comparator's cache twice. */
    if (entry.habit == SNQ_MAY_KEEP_STATE && call->n <= 2 * (size_t)SNQ_VERIFIED_PART_MIN)
        return false;
    /* Bare numbers are sorted again faster than a new tail is merged into them. */
    return call->n < SNQ_TRACE_MIN || !snq_may_be_number(call->size) || snq_holds_pointers(call) ||
           entry.losses || entry.key_cost;
}

bool snq_is_long(const struct snq_call *call)
{
    return call->n >= snq_max(LONG_SORT, snq_guess_cost(call->size));
}

/* The others draw lots, since their comparator is unlikely ever to show a key. */
SNQ_INLINE bool is_counted(const struct snq_call *call, struct snq_entry entry)
{
    return entry.losses < MAX_LOSSES || call->n >= COUNTED_MIN;
}

/* True about once in LONGEST_WAIT elements. The array's own bytes stand in for chance. */
static bool wins_draw(const struct snq_call *call)
{
    const unsigned bytes = call->n * call->size < 16 ? 4 : 8;
    const uint64_t first = snq_load_native(call->base, bytes);
    const uint64_t last = snq_load_native(call->base + call->n * call->size - bytes, bytes);
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15), mixed = (first * odd + last) * odd;
    return ((mixed ^ mixed >> 32) * odd >> 32) * LONGEST_WAIT >> 32 < call->n;
}

/* Whether enough elements have been merged since the last attempt to pay for a search. */
static bool search_is_due(const struct snq_call *call, struct snq_entry entry)
{
    const size_t wait = snq_min(snq_guess_cost(call->size) << 2 * entry.losses, LONGEST_WAIT);
    return is_counted(call, entry) ? (size_t)entry.merged * ELEMENT_UNIT + call->n >= wait
                                   : wins_draw(call);
}

void snq_note_wait(const struct snq_call *call, struct snq_entry entry)
{
    if (!is_counted(call, entry) && entry.sorts_to_skip == 0)
        return;
    if (entry.sorts_to_skip > 0)
        entry.sorts_to_skip--;
    entry.merged = SNQ_AT_MOST(entry.merged + call->n / ELEMENT_UNIT, SNQ_ELEMENT_BITS);
    snq_store_entry(call, entry);
}

bool snq_known_field_pays(struct snq_budget *budget, const struct snq_call *call,
                          const struct snq_plan *plan)
{
    if (snq_is_disorderly(call, plan->key.field))
        return true;
    if (call->n < SNQ_SCAN_MIN)
        return false;
    budget->forecast = snq_forecast_by_field(call, plan->key.field, budget->stretch);
    return snq_cost_of_key(call, &plan->key, budget->forecast) <=
           snq_cost_of_merges(budget->forecast, call->n, SNQ_NOT_TEXT);
}

bool snq_may_have_new_key(const struct snq_budget *budget, const struct snq_call *call)
{
    return call->n >= SNQ_TRACE_MIN && budget->stretch.length < call->n / 4 &&
           snq_forecast_by_asking(call, budget->stretch).disorder >= SNQ_WHOLE / 2;
}

/* A trace needs more stack than a sort without heap may use. */
static bool may_trace(const struct snq_call *call)
{
    return snq_can_trace() && snq_may_use_heap(call->n, call->size) && snq_option(SNQ_OPTION_TRACE);
}

/* Whether n elements are likely to repay a key of that cost, and its trace so many times over. */
static bool repay_trace(const struct snq_budget *budget, size_t n, unsigned key_cost,
                        unsigned times)
{
    const struct snq_entry entry = budget->entry;
    const enum snq_text_order kind = entry.key_is_collated ? SNQ_STRCOLL
                                     : entry.key_is_text   ? SNQ_STRCMP
                                                           : SNQ_NOT_TEXT;
    return (uint64_t)n * snq_cost_of_merges(budget->forecast, n, kind) >=
           (uint64_t)n * key_cost + times * (snq_max(entry.trace_runs, 1) + 1) * RUN_COST;
}

bool snq_group_repays_trace(const struct snq_budget *budget, const struct snq_call *call, size_t n)
{
    return n >= SNQ_TRACE_GROUP_MIN && may_trace(call) &&
           repay_trace(budget, n, SNQ_FETCHED_COST, 1);
}

struct snq_allowance snq_allowance_for(struct snq_budget *budget, const struct snq_call *call)
{
    const struct snq_entry entry = budget->entry;
    const bool is_due = search_is_due(call, entry);
    const struct snq_allowance allowance = {
        .traces = (is_due || entry.losses <= 1) && call->n >= SNQ_TRACE_MIN && may_trace(call),
        /* A guess cannot reach a key that is known to lie outside the element. */
        .guesses = is_due && (!entry.key_cost || snq_is_long(call))};
    if (!allowance.traces && !allowance.guesses) {
        if (!entry.key_cost || entry.losses)
            snq_note_wait(call, entry);
        return allowance;
    }
    budget->forecast = snq_forecast_by_asking(call, budget->stretch);
    if (entry.key_cost)
        return repay_trace(budget, call->n, entry.key_cost * COST_UNIT, 1)
                   ? allowance
                   : (struct snq_allowance){.merges_are_cheap = true};
    /* The key is unknown, so take it for a cheap one. Sorts that have waited pay together. */
    const unsigned cost = snq_holds_pointers(call) ? SNQ_FETCHED_COST : SNQ_NUMBER_COST;
    if ((is_due && entry.merged) || repay_trace(budget, call->n, cost, FIRST_TRACE_MARGIN))
        return allowance;
    snq_note_wait(call, entry);
    return (struct snq_allowance){.merges_are_cheap = true};
}

enum snq_verdict snq_pay_for(struct snq_budget *budget, const struct snq_call *call,
                             const struct snq_key *key, unsigned trace_runs)
{
    const unsigned cost = snq_cost_of_key(call, key, budget->forecast);
    const unsigned merges = snq_cost_of_merges(budget->forecast, call->n, key->text.order);
    /* Later sorts learn the price even if this one does not pay it. */
    budget->entry.key_cost =
        SNQ_AT_MOST(snq_is_field(key, call->base) ? 0 : cost / COST_UNIT, SNQ_COST_BITS);
    budget->entry.key_is_text = key->text.order != SNQ_NOT_TEXT;
    budget->entry.key_is_collated = key->text.order == SNQ_STRCOLL;
    budget->entry.trace_runs = SNQ_AT_MOST(trace_runs, SNQ_RUN_BITS);
    /* Attempts after a failed one share a budget of half the merges. */
    if (budget->spent && budget->spent + cost > merges / 2)
        return SNQ_UNCONFIRMED;
    budget->spent += cost <= merges ? cost : 0;
    return cost <= merges ? SNQ_AGREED : SNQ_NOT_WORTH_IT;
}

void snq_note_result(struct snq_budget *budget, const struct snq_inquiry *inquiry,
                     enum snq_verdict verdict)
{
    const struct snq_call *call = inquiry->call;
    struct snq_entry *entry = &budget->entry;
    /* A key that leaves most of the merging to its groups of ties is a loss too. */
    const bool saved_little =
        inquiry->merged_levels > (uint64_t)call->n * snq_bit_width(call->n) / 2;
    const bool nans_spoil_it = verdict == SNQ_FEW_NANS && budget->forecast.disorder < SNQ_WHOLE / 2;
    const unsigned losses =
        snq_is_failure(verdict) || saved_little || nans_spoil_it ? entry->losses + 1U : 0;
    entry->losses = SNQ_AT_MOST(snq_min(losses, MAX_LOSSES), SNQ_LOSS_BITS);
    /* One loss is forgiven, since the data may have been to blame. */
    entry->sorts_to_skip = losses && budget->took_a_pass
                               ? SNQ_AT_MOST((1U << (entry->losses - 1)) - 1, SNQ_SKIP_BITS)
                               : 0;
    entry->merged = 0;
    snq_store_entry(call, *entry);
}
