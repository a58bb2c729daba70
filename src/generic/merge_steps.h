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
    /* Shorter merges find their keys in the cache, and do not repay a search for their middle. */
    LONG_MERGE = 2048,
    /* Eight runs are read in turn, so a few elements ahead is a long time ahead. */
    MERGE_PREFETCH = 6,
};

/* Copying elements of any size keeps the CPU busy with one merge, and two would spread the reads.
 */
#define TWO_MERGES_AT_ONCE (ELEMENT_SIZE != 0)

struct merge {
    const char *left, *left_end, *right, *right_end;
    char *front, *back;
};

SNQ_INLINE struct merge start_merge(const struct snq_job *job, const char *a, char *out,
                                    size_t left, size_t right)
{
    const size_t middle = left * size_of(job), end = middle + right * size_of(job);
    return (struct merge){a, a + middle, a + middle, a + end, out, out + end};
}

/* Each step returns the element that it took. */
SNQ_INLINE const char *step_front(const struct snq_job *job, struct merge *m, size_t size)
{
    const int answer = ask(job, m->left, m->right);
    const char *taken = if_positive(answer, m->right, m->left);
    m->left = if_positive(answer, m->left, m->left + size);
    m->right = if_positive(answer, m->right + size, m->right);
    snq_copy(m->front, taken, size);
    m->front += size;
    return taken;
}

SNQ_INLINE const char *step_back(const struct snq_job *job, struct merge *m, size_t size)
{
    const int answer = ask(job, m->left_end - size, m->right_end - size);
    const char *taken = if_positive(answer, m->left_end, m->right_end) - size;
    m->left_end = if_positive(answer, m->left_end - size, m->left_end);
    m->right_end = if_positive(answer, m->right_end, m->right_end - size);
    m->back -= size;
    snq_copy(m->back, taken, size);
    return taken;
}

SNQ_INLINE void step_both_ends(const struct snq_job *job, struct merge *m, size_t size,
                               bool prefetch)
{
    const char *taken = step_front(job, m, size);
    if (prefetch)
        prefetch_target(taken + MERGE_PREFETCH * size);
    taken = step_back(job, m, size);
    if (prefetch)
        prefetch_target(taken - MERGE_PREFETCH * size);
}

/* Steps one merge, or two in turn so that four calls are in flight. */
SNQ_INLINE void step_all(const struct snq_job *job, struct merge *m, size_t merges, size_t steps,
                         bool prefetch)
{
    const size_t size = size_of(job);
    for (; steps > 0; steps--) {
        step_both_ends(job, &m[0], size, prefetch);
        if (merges == 2)
            step_both_ends(job, &m[1], size, prefetch);
    }
}

SNQ_INLINE bool ends_crossed(const struct merge *m)
{
    return (m->left > m->left_end) | (m->right > m->right_end);
}

/* Whether an end has taken from one run only since `before`. */
SNQ_INLINE bool has_streak(const struct merge *before, const struct merge *m)
{
    return (m->left == before->left) | (m->right == before->right) |
           (m->left_end == before->left_end) | (m->right_end == before->right_end);
}

/* Takes all that one run has before the other's head, then that head. Returns the first count. */
static inline size_t gallop_front(const struct snq_job *job, struct merge *m, bool in_left)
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
    return bytes / size;
}

static inline size_t gallop_back(const struct snq_job *job, struct merge *m, bool in_left)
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
    return bytes / size;
}

SNQ_INLINE size_t shorter_run_bytes(const struct merge *m)
{
    return snq_min((size_t)(m->left_end - m->left), (size_t)(m->right_end - m->right));
}

/* Gallops at one end until both runs in turn have come up short. */
SNQ_INLINE void keep_galloping(const struct snq_job *job, struct merge *m, bool at_front,
                               bool in_left)
{
    for (unsigned misses = 0; misses < 2 && shorter_run_bytes(m);) {
        size_t taken = at_front ? gallop_front(job, m, in_left) : gallop_back(job, m, in_left);
        misses = taken < MERGE_BLOCK / 2 ? misses + 1 : 0;
        in_left ^= misses > 0;
    }
}

/* Gallops at each end that has had a streak since `before`. Returns whether the ends are sound. */
SNQ_INLINE bool follow_streaks(const struct snq_job *job, const struct merge *before,
                               struct merge *m)
{
    if (ends_crossed(m))
        return false;
    const bool front_took_left = m->right == before->right;
    const bool back_took_left = m->right_end == before->right_end;
    const bool back_streak = back_took_left || m->left_end == before->left_end;
    if (front_took_left || m->left == before->left)
        keep_galloping(job, m, true, front_took_left);
    if (back_streak)
        keep_galloping(job, m, false, back_took_left);
    return true;
}

SNQ_INLINE void step_block(const struct snq_job *job, struct merge *state, size_t bytes,
                           bool prefetch)
{
    struct merge m = *state; /* a copy whose address stays private can live in registers */
    for (const char *end = m.front + bytes; m.front < end;)
        step_both_ends(job, &m, size_of(job), prefetch);
    *state = m;
}

/*
 * Completes in the scratch a merge of runs of any lengths, which has come from `before` to `m`.
 * Returns whether the ends met.
 */
static SNQ_NOINLINE bool finish_merge(const struct snq_job *job, struct merge before,
                                      struct merge m)
{
    const size_t size = size_of(job), block = MERGE_BLOCK * size;
    const bool prefetch = may_prefetch(job) && (size_t)(m.back - m.front) >= LONG_MERGE * size;
    for (;;) {
        const bool whole_block = (size_t)(m.front - before.front) == block;
        if (whole_block ? !follow_streaks(job, &before, &m) : ends_crossed(&m))
            return false;
        const size_t shorter = shorter_run_bytes(&m);
        if (shorter == 0)
            break;
        const bool lopsided = (size_t)(m.back - m.front) > (LOPSIDED + 1) * shorter + block;
        if (lopsided)
            gallop_front(job, &m, m.left + shorter != m.left_end);
        before = m;
        if (lopsided)
            continue;
        if (prefetch && shorter >= block + MERGE_PREFETCH * size)
            step_block(job, &m, block, true);
        else
            step_block(job, &m, snq_min(shorter, block), false);
    }
    memcpy(m.front, m.left < m.left_end ? m.left : m.right, (size_t)(m.back - m.front));
    return true;
}
