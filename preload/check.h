/* SNQSORT_CHECK: sorts both ways and compares. */
#pragma once

#include "tally.h"

/* Leaves libc's result in the array. */
struct snq_outcome snq_sort_checked(void *base, size_t n, size_t size,
                                    struct snq_comparator comparator);
