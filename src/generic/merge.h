/*
 * Merges without a branch on the comparator's answer, from both ends at once so that two calls are
 * in flight. Output goes to scratch and comes back after the last call.
 *
 *     array    [ taken | left ... | taken ][ taken | right ... | taken ]
 *                      ^ left     ^ left_end       ^ right     ^ right_end
 *     scratch  [ merged |            gap            | merged ]
 *                       ^ front                     ^ back
 *
 * A comparator that contradicts itself can make both ends take the same element. The merge is then
 * dropped, which leaves the array whole.
 */
#pragma once

#include "generic/search.h"

enum {
    /* Steps between looks for a streak. Random keys make one in 128 blocks. */
    MERGE_BLOCK = 8,
    /* Galloping also beats stepping once one run is this many times as long as the other. */
    LOPSIDED = 4,
    /* Shorter merges find their keys in the cache. */
    PREFETCH_FROM = 2048,
};

struct merge {
    const char *left, *left_end, *right, *right_end;
    char *front, *back;
};

SNQ_INLINE struct merge start_merge(const struct snq_job *job, const char *a, size_t left,
                                    size_t right)
{
    const size_t middle = left * size_of(job), end = middle + right * size_of(job);
    return (struct merge){a, a + middle, a + middle, a + end, job->scratch, job->scratch + end};
}

SNQ_INLINE void step_both_ends(const struct snq_job *job, struct merge *m, size_t size,
                               bool prefetch)
{
    size_t from_right = opaque(goes_first(job, m->left, m->right));
    const char *taken = pick(from_right, m->left, m->right);
    m->left += (from_right ^ 1) * size;
    m->right += from_right * size;
    snq_copy(m->front, taken, size);
    m->front += size;
    if (prefetch)
        prefetch_target(taken + SNQ_PREFETCH_DISTANCE * size);

    size_t from_left = opaque(goes_first(job, m->left_end - size, m->right_end - size));
    taken = pick(from_left, m->right_end, m->left_end) - size;
    m->left_end -= from_left * size;
    m->right_end -= (from_left ^ 1) * size;
    m->back -= size;
    snq_copy(m->back, taken, size);
    if (prefetch)
        prefetch_target(taken - SNQ_PREFETCH_DISTANCE * size);
}

SNQ_INLINE bool ends_crossed(const struct merge *m)
{
    return (m->left > m->left_end) | (m->right > m->right_end);
}

/* Merges the n / 2 first elements with the rest. Halves need no test for an exhausted run. */
SNQ_INLINE void merge_halves(const struct snq_job *job, char *a, size_t n)
{
    const size_t size = size_of(job);
    struct merge m = start_merge(job, a, n / 2, n - n / 2);
    for (size_t steps = (n - 1) / 2; steps > 0; steps--)
        step_both_ends(job, &m, size, false);
    if (n % 2 == 0) {
        size_t from_right = opaque(goes_first(job, m.left, m.right));
        snq_copy(m.front, pick(from_right, m.left, m.right), size);
        m.left += (from_right ^ 1) * size;
        m.right += from_right * size;
        m.front += size;
    }
    if (ends_crossed(&m))
        return;
    snq_copy(m.front, pick(m.left < m.left_end, m.right, m.left), size);
    snq_copy(a, job->scratch, n * size);
}

/* Takes all that one run has before the other's head, then that head. */
static inline void gallop_front(const struct snq_job *job, struct merge *m, bool in_left)
{
    const size_t size = size_of(job);
    const char **run = in_left ? &m->left : &m->right, **other = in_left ? &m->right : &m->left;
    size_t n = (size_t)((in_left ? m->left_end : m->right_end) - *run) / size;
    size_t bytes = gallop_forward(job, *run, n, *other) * size;
    memcpy(m->front, *run, bytes);
    snq_copy(m->front + bytes, *other, size);
    m->front += bytes + size;
    *run += bytes;
    *other += size;
}

