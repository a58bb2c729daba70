#include "observe.h"

#include "check.h"
#include "output.h"
#include "report.h"
#include "route.h"

#include <errno.h>
#include <pthread.h>

atomic_bool snq_unobserved;

static atomic_bool observing;
static uint64_t started_at;
static bool forked;

/* A sort inside a comparator is timed as part of the outer sort already. */
static _Thread_local uint64_t nested_ns;

static bool wants_table(void)
{
    return snq_option(SNQ_OPTION_REPORT) ||
           (!snq_option_text(SNQ_OPTION_REPORT) && snq_option_report_file());
}

/* A child reports its own sorts, not its parent's. */
static void restart_in_child(void)
{
    snq_tally_clear();
    started_at = snq_now_ns();
    forked = true;
}

static bool start_if_wanted(void)
{
    const bool check = snq_option(SNQ_OPTION_CHECK);
    if (!wants_table() && !check)
        return false;
    if (!atomic_exchange(&observing, true)) {
        int saved_errno = errno;
        started_at = snq_now_ns();
        snq_output_prepare();
        pthread_atfork(NULL, NULL, restart_in_child);
        errno = saved_errno;
    }
    return true;
}

/*
 * Sorting does not need this constructor. A report does, to time the whole run and to speak for a
 * program that never sorts. With the variables unset it reads nothing for good.
 */
__attribute__((constructor)) static void start_early(void)
{
    if (snq_option_text(SNQ_OPTION_REPORT) || snq_option_text(SNQ_OPTION_CHECK) ||
        snq_option_report_file())
        start_if_wanted();
}

__attribute__((destructor)) static void finish(void)
{
    if (observing)
        snq_report((struct snq_report_request){.table = wants_table(),
                                               .check = snq_option(SNQ_OPTION_CHECK),
                                               .quiet_if_empty = forked,
                                               .run_ns = snq_now_ns() - started_at});
}

void snq_sort_observed(void *base, size_t n, size_t size, struct snq_comparator comparator)
{
    if (!observing && !start_if_wanted()) {
        snq_unobserved = true;
        snq_route(base, n, size, comparator);
        return;
    }
    struct snq_outcome outcome = {0};
    const uint64_t nested_before = nested_ns, began = snq_now_ns();
    if (snq_option(SNQ_OPTION_CHECK))
        outcome = snq_sort_checked(base, n, size, comparator);
    else
        outcome.field = snq_route(base, n, size, comparator);
    const uint64_t elapsed = snq_now_ns() - began;
    if (!outcome.checked)
        outcome.ns = elapsed;
    outcome.own_ns = elapsed - (nested_ns - nested_before);
    nested_ns = nested_before + elapsed;
    snq_tally_add(comparator.function, n, size, &outcome);
}
