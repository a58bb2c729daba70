#include "internals.h"

#include "snqsort.h"
#include "typed/kernel.h"

size_t kernel_base_case_max(unsigned bits)
{
    return snq_kernel(bits)->base_case_max;
}

void kernel_base_case(unsigned bits, void *keys, size_t n)
{
    snq_kernel(bits)->base_case(keys, n, NULL, NULL);
}

size_t kernel_partition(unsigned bits, void *keys, size_t n, uint64_t pivot)
{
    return snq_kernel(bits)->partition(keys, n, pivot);
}

void sort_unguessed(void *base, size_t n, size_t size, int (*compare)(const void *, const void *))
{
    enum { OFF = 1, ON = 2 }; /* the cache holds each value plus one */
    atomic_store_explicit(&snq_option_cache[SNQ_OPTION_INFER], OFF, memory_order_relaxed);
    snqsort(base, n, size, compare);
    atomic_store_explicit(&snq_option_cache[SNQ_OPTION_INFER], ON, memory_order_relaxed);
}
