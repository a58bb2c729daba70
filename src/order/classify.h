/* Gives each element a bucket, so that the buckets rise with the key and tied keys share one. */
#pragma once

#include "base/distribute.h"
#include "order/read_text.h"

struct snq_classifier {
    /* The greatest ordinal of each bucket. That of a text is the eight bytes after `common`. */
    uint64_t bounds[SNQ_BUCKETS];
    struct snq_span model; /* a text of the sample, all of which share `common` bytes */
    size_t common;
};

enum { SNQ_BUCKET_SAMPLE = 8 * SNQ_BUCKETS };

/*
 * From the keys of a sample of that many elements. `ordinals` is room for as many. Returns the size
 * of the sample's largest bucket. Text must be ordered by its bytes, with or without their case.
 */
size_t snq_choose_bounds(struct snq_classifier *classifier, const struct snq_key *key,
                         uint64_t *ordinals);

void snq_classify(const struct snq_classifier *classifier, const struct snq_key *key, size_t n,
                  uint64_t *ordinals, uint8_t *bucket_of);
