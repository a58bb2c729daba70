#include "check.h"

#include "base/environment.h"
#include "base/symbols.h"
#include "flaws.h"
#include "stopwatch.h"

#include <errno.h>
#include <sys/uio.h>
#include <unistd.h>

typedef void qsort_r_fn(void *, size_t, size_t, snq_compare_fn *, void *);

/* Null in a static program. The next qsort_r in the loader's order could be another copy of ours.
 */
static qsort_r_fn *libc_qsort_r(void)
{
    static _Atomic uintptr_t cached;
    if (!cached)
        cached = snq_exported_by_libc("qsort_r");
    return (qsort_r_fn *)cached; /* NOLINT(performance-no-int-to-ptr) */
}

/* A complete proof leaves no room for a contradiction. */
static bool is_wholly_proved(const struct snq_outcome *outcome)
{
    return outcome->path > SNQ_PRESORTED && outcome->origin == SNQ_PROVED &&
           !outcome->ties_need_more && !outcome->is_verified;
}

/* Memcheck would report comparing padding. It takes what the kernel has copied for defined. */
static void mark_as_defined(char *bytes, size_t size)
{
    const struct iovec all = {bytes, size};
    if (snq_under_memcheck())
        (void)!process_vm_readv(getpid(), &all, 1, &all, 1, 0);
}

/* A sum over one byte of every element, which no order changes. */
static uint64_t column_sum(const struct snq_call *call, const char *bytes)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < call->n; i++) {
        const uint64_t scrambled =
            ((uint8_t)bytes[i * call->size] + 1U) * UINT64_C(0x9e3779b97f4a7c15);
        sum += scrambled * (scrambled >> 29);
    }
    return sum;
}

/* The bytes that a comparator writes to, such as marks on duplicates, say nothing of the order. */
static bool same_order(const struct snq_call *call, const char *input, const char *libcs,
                       const char *ours)
{
    if (memcmp(libcs, ours, call->n * call->size) == 0)
        return true;
    for (size_t offset = 0; offset < call->size; offset++) {
        size_t i = 0;
        while (i < call->n && libcs[i * call->size + offset] == ours[i * call->size + offset])
            i++;
        /* A byte that only our sort changed is a loss, not a mark. */
        if (i < call->n && column_sum(call, libcs + offset) == column_sum(call, input + offset))
            return false;
    }
    return true;
}

struct check {
    const struct snq_call *call;
    struct snq_row *row;
    struct snq_outcome *outcome;
    qsort_r_fn *libc_sort;
    uint64_t ns;
};

/* Both sorts run in the caller's array, since comparators may depend on its addresses. */
static void repeat_and_compare(struct check *check, char *input, char *libcs)
{
    const struct snq_call *call = check->call;
    const size_t bytes = call->n * call->size;
    memcpy(libcs, call->base, bytes);
    memcpy(call->base, input, bytes);
    snq_add(&check->row->counts[SNQ_CHECKS], 1);
    snq_mark_repetition(__builtin_frame_address(0));
    const struct snq_stopwatch watch = snq_start();
    snq_route(call->base, call->n, call->size, call->comparator, check->outcome);
    check->ns = snq_read(watch);
    mark_as_defined(input, 2 * bytes);
    mark_as_defined(call->base, bytes);
    const bool same = same_order(call, input, libcs, call->base);
    memcpy(call->base, libcs, bytes);
    if ((!same || !is_wholly_proved(check->outcome)) &&
        snq_find_contradiction(call, check->outcome, &check->row->evidence))
        snq_add(&check->row->counts[SNQ_CONTRADICTIONS], 1);
    snq_mark_repetition(NULL);
    snq_add(&check->row->counts[SNQ_SAME], same);
    memcpy(call->base, libcs, bytes);
}

/* `copies` has room for the array twice, or is null. */
static void check_with(struct check *check, char *copies)
{
    const struct snq_call *call = check->call;
    const size_t bytes = call->n * call->size;
    if (copies)
        memcpy(copies, call->base, bytes);
    const struct snq_stopwatch watch = snq_start();
    check->libc_sort(call->base, call->n, call->size, call->comparator.function,
                     call->comparator.arg);
    const uint64_t libc_ns = snq_read(watch);
    const int libcs_errno = errno;
    if (!copies) {
        snq_add(&check->row->counts[SNQ_OUT_OF_MEMORY], 1);
        check->outcome->path = SNQ_NO_MEMORY;
        check->ns = libc_ns;
        return;
    }
    repeat_and_compare(check, copies, copies + bytes);
    snq_add(&check->row->counts[SNQ_LIBC_NS], libc_ns);
    snq_add(&check->row->counts[SNQ_CHECKED_NS], check->ns);
    errno = libcs_errno;
}

static void check_on_heap(struct snq_scratch *scratch, void *arg)
{
    struct check *check = arg;
    const size_t bytes = snq_bytes_for(check->call->n * check->call->size, 2, 0);
    check_with(check, snq_scratch_reserve(scratch, bytes) ? scratch->bytes : NULL);
}

/* Where glibc takes no heap, the caller may be malloc itself. The copies take 32 KiB at most. */
static SNQ_NOINLINE void check_on_stack(struct check *check)
{
    check_with(check, __builtin_alloca(2 * check->call->n * check->call->size));
}

uint64_t snq_sort_checked(const struct snq_call *call, struct snq_row *row,
                          struct snq_outcome *outcome)
{
    struct check check = {call, row, outcome, libc_qsort_r(), 0};
    *outcome = (struct snq_outcome){.path = SNQ_TOO_SHORT};
    if (call->n < 2 || call->size == 0) {
        snq_add(&row->counts[SNQ_CHECKS], 1);
        snq_add(&row->counts[SNQ_SAME], 1);
    } else if (check.libc_sort && snq_may_use_heap(call->n, call->size)) {
        snq_with_scratch(SIZE_MAX, check_on_heap, &check);
    } else if (check.libc_sort) {
        check_on_stack(&check);
    } else {
        snq_add(&row->counts[SNQ_STATIC], 1);
        const struct snq_stopwatch watch = snq_start();
        snq_route(call->base, call->n, call->size, call->comparator, outcome);
        check.ns = snq_read(watch);
    }
    return check.ns;
}
