/* Teaches the library a comparator, so that a test meets a proof that is no longer on probation. */
#pragma once

#include "harness.h"
#include "plan/table.h"
#include "retired.h"
#include "route.h"

#include <stdlib.h>

#define ORDER(x, y) (((x) > (y)) - ((x) < (y)))

/* Some of each path: one network in registers, one on words, and the route with its scratch. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): n is a name */
#define FOR_EACH_LENGTH(n) for (size_t n = 2; n <= MAX_N; n += n < 14 ? 1 : n / 2)

enum { MAX_N = 1200 };

struct sorting {
    compare_fn *compare;
    size_t size;
    void *arg;
};

static inline struct snq_outcome sort_in_place(struct sorting sorting, void *base, size_t n)
{
    const struct snq_call call = {base, n, sorting.size, {sorting.compare, sorting.arg}};
    struct snq_outcome outcome;
    /* A short sort that gives up on its proof would make the next ones skip it. */
    for (const struct snq_archived *record = NULL; (record = snq_archived_for(&call, 0, record));)
        ((struct snq_archived *)record)->sorts_to_skip = 0;
    snq_route(base, n, call.size, call.comparator, &outcome);
    return outcome;
}

static inline bool sorts_like_libc(struct sorting sorting, const void *input, size_t n,
                                   struct snq_outcome *outcome)
{
    char *ours = copy_of(input, n * sorting.size), *theirs = copy_of(input, n * sorting.size);
    *outcome = sort_in_place(sorting, ours, n);
    reference_sort(theirs, n, sorting.size, sorting.compare, sorting.arg);
    const bool is_same = memcmp(ours, theirs, n * sorting.size) == 0;
    free(ours);
    free(theirs);
    return is_same;
}

static inline struct snq_outcome assert_like_libc(struct sorting sorting, const void *input,
                                                  size_t n)
{
    struct snq_outcome outcome;
    /* A sanitizer's calls can hide a contradiction from the trace, and leave it to verification. */
    if (!sorts_like_libc(sorting, input, n, &outcome) && (EXPECTS_TRACES || !outcome.is_verified))
        fail_msg("n = %zu, size %zu, path %d", n, sorting.size, outcome.path);
    return outcome;
}

static inline bool is_proved(struct snq_outcome outcome)
{
    return outcome.path >= SNQ_BY_FIELD && outcome.origin == SNQ_PROVED;
}

/* The input has MAX_N elements in no order. Each sort confirms some pairs. */
static inline void learn(struct sorting sorting, const void *input)
{
    for (int round = 0; round < 4; round++) {
        const struct snq_outcome outcome = assert_like_libc(sorting, input, MAX_N);
        if (!is_proved(outcome) && EXPECTS_TRACES)
            fail_msg("no proof: path %d, obstacle %d", outcome.path, outcome.trace.obstacle);
    }
}

static inline int start_afresh(void **state)
{
    keys_always_pay = true;
    snq_forget_plans();
    return 0;
}

/* Probation would otherwise hide a false proof from the test. */
static inline int fail_if_retired(void **state)
{
    return count_retired_proofs() ? -1 : 0;
}

#define AFRESH(test) cmocka_unit_test_setup_teardown(test, start_afresh, fail_if_retired)
