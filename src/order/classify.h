/* Gives each element a bucket, so that the buckets rise with the key and tied keys share one. */
#pragma once

#include "base/distribute.h"
#include "order/read_text.h"

struct snq_classifier {
    /* The greatest ordinal of each bucket. That of a text is the eight bytes after `common`. */
    uint64_t bounds[SNQ_BUCKETS];
    uint64_t tree[SNQ_BUCKETS]; /* the same, with the children of entry i at 2i and 2i + 1 */
    struct snq_span model;      /* a text of the sample, all of which share `common` bytes */
    size_t common;
};

enum { SNQ_BUCKET_SAMPLE = 8 * SNQ_BUCKETS };

/* Whether a bucket is for one ordinal alone. */
SNQ_INLINE bool snq_is_uniform(const struct snq_classifier *classifier, size_t bucket)
{
    return classifier->bounds[bucket] == (bucket ? classifier->bounds[bucket - 1] + 1 : 0);
}

/*
 * From the keys of a sample of that many elements. `ordinals` is room for as many. Returns false
 * if they give no bounds. Text must be ordered by its bytes, with or without their case.
 */
bool snq_choose_bounds(struct snq_classifier *classifier, const struct snq_key *key,
                       uint64_t *ordinals);

void snq_classify(const struct snq_classifier *classifier, const struct snq_key *key, size_t n,
                  uint64_t *ordinals, uint8_t *bucket_of);
