#include "check.h"

#include "route.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

typedef void qsort_r_fn(void *, size_t, size_t, snq_compare_fn *, void *);

/* Null in a static program, where ours has taken its place. */
static qsort_r_fn *libc_qsort_r(void)
{
    static void *_Atomic cached;
    void *address = cached;
    if (!address) {
        int saved_errno = errno;
        cached = address = dlsym(RTLD_NEXT, "qsort_r");
        errno = saved_errno;
    }
    qsort_r_fn *function;
    memcpy(&function, &address, sizeof function);
    return function;
}

/*
 * Sorts the addresses of the unmoved input, then asks about pairs at growing distances in the
 * result. If the comparator defines an order, it agrees with every one of them.
 */
static bool contradicts_itself(const char *base, size_t n, size_t size,
                               const struct snq_comparator *comparator, uint64_t *addresses)
{
    for (size_t i = 0; i < n; i++)
        addresses[i] = (uintptr_t)(base + i * size);
    snq_sort_addresses(comparator, addresses, n, addresses + n, n * sizeof *addresses);
    for (size_t distance = 1; distance < n; distance += 1 + distance / 2) {
        for (size_t i = 0; i + distance < n; i += 1 + distance / 8) {
            const char *a = snq_at_address(addresses[i]);
            const char *b = snq_at_address(addresses[i + distance]);
            if (a < b ? snq_goes_first(comparator, a, b) : !snq_goes_first(comparator, b, a))
                return true;
        }
    }
    return false;
}

/* Both sorts run in the caller's array, since comparators may depend on its addresses. */
struct snq_outcome snq_sort_checked(void *base, size_t n, size_t size,
                                    struct snq_comparator comparator)
{
    if (n < 2 || size == 0)
        return (struct snq_outcome){.checked = true};
    struct snq_outcome outcome = {0};
    qsort_r_fn *libc_sort = libc_qsort_r();
    if (!libc_sort) {
        outcome.field = snq_route(base, n, size, comparator);
        return outcome;
    }
    struct snq_scratch copies SNQ_RELEASED;
    snq_scratch_init(&copies, SIZE_MAX);
    if (!snq_scratch_reserve(&copies, snq_bytes_for(n, 2 * snq_max(size, sizeof(uint64_t)), 0))) {
        libc_sort(base, n, size, comparator.function, comparator.arg);
        return outcome;
    }
    outcome.checked = true;
    outcome.contradicts = contradicts_itself(base, n, size, &comparator, (uint64_t *)copies.bytes);

    char *input = memcpy(copies.bytes, base, n * size), *ours = input + n * size;
    uint64_t began = snq_now_ns();
    outcome.field = snq_route(base, n, size, comparator);
    outcome.ns = snq_now_ns() - began;
    memcpy(ours, base, n * size);

    memcpy(base, input, n * size);
    began = snq_now_ns();
    libc_sort(base, n, size, comparator.function, comparator.arg);
    outcome.libc_ns = snq_now_ns() - began;
    outcome.differs = memcmp(ours, base, n * size) != 0;
    return outcome;
}
