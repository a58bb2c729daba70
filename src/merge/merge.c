/* Gives a call its scratch, and the instance of the merges that suits its elements. */
#include "merge/merge.h"

#include "base/memcheck.h"
#include "base/move.h"
#include "base/permute.h"
#include "merge/instance.h"

/* The targets of fewer pointers than this are likely to be in the cache. */
enum { PREFETCH_MIN = 4096 };

/*
 * Indices cannot be prefetched through. Among this many, lanes lose a tenth if the comparator
 * branches, as most do whose key cannot be found.
 */
enum { BRANCHING_INDICES_MIN = 65536 };

static const struct snq_instance *instance_for(size_t size)
{
    switch (size) {
    case 4:
        return &snq_instance_4;
    case 8:
        return &snq_instance_8;
    case 16:
        return &snq_instance_16;
    default:
        return &snq_instance_any;
    }
}

static bool holds_indices(const struct snq_call *call)
{
    enum { SPARSEST = 4 };
    const snq_any32 *elements = (const snq_any32 *)call->base;
    return call->size == sizeof *elements &&
           (elements[0] | elements[call->n / 2] | elements[call->n - 1]) / SPARSEST < call->n;
}

static struct snq_job job_for(const struct snq_call *call)
{
    snq_scratch_reserve(call->scratch, call->n * call->size);
    const bool may_look = call->n >= PREFETCH_MIN && !snq_under_memcheck();
    return (struct snq_job){.comparator = call->comparator,
                            .size = call->size,
                            .scratch = call->scratch->bytes,
                            .scratch_size = call->scratch->size,
                            .prefetch = may_look && snq_holds_pointers(call),
                            .always_branches = call->n >= BRANCHING_INDICES_MIN && may_look &&
                                               holds_indices(call)};
}

static void sort_advised(const struct snq_instance *instance, struct snq_job *job, char *a,
                         size_t n, struct snq_merge_advice advice)
{
    /* Beyond the cache, lanes repay a comparator that branches too: their misses overlap. */
    job->always_branches |=
        advice.habit == SNQ_MAY_KEEP_STATE || (advice.habit == SNQ_BRANCHES && !job->prefetch);
    job->may_write = job->run_falls = advice.run_falls;
    job->run_is_verified = advice.run_is_verified;
    if (advice.run_length > 2)
        instance->sort_after_run(job, a, n, advice.run_length);
    else
        instance->sort(job, a, n);
}

/* Returns whether any has moved. */
SNQ_INLINE bool sort_addresses(const struct snq_comparator *comparator, uint64_t *addresses,
                               size_t n, uint64_t *spare, struct snq_merge_advice advice)
{
    struct snq_job job = {.comparator = *comparator,
                          .scratch = (char *)spare,
                          .scratch_size = n * sizeof *spare,
                          .prefetch = n >= PREFETCH_MIN};
    sort_advised(&snq_instance_addresses, &job, (char *)addresses, n, advice);
    return job.may_write;
}

void snq_merge_addresses(const struct snq_comparator *comparator, uint64_t *addresses, size_t n,
                         uint64_t *spare)
{
    sort_addresses(comparator, addresses, n, spare, (struct snq_merge_advice){0});
}

/* Returns whether any element has to move. Then `order` has the index of each position's. */
static bool order_unmoved(const struct snq_call *call, uint64_t *order, uint64_t *spare,
                          struct snq_merge_advice advice)
{
    const char *const base = call->base;
    const size_t n = call->n, size = call->size;
    for (size_t i = 0; i < n; i++)
        order[i] = (uintptr_t)(base + i * size);
    if (!sort_addresses(&call->comparator, order, n, spare, advice))
        return false;
    for (size_t i = 0; i < n; i++)
        order[i] = (size_t)(snq_at_address(order[i]) - base) / size;
    return true;
}

/* With 32-bit pointers, glibc's stack holds more addresses than our scratch does 64-bit ones. */
static SNQ_NOINLINE void sort_with_order_on_stack(const struct snq_call *call,
                                                  struct snq_merge_advice advice)
{
    uint64_t order[SNQ_STACK_SCRATCH / sizeof(uint64_t)];
    SNQ_ASSERT(call->n <= SNQ_COUNT(order));
    if (order_unmoved(call, order, (uint64_t *)call->scratch->bytes, advice))
        snq_permute(call->base, call->n, call->size, (struct snq_permutation){order, UINT64_MAX},
                    call->scratch->bytes, call->scratch->size);
}

/* Sorts the elements' addresses, then moves each element once. Fails for lack of memory. */
static SNQ_NOINLINE bool sort_indirectly(const struct snq_call *call,
                                         struct snq_merge_advice advice)
{
    if (sizeof(void *) < sizeof(uint64_t) && !snq_may_use_heap(call->n, call->size)) {
        sort_with_order_on_stack(call, advice);
        return true;
    }
    const size_t n = call->n, size = call->size, order_size = n * sizeof(uint64_t);
    const size_t least = snq_max(order_size, size);
    const size_t best = snq_max(least, snq_permute_scratch(n, size));
    if (!snq_scratch_reserve(call->scratch, order_size + best) &&
        !snq_scratch_reserve(call->scratch, order_size + least))
        return false;
    uint64_t *order = (uint64_t *)call->scratch->bytes;
    if (order_unmoved(call, order, order + n, advice))
        snq_permute(call->base, n, size, (struct snq_permutation){order, UINT64_MAX},
                    (char *)(order + n), call->scratch->size - order_size);
    return true;
}

void snq_merge_sort(const struct snq_call *call, struct snq_merge_advice advice)
{
    if (call->size > SNQ_MAX_MOVED_SIZE && sort_indirectly(call, advice))
        return;
    struct snq_job job = job_for(call);
    sort_advised(instance_for(call->size), &job, call->base, call->n, advice);
}

void snq_merge_halves(const struct snq_call *call)
{
    SNQ_ASSERT(call->size <= SNQ_MAX_MOVED_SIZE);
    struct snq_job job = job_for(call);
    char *middle = call->base + call->n / 2 * call->size;
    job.may_write = snq_ask(&call->comparator, middle - call->size, middle) > 0;
    instance_for(call->size)->merge(&job, call->base, call->n / 2, call->n - call->n / 2);
}

/* Large elements are swapped into place, since the stack has no room to hold one. */
static SNQ_NOINLINE void sort_few_indirectly(const struct snq_call *call)
{
    uint64_t order[SNQ_FEW], spare[SNQ_FEW];
    if (!order_unmoved(call, order, spare, (struct snq_merge_advice){0}))
        return;
    for (size_t i = 0; i + 1 < call->n; i++) {
        size_t source = (size_t)order[i];
        while (source < i) /* it has been swapped away from there */
            source = (size_t)order[source];
        if (source != i)
            snq_swap(call->base + i * call->size, call->base + source * call->size, call->size);
    }
}

void snq_merge_few(const struct snq_call *call)
{
    SNQ_ASSERT(call->n < SNQ_FEW);
    if (call->size > SNQ_MAX_MOVED_SIZE) {
        sort_few_indirectly(call);
        return;
    }
    char scratch[SNQ_FEW * SNQ_MAX_MOVED_SIZE];
    struct snq_job job = {.comparator = call->comparator,
                          .size = call->size,
                          .scratch = scratch,
                          .scratch_size = sizeof scratch};
    instance_for(call->size)->sort(&job, call->base, call->n);
}
