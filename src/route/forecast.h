/*
 * Promise 11: what the merges would cost, and what a key would, from a sample of pairs. Costs are
 * for each element, in units of half a call of a cheap comparator whose answer is foreseen.
 */
#pragma once

#include "merge/merge.h"
#include "plan/plan.h"

/* Shares are counted in this many parts. */
enum { SNQ_WHOLE = 16 };

struct snq_forecast {
    uint8_t disorder; /* how hard the answers are to foresee: SNQ_WHOLE for random input */
    uint8_t unsorted; /* the share of the elements that the stretch does not account for */
};

/* Any key beats the merges of such input, so its price need not be sampled or remembered. */
SNQ_INLINE bool snq_is_random(struct snq_forecast forecast)
{
    return forecast.disorder * forecast.unsorted >= SNQ_WHOLE * SNQ_WHOLE * 3 / 4;
}

/* Asks the comparator about a few dozen pairs. */
struct snq_forecast snq_forecast_by_asking(const struct snq_call *call, struct snq_stretch stretch);

/* Whether a field's values rise and fall too often for the merges to be cheap. It makes no call. */
bool snq_is_disorderly(const struct snq_call *call, struct snq_field field);

/* For an array that is not. The field's values stand in for the comparator. */
struct snq_forecast snq_forecast_by_field(const struct snq_call *call, struct snq_field field,
                                          struct snq_stretch stretch);

/* For n of the forecast's elements, whose comparator reads keys of that kind. */
unsigned snq_cost_of_merges(struct snq_forecast forecast, size_t n, enum snq_text_order kind);

/* Fetching, ordering, verifying and moving. The key's values must be at hand. */
unsigned snq_cost_of_key(const struct snq_call *call, const struct snq_plan *plan,
                         struct snq_forecast forecast);

/* The cheapest keys: bare numbers, and any that must be fetched. */
enum { SNQ_NUMBER_COST = 6, SNQ_FETCHED_COST = 12 };
