/*
 * The top merges have no siblings to go beside. They are cut into streams, at the points that a
 * binary search expects them to pass. The streams count only if each arrives where the next began,
 * so that together they made the very decisions of one merge.
 */
#pragma once

#include "merge/streams.h"

/* The three searches of a shorter merge would add over 1% to the sort's calls. */
enum { CUT_MIN = 256 };

/* The stream as it would stand after `taken` elements, if the comparator defines an order. */
static struct stream stream_after(const struct snq_job *job, struct stream stream, size_t left_n,
                                  size_t right_n, size_t taken)
{
    const size_t size = size_of(job);
    size_t from_left = taken > right_n ? taken - right_n : 0;
    for (size_t open = snq_min(taken, left_n) - from_left; open > 0;) {
        const size_t probe = from_left + open / 2;
        const bool too_many =
            ask(job, stream.left + probe * size, stream.right + (taken - probe - 1) * size) > 0;
        from_left = too_many ? from_left : probe + 1;
        open = (open - !too_many) / 2;
    }
    stream.left += from_left * size;
    stream.right += (taken - from_left) * size;
    stream.out += taken * size;
    return stream;
}

/*
 * A stream ends by asking about the next stream's first left or right element, which that stream
 * has copied by then. The comparator may write to it, so those copies are made again at the end.
 */
struct first_copies {
    char *to[STREAMS][2]; /* of the left and the right one; null if the stream takes none */
};

/* Steps until each stream has taken from both sides, and returns the number of steps. */
static size_t take_first_elements(const struct snq_job *job, struct stream *streams, size_t steps,
                                  struct first_copies *copies)
{
    size_t done = 0;
    for (unsigned missing = 2 * (STREAMS - 1); missing > 0 && done < steps; done++) {
        for (size_t i = 0; i < STREAMS; i++) {
            char **to = &copies->to[i][step(job, &streams[i], 0)];
            missing -= (i > 0) & !*to;
            *to = *to ? *to : streams[i].out;
            streams[i].out += size_of(job);
        }
    }
    return done;
}

/* Returns false, with the array as it was, if the streams do not join up. */
static SNQ_NOINLINE bool merge_in_cuts(struct snq_job *job, char *a, size_t left_n, size_t right_n)
{
    const size_t size = size_of(job), n = left_n + right_n;
    const char *first[STREAMS][2];
    struct stream streams[STREAMS] = {stream_for(job, a, job->scratch, left_n, right_n)};
    for (size_t i = 1; i < STREAMS; i++) {
        streams[i] = stream_after(job, streams[0], left_n, right_n, i * (n / STREAMS));
        first[i][0] = streams[i].left;
        first[i][1] = streams[i].right;
    }
    struct first_copies copies = {0};
    const size_t steps = n / STREAMS - take_first_elements(job, streams, n / STREAMS, &copies);
    advance_four(job, streams, steps, shortest_side(streams, STREAMS) / size);
    for (size_t i = steps; i < steps + n % STREAMS; i++)
        step(job, &streams[STREAMS - 1], i * size);
    for (size_t i = 1; i < STREAMS; i++) {
        if (streams[i - 1].left != first[i][0])
            return false;
        for (size_t side = 0; side < 2; side++)
            if (copies.to[i][side])
                snq_copy(copies.to[i][side], first[i][side], size);
    }
    memcpy(a, job->scratch, n * size);
    return true;
}
