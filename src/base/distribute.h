/* Moves elements into their buckets, in place, and keeps their order within each. */
#pragma once

#include "base/common.h"

enum { SNQ_BUCKETS = 256 };

/* Whatever the length of the array, this is about a quarter of a megabyte and 1% of its size. */
size_t snq_distribution_scratch(size_t n, size_t size);

/* `bucket_of` has an entry for each element, and is overwritten. `counts` has one for each bucket.
 */
void snq_distribute(char *base, size_t n, size_t size, uint8_t *bucket_of, const uint32_t *counts,
                    char *scratch);
