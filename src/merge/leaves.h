/*
 * Subtrees of up to four elements. They order pointers to the elements without a branch, and move
 * the elements after the last call. Each returns how many of its answers were positive.
 */
#pragma once

#include "merge/streaks.h"

enum { LEAF_MAX = 4 };

/* Returns whether the two changed places. */
SNQ_INLINE bool order_pair(const struct snq_job *job, struct leaf_answers *answers,
                           const char **low, const char **high)
{
    const char *left = *low, *right = *high;
    const int answer = ask(job, left, right);
    *low = if_positive(answer, right, left);
    *high = if_positive(answer, left, right);
    answers->zeros += answer == 0;
    answers->bits |= (unsigned)answer;
    return answer > 0;
}

SNQ_INLINE void place(struct snq_job *job, char *a, const char **sorted, size_t n, bool changed)
{
    const size_t size = size_of(job);
    char held[LEAF_MAX * (ELEMENT_SIZE ? ELEMENT_SIZE : 1)];
    char *copy = ELEMENT_SIZE ? held : job->scratch;
    job->may_write |= changed;
    if (!job->may_write)
        return;
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        snq_copy(copy + i * size, sorted[i], size);
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        snq_copy(a + i * size, copy + i * size, size);
}

SNQ_INLINE unsigned sort_two(struct snq_job *job, struct leaf_answers *answers, char *a)
{
    const char *at[] = {a, a + size_of(job)};
    const bool changed = order_pair(job, answers, &at[0], &at[1]);
    place(job, a, at, 2, changed);
    return changed;
}

SNQ_INLINE unsigned sort_three(struct snq_job *job, struct leaf_answers *answers, char *a)
{
    const char *at[] = {a, a + size_of(job), a + 2 * size_of(job)};
    unsigned swaps = order_pair(job, answers, &at[1], &at[2]);
    if (order_pair(job, answers, &at[0], &at[1]))
        swaps += 1U + order_pair(job, answers, &at[1], &at[2]);
    place(job, a, at, 3, swaps > 0);
    return swaps;
}

SNQ_INLINE unsigned sort_four(struct snq_job *job, struct leaf_answers *answers, char *a)
{
    const size_t size = size_of(job);
    const char *left[] = {a, a + size}, *right[] = {a + 2 * size, a + 3 * size};
    unsigned swaps = order_pair(job, answers, &left[0], &left[1]);
    swaps += order_pair(job, answers, &right[0], &right[1]);
    int first, second;
    const char *next_left = left[1], *next_right = right[0];
    if (!job->may_write && swaps == 0) {
        /* All is in order so far. Branches let the calls overlap if it stays so, as in glibc. */
        if ((first = ask(job, a, a + 2 * size)) > 0)
            second = ask(job, next_left = a, next_right = a + 3 * size);
        else if ((second = ask(job, a + size, a + 2 * size)) <= 0)
            return 0;
    } else {
        first = ask(job, left[0], right[0]);
        next_left = if_positive(first, left[0], left[1]);
        next_right = if_positive(first, right[1], right[0]);
        second = ask(job, next_left, next_right);
    }
    const char *at[] = {if_positive(first, right[0], left[0]),
                        if_positive(second, next_right, next_left), left[1], right[1]};
    if ((first > 0) != (second > 0)) {
        order_pair(job, answers, &at[2], &at[3]);
    } else { /* one side is spent */
        at[2] = if_positive(first, left[0], right[0]);
        at[3] = if_positive(first, left[1], right[1]);
    }
    swaps += (unsigned)(first > 0) + (second > 0);
    place(job, a, at, 4, swaps > 0);
    return swaps;
}

/* A table in the digits of one number, since compilers would turn a choice into a branch. */
SNQ_INLINE unsigned sign_of_streaks(unsigned swaps, unsigned swaps_if_reversed)
{
    return (ORDERED_LEAF | (unsigned)REVERSED_LEAF << 4 * swaps_if_reversed) >> 4 * swaps & 15;
}

SNQ_INLINE void sort_leaf(struct snq_job *job, struct leaf_answers *answers, char *a, size_t n)
{
    SNQ_ASSERT(n <= LEAF_MAX);
    if (n == 4)
        answers->signs_of_streaks += sign_of_streaks(sort_four(job, answers, a), 4);
    else if (n == 3)
        answers->signs_of_streaks += sign_of_streaks(sort_three(job, answers, a), 3);
    else if (n == 2) /* one answer says less */
        answers->signs_of_streaks += (1 - sort_two(job, answers, a)) * REVERSED_LEAF;
}

SNQ_INLINE bool swap_if_greater(struct snq_job *job, char *a)
{
    if (ask(job, a, a + size_of(job)) <= 0)
        return false;
    snq_swap(a, a + size_of(job), size_of(job));
    return job->may_write = true;
}

/* The same decisions with a branch on each, so that the next call need not wait for an answer. */
SNQ_INLINE void sort_leaf_branching(struct snq_job *job, char *a, size_t n)
{
    if (n == 4) {
        swap_if_greater(job, a);
        swap_if_greater(job, a + 2 * size_of(job));
        merge_branching(job, a, 2, 2);
    } else if (n == 3) {
        swap_if_greater(job, a + size_of(job));
        if (swap_if_greater(job, a))
            swap_if_greater(job, a + size_of(job));
    } else if (n == 2) {
        swap_if_greater(job, a);
    }
}
