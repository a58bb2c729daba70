/* Words that are nearly in order need little more than one pass. */
#pragma once

#include "base/common.h"

/*
 * Sets aside the words that are out of place, sorts those, and merges them back. If they are more
 * than a few, or than the spare holds, it returns false, with the words in some order.
 */
bool snq_sort_strays(uint64_t *words, size_t n, uint64_t *spare, size_t spare_words);
