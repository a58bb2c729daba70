/*
 * A merge that branches on each answer. It is the quicker one where answers come in streaks, as in
 * presorted or repetitive input. It also writes nothing if the sides are in order.
 */
#pragma once

#include "merge/element.h"

enum {
    /* A mispredicted switch of sides costs as much as this many steps gain by branching. */
    STEPS_PER_SWITCH = 4,
    /* No merge counts for more steps than this, so the next few can overrule it. */
    MAX_EVIDENCE = 64,
};

SNQ_INLINE void note_switches(struct snq_job *job, size_t steps, size_t switches)
{
    const ptrdiff_t gain = (ptrdiff_t)steps - (ptrdiff_t)(STEPS_PER_SWITCH * switches);
    const ptrdiff_t capped = gain > MAX_EVIDENCE ? MAX_EVIDENCE : gain;
    job->streakiness =
        job->streakiness * 3 / 4 + (int)(capped < -MAX_EVIDENCE ? -MAX_EVIDENCE : capped);
}

/* What counts as a sign of streaks. Four leaves must add up to the last of these. */
enum { REVERSED_LEAF = 3, ORDERED_LEAF = 4, STREAKY_LEAVES = 12 };

struct leaf_answers {
    unsigned signs_of_streaks, zeros;
    unsigned bits; /* of all of them together */
};

/* Short sorts have no earlier merges to go by. One random set of leaves in forty passes. */
SNQ_INLINE void note_leaves(struct snq_job *job, struct leaf_answers answers)
{
    /* A comparator that has not said "less" may be one that answers 0 for that. */
    const unsigned ties = answers.zeros & -(answers.bits >> 31);
    job->has_few_values = ties + job->has_few_values >= 2;
    const bool has_streaks = answers.signs_of_streaks >= STREAKY_LEAVES;
    job->streakiness = has_streaks ? STREAKY_LEAVES : job->streakiness;
}

SNQ_INLINE bool prefers_branching(const struct snq_job *job)
{
    return job->streakiness > 0 || !job->may_write || job->has_few_values || job->always_branches;
}

/* Takes elements from one side while the answers say so. Returns whether it has any left. */
SNQ_INLINE bool take_streak(const struct snq_job *job, char **out, char **from, const char *end,
                            const char *other, bool from_right)
{
    const size_t size = size_of(job);
    do {
        const int answer = from_right ? ask(job, other, *from) : ask(job, *from, other);
        if (SNQ_ENDS_LOOP((answer > 0) != from_right))
            return true;
        if (out) {
            snq_copy(*out, *from, size);
            *out += size;
        }
        *from += size;
    } while (*from != end);
    return false;
}

SNQ_INLINE bool take_one(const struct snq_job *job, char **out, char **from, const char *end)
{
    snq_copy(*out, *from, size_of(job));
    *out += size_of(job);
    *from += size_of(job);
    return *from != end;
}

static SNQ_NOINLINE void merge_branching(struct snq_job *job, char *a, size_t left_n,
                                         size_t right_n)
{
    const size_t size = size_of(job);
    const struct snq_job local = {.comparator = job->comparator, .size = size};
    char *const middle = a + left_n * size, *const end = middle + right_n * size;
    char *first_moved = a;
    if (!take_streak(&local, NULL, &first_moved, middle, middle, false)) {
        note_switches(job, left_n + right_n, 0);
        return;
    }
    char *left = first_moved, *right = middle, *out = job->scratch;
    size_t switches = first_moved != a;
    while (take_one(&local, &out, &right, end) &&
           take_streak(&local, &out, &right, end, left, true)) {
        switches++;
        if (!take_one(&local, &out, &left, middle) ||
            !take_streak(&local, &out, &left, middle, right, false))
            break;
        switches++;
    }
    if (left != middle)
        memmove(end - (middle - left), left, (size_t)(middle - left));
    memcpy(first_moved, job->scratch, (size_t)(out - job->scratch));
    job->may_write = true;
    note_switches(job, left_n + right_n, switches);
}
