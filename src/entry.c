/* Gives a call its scratch, and hands it to the route. */
#include "merge/merge.h"
#include "route.h"
#include "snqsort.h"

struct request {
    struct snq_call call;
    struct snq_outcome *outcome;
};

static void sort_in(struct snq_scratch *scratch, void *arg)
{
    struct request *request = arg;
    request->call.scratch = scratch;
    snq_sort_call(&request->call, request->outcome);
}

static SNQ_NOINLINE void sort_on_stack(struct request *request)
{
    struct snq_scratch scratch;
    snq_scratch_init(&scratch, 0);
    sort_in(&scratch, request);
    request->call.scratch = NULL;
}

void snq_route(void *base, size_t n, size_t size, struct snq_comparator comparator,
               struct snq_outcome *outcome)
{
    struct snq_outcome unused;
    struct request request = {{base, n, size, comparator, NULL}, outcome ? outcome : &unused};
    if (outcome)
        *outcome = (struct snq_outcome){.path = SNQ_TOO_SHORT};
    /* Elements of size 0 share one address: there are no two slots to compare. */
    if (n < 2 || size == 0)
        return;
    if (n < SNQ_FEW)
        snq_merge_few(&request.call);
    else if (snq_may_use_heap(n, size))
        snq_with_scratch(snq_heap_limit(n, size), sort_in, &request);
    else
        sort_on_stack(&request);
}

SNQ_EXPORT void snqsort(void *base, size_t n, size_t size,
                        int (*compare)(const void *, const void *))
{
    snq_route(base, n, size, snq_plain_comparator(compare), NULL);
}

SNQ_EXPORT void snqsort_r(void *base, size_t n, size_t size, snq_compare_fn *compare, void *arg)
{
    snq_route(base, n, size, (struct snq_comparator){compare, arg}, NULL);
}
