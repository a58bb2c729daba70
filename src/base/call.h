/* One call of qsort, and how its comparator is asked. */
#pragma once

#include "base/scratch.h"

#include <string.h>

/* Like glibc, the library calls qsort's two-argument comparators through this type too. */
typedef int snq_compare_fn(const void *, const void *, void *);

struct snq_comparator {
    snq_compare_fn *function;
    void *arg;
};

SNQ_INLINE struct snq_comparator snq_plain_comparator(int (*compare)(const void *, const void *))
{
    return (struct snq_comparator){(snq_compare_fn *)(void (*)(void))compare, NULL};
}

#ifdef __clang__
#define SNQ_ANY_FUNCTION_TYPE __attribute__((no_sanitize("function", "cfi-icall")))
#else
#define SNQ_ANY_FUNCTION_TYPE
#endif

/* Both are slots of the caller's array. An answer over 0 says that `later` goes first. */
SNQ_ANY_FUNCTION_TYPE static inline int snq_ask(const struct snq_comparator *comparator,
                                                const char *earlier, const char *later)
{
    SNQ_ASSERT(earlier < later);
    return comparator->function(earlier, later, comparator->arg);
}

/* A whole array with n >= 2 and size >= 1, or a subtree of its merges. */
struct snq_call {
    char *base;
    size_t n, size;
    struct snq_comparator comparator;
    struct snq_scratch *scratch;
};

SNQ_INLINE struct snq_call snq_half_of(const struct snq_call *call, bool second)
{
    struct snq_call half = *call;
    half.base += second ? call->n / 2 * call->size : 0;
    half.n = second ? call->n - call->n / 2 : call->n / 2;
    return half;
}

SNQ_INLINE const void *snq_leading_pointer(const char *element)
{
    const void *pointer;
    memcpy(&pointer, element, sizeof pointer);
    return pointer;
}

/* Whether the elements seem to start with a pointer, so that prefetching through it may help. */
bool snq_holds_pointers(const struct snq_call *call);

/* Elements over this size stay put until the last comparison, as in glibc. */
enum { SNQ_MAX_MOVED_SIZE = 32 };

SNQ_INLINE bool snq_may_be_number(size_t size)
{
    return size <= sizeof(uint64_t) && (size & (size - 1)) == 0;
}

/* The limits of promise 6 in docs/contract.md. */
SNQ_INLINE bool snq_may_use_heap(size_t n, size_t size)
{
    enum { GLIBC_STACK_BYTES = 1024 };
    _Static_assert(GLIBC_STACK_BYTES <= (int)SNQ_STACK_SCRATCH, "such sorts must fit the stack");
    return (size > SNQ_MAX_MOVED_SIZE ? 2 * sizeof(void *) * n + size : n * size) >
           GLIBC_STACK_BYTES;
}

SNQ_INLINE size_t snq_general_heap_limit(size_t n, size_t size)
{
    enum { LEAST_PER_ELEMENT = 16 };
    return snq_bytes_for(n, 2 * snq_max(size, LEAST_PER_ELEMENT), 0);
}

SNQ_INLINE size_t snq_heap_limit(size_t n, size_t size)
{
    return snq_may_be_number(size) ? n * size : snq_general_heap_limit(n, size);
}
