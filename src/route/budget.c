#include "route/budget.h"

#include "guess/guess.h"

enum {
    /* Shorter sorts would spend over 3% on a search, and use a remembered plan instead. */
    LONG_SORT = 4096,
    /* After this many losses, 31 sorts in 32 make no attempt, which keeps their cost under 3%. */
    MAX_LOSSES = 6,
    /* An entry counts elements in eights, the length of the shortest sort that gets here. */
    ELEMENT_UNIT = SNQ_FEW,
    LONGEST_WAIT = ((1 << SNQ_ELEMENT_BITS) - 1) * ELEMENT_UNIT,
    COST_UNIT = 4,
    /* Of setting up a guess, for all elements together. */
    GUESS_SETUP = 3900,
    /* A shorter sort would be slowed down if all threads wrote to one entry. */
    COUNTED_MIN = 128,
};

bool snq_has_use_for_part(const struct snq_budget *budget, const struct snq_call *call)
{
    const struct snq_entry entry = budget->entry;
    /* A scan changes both arguments in each call, and so misses a comparator's cache twice. */
    if (budget->finding && budget->finding->habit == SNQ_MAY_KEEP_STATE &&
        call->n <= 2 * (size_t)SNQ_PROVED_PART_MIN)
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

static bool beats_merges(const struct snq_budget *budget, const struct snq_call *call,
                         const struct snq_plan *field)
{
    return snq_cost_of_key(call, field, budget->forecast) <=
           snq_cost_of_merges(budget->forecast, call->n, SNQ_NOT_TEXT);
}

bool snq_known_field_pays(struct snq_budget *budget, const struct snq_call *call,
                          const struct snq_plan *plan)
{
    if (snq_is_disorderly(call, plan->key.field))
        return true;
    if (call->n < SNQ_SCAN_MIN)
        return false;
    budget->forecast = snq_forecast_by_field(call, plan->key.field, budget->stretch);
    return beats_merges(budget, call, plan);
}

bool snq_may_have_new_key(const struct snq_budget *budget, const struct snq_call *call)
{
    return call->n >= SNQ_TRACE_MIN && budget->stretch.length < call->n / 4 &&
           snq_forecast_by_asking(call, budget->stretch).disorder >= SNQ_WHOLE / 2;
}

enum snq_verdict snq_allow_trace(struct snq_budget *budget, const struct snq_call *call)
{
    const struct snq_finding *finding = budget->finding;
    if (finding && finding->certainty < SNQ_LIKELY) /* a longer sort may trace it again */
        return call->n >= SNQ_TRACE_MIN               ? SNQ_AGREED
               : finding->certainty == SNQ_UNFOLLOWED ? SNQ_REFUTED
                                                      : SNQ_UNCONFIRMED;
    if (finding && snq_is_inside(finding)) {
        struct snq_plan plan =
            snq_plan_of(call, snq_field_found(finding),
                        finding->certainty == SNQ_CERTAIN ? SNQ_PROVED : SNQ_TRACED);
        plan.ties = finding->ties;
        plan.calls_on_ties = finding->calls_on_ties;
        if (!snq_is_long(call))
            return snq_known_field_pays(budget, call, &plan) ? SNQ_AGREED : SNQ_NOT_WORTH_IT;
        budget->forecast = snq_forecast_by_asking(call, budget->stretch);
        return beats_merges(budget, call, &plan) ? SNQ_AGREED : SNQ_NOT_WORTH_IT;
    }
    if (call->n < SNQ_TRACE_MIN || !snq_may_use_heap(call->n, call->size))
        return SNQ_UNCONFIRMED;
    /* An unknown key is taken for a cheap one. */
    const unsigned cost = budget->entry.key_cost ? budget->entry.key_cost * (unsigned)COST_UNIT
                          : !finding && snq_holds_pointers(call) ? SNQ_FETCHED_COST
                                                                 : SNQ_NUMBER_COST;
    budget->forecast = snq_forecast_by_asking(call, budget->stretch);
    return snq_is_random(budget->forecast) ||
                   snq_cost_of_merges(budget->forecast, call->n,
                                      finding ? finding->summary.text_order : SNQ_NOT_TEXT) >= cost
               ? SNQ_AGREED
               : SNQ_NOT_WORTH_IT;
}

enum snq_verdict snq_allow_guess(struct snq_budget *budget, const struct snq_call *call)
{
    const struct snq_entry entry = budget->entry;
    enum snq_verdict verdict = SNQ_UNCONFIRMED;
    if (search_is_due(call, entry)) {
        budget->forecast = snq_forecast_by_asking(call, budget->stretch);
        const unsigned cost = snq_holds_pointers(call) ? SNQ_FETCHED_COST : SNQ_NUMBER_COST;
        /* Sorts that have waited pay together. */
        if (entry.merged || snq_cost_of_merges(budget->forecast, call->n, SNQ_NOT_TEXT) >=
                                cost + GUESS_SETUP / call->n)
            return SNQ_AGREED;
        verdict = SNQ_NOT_WORTH_IT;
    }
    snq_note_wait(call, entry);
    return verdict;
}

enum snq_verdict snq_pay_for(struct snq_budget *budget, const struct snq_call *call,
                             const struct snq_plan *plan)
{
    const struct snq_key *key = &plan->key;
    const unsigned cost = snq_cost_of_key(call, plan, budget->forecast);
    const unsigned merges = snq_cost_of_merges(budget->forecast, call->n, key->text.order);
    /* Later sorts learn the price even if this one does not pay it. */
    budget->entry.key_cost =
        SNQ_AT_MOST(snq_is_field(key, call->base) ? 0 : cost / COST_UNIT, SNQ_COST_BITS);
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
