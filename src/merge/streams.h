/*
 * Merges without a branch on the comparator's answer. Each step waits for the answer before it, so
 * up to four independent streams take their steps in turn.
 *
 *     array    [ taken | left ... ][ taken | right ... ]
 *                      ^ left     ^ left_end ^ right   ^ right_end
 *     scratch  [ merged |
 *                       ^ out + the bytes done
 *
 * The array is only read until the last call is over, so it stays a permutation.
 */
#pragma once

#include "merge/streaks.h"

enum {
    STREAMS = 4,
    /* Eight sides are read in turn, so a few elements ahead is a long time ahead. */
    PREFETCH_AHEAD = 6,
    /* Fewer steps than this do not repay working out that no side can end in them. */
    UNCHECKED_MIN = 16,
};

struct stream {
    const char *left, *right, *left_end, *right_end;
    char *out;
};

SNQ_INLINE struct stream stream_for(const struct snq_job *job, const char *a, char *out,
                                    size_t left_n, size_t right_n)
{
    const char *middle = a + left_n * size_of(job);
    return (struct stream){a, middle, middle, middle + right_n * size_of(job), out};
}

/* Takes one element, even if one side is spent. Returns whether it came from the right side. */
SNQ_INLINE bool step(const struct snq_job *job, struct stream *stream, size_t done)
{
    const size_t size = size_of(job);
    int answer = stream->left == stream->left_end;
    if (!answer & (stream->right != stream->right_end))
        answer = ask(job, stream->left, stream->right);
    const char *left = stream->left, *right = stream->right;
    stream->left = if_positive(answer, left, left + size);
    stream->right = if_positive(answer, right + size, right);
    snq_copy(stream->out + done, if_positive(answer, right, left), size);
    return answer > 0;
}

/* The last element of a merge needs no call. */
SNQ_INLINE void take_last(const struct snq_job *job, const struct stream *stream, size_t done)
{
    snq_copy(stream->out + done,
             if_positive(stream->left == stream->left_end, stream->right, stream->left),
             size_of(job));
}

/* Steps each stream from `done` bytes to `until`. `history` gets the first stream's answers. */
SNQ_INLINE uint32_t step_streams(const struct snq_job *job, struct stream *streams, size_t count,
                                 size_t done, size_t until, uint32_t history)
{
    for (; done < until; done += size_of(job)) {
        history += history + step(job, &streams[0], done);
        SNQ_UNROLL
        for (size_t i = 1; i < count; i++)
            step(job, &streams[i], done);
    }
    return history;
}

/*
 * The same while no side can end. Then a stream's two positions add up to a constant plus `done`,
 * so the left ones are all the state there is, and fit the registers that a call preserves.
 */
SNQ_INLINE uint32_t step_unchecked(const struct snq_job *job, struct stream *streams, size_t count,
                                   size_t done, size_t until, bool prefetch, uint32_t history)
{
    const size_t size = size_of(job);
    const struct snq_job local = {.comparator = job->comparator};
    const char *lefts[STREAMS];
    uintptr_t sums[STREAMS];
    char *outs[STREAMS];
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++) {
        lefts[i] = streams[i].left;
        sums[i] = (uintptr_t)streams[i].left + (uintptr_t)streams[i].right - done;
        outs[i] = streams[i].out;
    }
    for (; done < until; done += size) {
        SNQ_UNROLL
        for (size_t i = 0; i < count; i++) {
            const char *taken = snq_at_address(sums[i] + done - (uintptr_t)lefts[i]);
            const int answer = ask(&local, lefts[i], taken);
            take_left_unless_positive(answer, &taken, &lefts[i], size);
            snq_copy(outs[i] + done, taken, size);
            if (prefetch)
                prefetch_target(taken + PREFETCH_AHEAD * size);
            if (i == 0)
                history += history + (answer > 0);
        }
    }
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++) {
        streams[i].left = lefts[i];
        streams[i].right = snq_at_address(sums[i] + done - (uintptr_t)lefts[i]);
    }
    return history;
}

SNQ_INLINE size_t shortest_side(const struct stream *streams, size_t count)
{
    size_t bytes = SIZE_MAX;
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++)
        bytes = snq_min(bytes, snq_min((size_t)(streams[i].left_end - streams[i].left),
                                       (size_t)(streams[i].right_end - streams[i].right)));
    return bytes;
}

SNQ_INLINE void note_history(struct snq_job *job, uint32_t history, size_t steps)
{
    steps = snq_min(steps, 31);
    uint32_t switches = (history ^ history >> 1) & ((1U << steps) - 1) >> 1;
    /* Counts the bits. The baseline x86-64 has no instruction for it. */
    switches -= switches >> 1 & 0x55555555;
    switches = (switches & 0x33333333) + (switches >> 2 & 0x33333333);
    note_switches(job, steps, ((switches + (switches >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24);
}

/* Takes `steps` elements in each stream. No side is shorter than `least_side` elements at first. */
SNQ_INLINE void advance(struct snq_job *job, struct stream *streams, size_t count, size_t steps,
                        size_t least_side)
{
    const size_t size = size_of(job), until = steps * size;
    size_t done = 0, safe = snq_min(least_side, steps) * size;
    uint32_t history = 0;
    do {
        if (count == STREAMS && may_prefetch(job) && safe > (size_t)2 * PREFETCH_AHEAD * size) {
            safe -= PREFETCH_AHEAD * size;
            history = step_unchecked(job, streams, count, done, done + safe, true, history);
        } else {
            history = step_unchecked(job, streams, count, done, done + safe, false, history);
        }
        done += safe;
        if (until - done < (size_t)2 * UNCHECKED_MIN * size)
            break;
        safe = snq_min(shortest_side(streams, count), until - done);
    } while (safe >= UNCHECKED_MIN * size);
    /* At the end of a long merge one side is spent, which would look like a streak. */
    if (done >= (size_t)2 * UNCHECKED_MIN * size)
        note_history(job, history, steps);
    history = step_streams(job, streams, count, done, until, history);
    if (done < (size_t)2 * UNCHECKED_MIN * size)
        note_history(job, history, steps);
}

static SNQ_NOINLINE void advance_four(struct snq_job *job, struct stream *streams, size_t steps,
                                      size_t least_side)
{
    advance(job, streams, STREAMS, steps, least_side);
}

/* Merges the halves of each of `count` neighbouring subtrees. The first is the shortest. */
SNQ_INLINE void merge_siblings(struct snq_job *job, char *a, const size_t *lengths, size_t count)
{
    const size_t size = size_of(job), common = lengths[0] - 1;
    struct stream streams[STREAMS];
    size_t bytes = 0;
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++) {
        SNQ_ASSERT(lengths[i] - lengths[0] <= 1);
        streams[i] = stream_for(job, a + bytes, job->scratch + bytes, lengths[i] / 2,
                                lengths[i] - lengths[i] / 2);
        bytes += lengths[i] * size;
    }
    if (count == STREAMS)
        advance_four(job, streams, common, lengths[0] / 2);
    else
        advance(job, streams, count, common, lengths[0] / 2);
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && lengths[i] > lengths[0])
            step(job, &streams[i], common * size);
        take_last(job, &streams[i], (lengths[i] - 1) * size);
    }
    memcpy(a, job->scratch, bytes);
}
