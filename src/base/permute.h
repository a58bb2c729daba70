/* Moves elements into an order that has been worked out on their indices. */
#pragma once

#include "base/common.h"

/* A new order for an array: position i gets element `order[i] & index_mask`. Bit 63 is clear. */
struct snq_permutation {
    uint64_t *order;
    uint64_t index_mask;
};

/* The scratch with which snq_permute is quickest. It needs one element's, or 16 bytes for each. */
size_t snq_permute_scratch(size_t n, size_t size);

/* Overwrites the order. */
void snq_permute(char *base, size_t n, size_t size, struct snq_permutation permutation,
                 char *scratch, size_t scratch_size);

/* Moves 4-byte or 8-byte elements by way of a scratch of their whole size, and keeps the order. */
void snq_gather(char *base, size_t n, size_t size, struct snq_permutation permutation,
                char *scratch);

/* For nearly sorted input. On any other it returns false, and changes only the scratch. */
bool snq_shift_blocks(char *base, size_t n, size_t size, struct snq_permutation permutation,
                      char *scratch, size_t scratch_size);
