/*
 * Preloaded by survey.py. It tries a trace on every sort, however short, appends the comparator and
 * the outcome to the file named by TRACE_PROBE_FILE, and leaves the sorting to the merges.
 */
#include "base/symbols.h"
#include "plan/table.h"
#include "trace/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SHORTEST = 6, TRIES_EACH = 4, COMPARATORS = 1024 };

static void note(const struct snq_call *call, enum snq_certainty certainty,
                 const struct snq_plan *plan, const struct snq_trace_summary *summary)
{
    const struct snq_place place = snq_place_of((uintptr_t)call->comparator.function);
    const char *path = getenv("TRACE_PROBE_FILE");
    const int file = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    const struct snq_place stop = snq_place_of(summary->stopped_at);
    const char *outcome = certainty == SNQ_LIKELY            ? "likely"
                          : certainty <= SNQ_UNFOLLOWED      ? "unreached"
                          : certainty != SNQ_CERTAIN         ? "contradicted"
                          : plan->ties == SNQ_TIES_NEED_MORE ? "proved-up-to-ties"
                                                             : "proved";
    dprintf(file, "%s+0x%" PRIxPTR " %s %d %s+0x%" PRIxPTR "\n",
            place.module && place.module[0] ? place.module : program_invocation_short_name,
            place.offset, outcome, summary->obstacle, stop.module ? stop.module : "", stop.offset);
    close(file);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
bool __wrap_snq_save_for_trace(const struct snq_call *call, size_t n);

bool __wrap_snq_save_for_trace(const struct snq_call *call, size_t n)
{
    return call && n > 0;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static void probe_and_sort(struct snq_scratch *scratch, void *arg)
{
    static uint8_t tries[COMPARATORS];
    struct snq_call *call = arg;
    call->scratch = scratch;
    uint8_t *tried = &tries[(uintptr_t)call->comparator.function / 16 % COMPARATORS];
    if (call->n >= SHORTEST && *tried < TRIES_EACH) {
        ++*tried;
        const int saved_errno = errno;
        /* Only a sort that may use the heap traces on the route, so this one claims to be long. */
        struct snq_call longer = *call;
        longer.n = snq_max(call->n, SNQ_STACK_SCRATCH + 1);
        struct snq_trace_request request = {
            {&longer, .n = call->n}, .payers = call->n, .only_screens = true};
        struct snq_plan plan;
        snq_forget_plans();
        note(call, snq_trace(&request, &plan), &plan, &request.summary);
        errno = saved_errno;
    }
    snq_merge_sort(call, &(struct snq_merge_advice){0});
}

static void sort(void *base, size_t n, size_t size, struct snq_comparator comparator)
{
    if (n >= 2 && size > 0)
        snq_with_scratch(SIZE_MAX, probe_and_sort,
                         &(struct snq_call){base, n, size, comparator, NULL});
}

void qsort(void *base, size_t n, size_t size, int (*compare)(const void *, const void *))
{
    sort(base, n, size, snq_plain_comparator(compare));
}

void qsort_r(void *base, size_t n, size_t size, snq_compare_fn *compare, void *arg)
{
    sort(base, n, size, (struct snq_comparator){compare, arg});
}
