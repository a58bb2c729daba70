/* The passes over the elements that fetch.c makes: they find each one's class, and its key. */
#pragma once

#include "trace/fetch.h"
#include "trace/replay.h"

struct snq_fetcher {
    struct snq_fetch *fetch;
    struct snq_replay replay;
    uint64_t *values, *lengths; /* by index; either may be null */
    struct snq_weights *weights;
    uint64_t table;                  /* of the finding's access */
    uint64_t keyless[SNQ_AFTER + 1]; /* the value that stands for each yield */
    size_t counts[SNQ_UNEXPLAINED + 1];
    int errno_before;
    bool measures; /* the keys as they are replayed */
    struct snq_extent extent;
};

/* Tries the examples, then a few elements, and then as many as there are lanes. */
bool snq_passes_preamble(struct snq_fetcher *fetcher);

/* Fills in the values, lengths and counts. Returns false if an element fits no class. */
bool snq_collect(struct snq_fetcher *fetcher);
