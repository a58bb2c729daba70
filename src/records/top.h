/* The first k elements of an order. Most of the others are only read, and never sorted. */
#pragma once

#include "order/order.h"

size_t snq_words_for_top(size_t n, size_t k);

/* Leaves them in the first k of that many words. Needs 1 <= k <= n. */
void snq_order_top(const struct snq_ordering *ordering, uint64_t *words, size_t n, size_t k);