static inline void gallop_back(const struct snq_job *job, struct merge *m, bool in_left)
{
    const size_t size = size_of(job);
    const char *run = in_left ? m->left : m->right;
    const char **end = in_left ? &m->left_end : &m->right_end;
    const char **other_end = in_left ? &m->right_end : &m->left_end;
    *other_end -= size;
    size_t bytes = gallop_backward(job, run, (size_t)(*end - run) / size, *other_end) * size;
    *end -= bytes;
    m->back -= bytes + size;
    memcpy(m->back + size, *end, bytes);
    snq_copy(m->back, *other_end, size);
}

SNQ_INLINE size_t shorter_run_bytes(const struct merge *m)
{
    return snq_min((size_t)(m->left_end - m->left), (size_t)(m->right_end - m->right));
}

/* Steps through blocks while they come from both runs. Returns the state before the last block. */
SNQ_INLINE struct merge step_blocks(const struct snq_job *job, struct merge *state, bool prefetch)
{
    const size_t size = size_of(job), block = MERGE_BLOCK * size;
    const ptrdiff_t needed = (ptrdiff_t)(block + (prefetch ? SNQ_PREFETCH_DISTANCE * size : 0));
    struct merge m = *state, before;
    size_t front_left, back_left;
    do {
        before = m;
        for (size_t i = 0; i < MERGE_BLOCK; i++)
            step_both_ends(job, &m, size, prefetch);
        front_left = (size_t)(m.left - before.left);
        back_left = (size_t)(before.left_end - m.left_end);
    } while (front_left - 1 < block - 1 && back_left - 1 < block - 1 &&
             m.left_end - m.left >= needed && m.right_end - m.right >= needed);
    *state = m;
    return before;
}

/* Merges runs of any lengths that fit in the scratch together, galloping through streaks. */
static SNQ_NOINLINE void merge_in_scratch(const struct snq_job *job, char *a, size_t left,
                                          size_t right)
{
    const size_t size = size_of(job), block = MERGE_BLOCK * size;
    const bool prefetch = may_prefetch(job) && left + right >= PREFETCH_FROM;
    struct merge m = start_merge(job, a, left, right);
    for (size_t shorter; (shorter = shorter_run_bytes(&m)) > 0;) {
        if ((size_t)(m.back - m.front) > (LOPSIDED + 1) * shorter + block) {
            gallop_front(job, &m, m.left + shorter != m.left_end);
        } else if (shorter < block) {
            struct merge rest = m;
            for (; shorter > 0; shorter -= size)
                step_both_ends(job, &rest, size, false);
            m = rest;
        } else {
            struct merge before = prefetch && shorter >= block + SNQ_PREFETCH_DISTANCE * size
                                      ? step_blocks(job, &m, true)
                                      : step_blocks(job, &m, false);
            if (ends_crossed(&m))
                return;
            if (shorter_run_bytes(&m) && (m.left == before.left || m.right == before.right))
                gallop_front(job, &m, m.right == before.right);
            if (shorter_run_bytes(&m) &&
                (m.left_end == before.left_end || m.right_end == before.right_end))
                gallop_back(job, &m, m.right_end == before.right_end);
        }
        if (ends_crossed(&m))
            return;
    }
    memcpy(m.front, m.left < m.left_end ? m.left : m.right, (size_t)(m.back - m.front));
    memcpy(a, job->scratch, (left + right) * size);
}

/* Merges with whatever scratch there is: a rotation splits a merge that does not fit into two. */
static void merge(const struct snq_job *job, char *a, size_t left, size_t right)
{
    const size_t size = size_of(job);
    while (left > 0 && right > 0) {
        if ((left + right) * size <= job->scratch_size) {
            merge_in_scratch(job, a, left, right);
            return;
        }
        /* The middle of the longer run gets its final place, after `low_left + low_right` others. */
        char *middle = a + left * size;
        const bool in_left = left >= right;
        size_t low_left = left / 2, low_right = right / 2;
        if (in_left)
            low_right = count_preceding(job, middle, right, a + low_left * size);
        else
            low_left = count_preceding(job, a, left, middle + low_right * size);
        snq_rotate(a + low_left * size, (left - low_left) * size, (low_right + !in_left) * size,
                   job->scratch, job->scratch_size);
        merge(job, a, low_left, low_right);
        a += (low_left + low_right + 1) * size;
        left -= low_left + in_left;
        right -= low_right + !in_left;
    }
}
