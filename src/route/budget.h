/* Promise 11: which steps of the route an array can pay for. See docs/architecture.md. */
#pragma once

#include "base/options.h"
#include "plan/table.h"
#include "route/forecast.h"
#include "trace/trace.h"
#include "verify/verify.h"

struct snq_budget {
    struct snq_entry entry;            /* the comparator's, in the table of plans */
    const struct snq_finding *finding; /* the last on its code, or null */
    struct snq_stretch stretch;
    struct snq_forecast forecast;
    bool took_a_pass; /* some attempt has gone through all the elements */
    unsigned spent;   /* on attempts with keys that a search has found */
};

/* In a shorter array, finding a stretch costs about as much as merging it. */
enum { SNQ_SCAN_MIN = 32 };

/* A shorter part of an array does not repay the check of a proof on all the elements. */
enum { SNQ_PROVED_PART_MIN = 512 };

/* A shorter sort does not repay the checks of a finding that is not direct. */
enum { SNQ_REPLAYED_MIN = 20 };

/* Whether a stretch that ends before the array does is likely to repay its scan. */
bool snq_has_use_for_part(const struct snq_budget *budget, const struct snq_call *call);

/* Counts a sort that goes to the merges without an attempt. */
void snq_note_wait(const struct snq_call *call, struct snq_entry entry);

/* From this length on, a sort searches for its key even if one is remembered. */
bool snq_is_long(const struct snq_call *call);

/* For a plan that has served before, whose key is a field. */
bool snq_known_field_pays(struct snq_budget *budget, const struct snq_call *call,
                          const struct snq_plan *plan);

/* A remembered field may be in order because it was the last sort's key, and is not this one's. */
bool snq_may_have_new_key(const struct snq_budget *budget, const struct snq_call *call);

SNQ_INLINE bool snq_may_trace(void)
{
    return snq_can_trace() && snq_option(SNQ_OPTION_TRACE);
}

/*
 * These two make the forecast. Each returns SNQ_AGREED if the step is likely to pay, and
 * SNQ_NOT_WORTH_IT if the merges are cheap. SNQ_REFUTED leaves it to a guess. Otherwise the sort is
 * too short, or waits after a loss.
 */
enum snq_verdict snq_allow_trace(struct snq_budget *budget, const struct snq_call *call);
enum snq_verdict snq_allow_guess(struct snq_budget *budget, const struct snq_call *call);

/* For a key that a search has just found. Returns SNQ_AGREED if it may be attempted. */
enum snq_verdict snq_pay_for(struct snq_budget *budget, const struct snq_call *call,
                             const struct snq_plan *plan);

SNQ_INLINE bool snq_is_failure(enum snq_verdict verdict)
{
    return verdict == SNQ_REFUTED || verdict == SNQ_UNCONFIRMED;
}

/* Counts the attempts as a gain or a loss, and stores the entry. */
void snq_note_result(struct snq_budget *budget, const struct snq_inquiry *inquiry,
                     enum snq_verdict verdict);
