/*
 * Merge sort by halves, for elements in no visible order. It splits as glibc does, so it compares
 * elements as close together as glibc does, and nearly as seldom.
 */
#pragma once

#include "generic/merge.h"
#include "generic/small_sort.h"

/* Merges up to this length are too short for galloping to repay its tests. */
enum { SHORT_MERGE_MAX = 128 };

/* Returns whether the elements were in order already. */
static bool merge_sort(const struct snq_job *job, char *a, size_t n)
{
    const size_t size = size_of(job), left = n / 2;
    const bool fits = n * size <= job->scratch_size;
    if (n < 2)
        return true;
    if (n <= NETWORK_MAX && fits)
        return small_sort(job, a, n);
    char *middle = a + left * size;
    bool in_order = merge_sort(job, a, left);
    in_order &= merge_sort(job, middle, n - left);
    if (SNQ_UNLIKELY(in_order) && !goes_first(job, middle - size, middle))
        return true;
    if (n <= SHORT_MERGE_MAX && fits)
        merge_halves(job, a, n);
    else
        merge(job, a, left, n - left);
    return false;
}
