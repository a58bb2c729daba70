/* Sorts pointers to nodes by a test's comparator, and checks which way the sort took. */
#pragma once

#include "harness.h"
#include "plan/table.h"
#include "route.h"

enum { N = 3000, PAGE = 4096 };

struct node {
    int kind, key;
    union {
        const int *pointer;
        const char *text;
        uintptr_t number;
    };
    size_t length;
};

static struct node nodes[N];
static int keys[N];

#define NODE(slot) (*(struct node *const *)(slot))
#define ORDER(x, y) (((x) > (y)) - ((x) < (y)))

static inline void *dangling(void)
{
    return beside_guard_page(0, true);
}

static int fill(void **state)
{
    keys_always_pay = true;
    for (size_t i = 0; i < N; i++) {
        keys[i] = (int)random_below(1000000);
        nodes[i] = (struct node){.key = keys[i], .pointer = &keys[i]};
    }
    return 0;
}

/* Ours sorts first, so that it meets whatever the comparator has yet to do. */
static struct snq_outcome sort_nodes(compare_fn *compare)
{
    static struct node *ours[N], *theirs[N];
    struct snq_outcome outcome;
    for (size_t i = 0; i < N; i++)
        ours[i] = theirs[i] = &nodes[i];
    snq_forget_plans();
    snq_route(ours, N, sizeof(struct node *), (struct snq_comparator){compare, NULL}, &outcome);
    reference_sort(theirs, N, sizeof(struct node *), compare, NULL);
    assert_true(memcmp(ours, theirs, sizeof ours) == 0);
    return outcome;
}

static inline void assert_traced(compare_fn *compare)
{
    const struct snq_outcome outcome = sort_nodes(compare);
    if (outcome.path != SNQ_BY_TRACE && EXPECTS_TRACES)
        fail_msg("path %d, obstacle %d", outcome.path, outcome.trace.obstacle);
}

static inline void assert_stopped_by(enum snq_obstacle obstacle, compare_fn *compare)
{
    const struct snq_outcome outcome = sort_nodes(compare);
    assert_int_equal(outcome.path, SNQ_NO_KEY);
    assert_true(outcome.trace.obstacle == obstacle || !EXPECTS_TRACES);
}

#define ON_NODES(test) cmocka_unit_test_setup(test, fill)
