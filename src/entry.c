/* Gives a call its scratch, and hands it to the route. */
#include "merge/merge.h"
#include "route.h"
#include "route/budget.h"
#include "snqsort.h"

#ifdef SNQ_TRACER
#include "route/direct.h"
#include "trace/recall.h"
#endif

struct request {
    struct snq_call *call;
    struct snq_outcome *outcome;
};

static void sort_in(struct snq_scratch *scratch, void *arg)
{
    const struct request *request = arg;
    request->call->scratch = scratch;
    snq_sort_call(request->call, request->outcome);
}

static SNQ_NOINLINE void sort_on_stack(struct request *request)
{
    struct snq_scratch scratch;
    snq_scratch_init(&scratch, 0);
    sort_in(&scratch, request);
    request->call->scratch = NULL;
}

static SNQ_NOINLINE void sort_with_scratch(struct snq_call *call, struct snq_outcome *outcome)
{
    struct snq_outcome unused;
    struct request request = {call, outcome ? outcome : &unused};
    if (snq_may_use_heap(call->n, call->size))
        snq_with_scratch(snq_heap_limit(call->n, call->size), sort_in, &request);
    else
        sort_on_stack(&request);
}

#ifdef SNQ_TRACER
/* The top of the route's diagram, which needs no scratch. */
SNQ_INLINE bool sorts_directly(const struct snq_call *call, struct snq_outcome *outcome)
{
    struct snq_direct direct = {0};
    if (!snq_may_trace() || !snq_option(SNQ_OPTION_INFER) || !snq_find_direct(call, &direct) ||
        !snq_sort_directly(call, &direct))
        return false;
    const struct snq_finding *finding = direct.finding;
    if (outcome)
        *outcome = (struct snq_outcome){
            snq_is_inside(finding) ? SNQ_BY_FIELD : SNQ_BY_TRACE, snq_field_found(finding),
            SNQ_PROVED, finding->ties == SNQ_TIES_NEED_MORE, .trace = finding->summary};
    return true;
}
#else
#define sorts_directly(call, outcome) false
#endif

void snq_route(void *base, size_t n, size_t size, struct snq_comparator comparator,
               struct snq_outcome *outcome)
{
    struct snq_call call = {base, n, size, comparator, NULL};
    if (outcome)
        *outcome = (struct snq_outcome){.path = SNQ_TOO_SHORT};
    /* Elements of size 0 share one address: there are no two slots to compare. */
    if (n < 2 || size == 0 || sorts_directly(&call, outcome))
        return;
    if (n < SNQ_FEW)
        snq_merge_few(&call);
    else
        sort_with_scratch(&call, outcome);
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
