/* One attempt to sort a call's array by a plan: order, verify, and move once. */
#pragma once

#include "route/budget.h"

/* What the attempts on one array share. */
struct snq_attempts {
    struct snq_inquiry inquiry;
    struct snq_budget budget;
    /* The field that has served other groups of ties at each level, or none. */
    struct snq_field further[SNQ_MAX_FURTHER_KEYS];
    unsigned shared_guesses, traces; /* for those groups */
    bool has_verified;               /* for the report */
};

/* The plan has one key: a field, or values that a trace has just fetched into the scratch. */
enum snq_verdict snq_attempt(struct snq_attempts *attempts, const struct snq_plan *plan);
