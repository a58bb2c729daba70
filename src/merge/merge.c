/* Gives a call its scratch, and the instance of the merges that suits its elements. */
#include "merge/merge.h"

#include "base/environment.h"
#include "base/layout.h"
#include "base/permute.h"
#include "merge/instance.h"

/* The targets of fewer pointers than this are likely to be in the cache. */
enum { PREFETCH_MIN = 4096 };

/*
 * Indices cannot be prefetched through. Among this many, streams lose a tenth if the comparator
 * branches, as most do whose key cannot be found.
 */
enum { BRANCHING_INDICES_MIN = 65536 };

static const struct snq_instance *instance_for(size_t size)
{
    return size == 4    ? &snq_instance_4
           : size == 8  ? &snq_instance_8
           : size == 16 ? &snq_instance_16
                        : &snq_instance_any;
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
    snq_lay_out_copy(call);
    const bool may_look = call->n >= PREFETCH_MIN && !snq_under_memcheck();
    return (struct snq_job){.comparator = call->comparator,
                            .size = call->size,
                            .scratch = call->scratch->spare,
                            .scratch_size = call->scratch->spare_size,
                            .prefetch = may_look && snq_holds_pointers(call),
                            .always_branches = call->n >= BRANCHING_INDICES_MIN && may_look &&
                                               holds_indices(call)};
}

SNQ_INLINE void sort_advised(const struct snq_instance *instance, struct snq_job *job, char *a,
                             size_t n, const struct snq_merge_advice *advice)
{
    /* Beyond the cache, streams repay a comparator that branches too: their misses overlap. */
    job->always_branches |=
        advice->habit == SNQ_MAY_KEEP_STATE || (advice->habit == SNQ_BRANCHES && !job->prefetch);
    job->stretch = &advice->stretch;
    job->may_write = advice->stretch.falls;
    instance->sort(job, a, n, advice->stretch.length);
}

bool snq_merge_addresses(const struct snq_call *call, uint64_t *addresses, size_t n,
                         uint64_t *spare, const struct snq_merge_advice *advice)
{
    struct snq_job job = {.comparator = call->comparator,
                          .scratch = (char *)spare,
                          .scratch_size = n * sizeof *spare,
                          .prefetch = n >= PREFETCH_MIN};
    sort_advised(&snq_instance_addresses, &job, (char *)addresses, n, advice);
    return job.may_write;
}

/* Sorts the elements' addresses, and then moves each element once. */
static void sort_by_address(const struct snq_call *call, uint64_t *order, char *spare,
                            size_t spare_size, const struct snq_merge_advice *advice)
{
    char *const base = call->base;
    const size_t n = call->n, size = call->size;
    for (size_t i = 0; i < n; i++)
        order[i] = (uintptr_t)(base + i * size);
    if (!snq_merge_addresses(call, order, n, (uint64_t *)spare, advice))
        return;
    for (size_t i = 0; i < n; i++)
        order[i] = (size_t)(snq_at_address(order[i]) - base) / size;
    snq_permute(base, n, size, (struct snq_permutation){order, UINT64_MAX}, spare, spare_size);
}

/* With 32-bit pointers, glibc's stack holds more addresses than our scratch does 64-bit ones. */
static SNQ_NOINLINE void sort_with_order_on_stack(const struct snq_call *call,
                                                  const struct snq_merge_advice *advice)
{
    uint64_t order[SNQ_STACK_SCRATCH / sizeof(uint64_t)];
    SNQ_ASSERT(call->n <= SNQ_COUNT(order));
    sort_by_address(call, order, call->scratch->stack, SNQ_STACK_SCRATCH, advice);
}

void snq_merge_sort(const struct snq_call *call, const struct snq_merge_advice *advice)
{
    const struct snq_scratch *scratch = call->scratch;
    const bool is_large = call->size > SNQ_MAX_MOVED_SIZE;
    if (is_large && sizeof(void *) < sizeof(uint64_t) && !snq_may_use_heap(call->n, call->size)) {
        sort_with_order_on_stack(call, advice);
    } else if (is_large && snq_lay_out_addresses(call)) {
        sort_by_address(call, scratch->words, scratch->spare, scratch->spare_size, advice);
    } else {
        struct snq_job job = job_for(call);
        sort_advised(instance_for(call->size), &job, call->base, call->n, advice);
    }
}

void snq_merge_halves(const struct snq_call *call)
{
    SNQ_ASSERT(call->size <= SNQ_MAX_MOVED_SIZE);
    struct snq_job job = job_for(call);
    char *middle = call->base + call->n / 2 * call->size;
    job.may_write = snq_ask(&call->comparator, middle - call->size, middle) > 0;
    instance_for(call->size)->merge(&job, call->base, call->n / 2, call->n - call->n / 2);
}

void snq_merge_few(const struct snq_call *call)
{
    SNQ_ASSERT(call->n < SNQ_FEW);
    _Alignas(uint64_t) char spare[SNQ_FEW * SNQ_MAX_MOVED_SIZE];
    uint64_t order[SNQ_FEW];
    struct snq_job job = {.comparator = call->comparator,
                          .size = call->size,
                          .scratch = spare,
                          .scratch_size = sizeof spare};
    if (call->size > SNQ_MAX_MOVED_SIZE)
        sort_by_address(call, order, spare, sizeof spare, &(struct snq_merge_advice){0});
    else
        instance_for(call->size)->sort(&job, call->base, call->n, 0);
}
