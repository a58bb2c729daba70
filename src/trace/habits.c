/* One run, only to see which order of calls suits the comparator. */
#include "trace/finding.h"

#include <errno.h>
#include <stdatomic.h>

/* A short sort has no stack for a run. Whoever finds this one in use goes without. */
static struct snq_run shared_run;
static atomic_flag is_in_use = ATOMIC_FLAG_INIT;

enum snq_habit snq_habit_of(const struct snq_call *call)
{
    enum { OWN_STACK = 2000 };
    /* A real call binds the lazy symbols. The run takes other elements, which no cache holds. */
    const char *const middle = call->base + call->n / 2 * call->size;
    snq_ask(&call->comparator, call->base, middle);
    if (!snq_has_stack_for(call->scratch, OWN_STACK) || atomic_flag_test_and_set(&is_in_use))
        return SNQ_HABIT_UNKNOWN;
    const struct snq_run *run = &shared_run;
    const int saved_errno = errno;
    const uint32_t float_state = snq_hold_float_state();
    snq_examine(&shared_run, &call->comparator, call->base + call->size, middle + call->size);
    snq_restore_float_state(float_state);
    errno = saved_errno;
    const bool keeps_state = run->global_stores > 0 || run->obstacle == SNQ_TRACE_WRITES ||
                             (run->obstacle && run->has_read_globals);
    const enum snq_habit habit = keeps_state                ? SNQ_MAY_KEEP_STATE
                                 : run->has_jumped_on_order ? SNQ_BRANCHES
                                                            : SNQ_NO_HABIT;
    atomic_flag_clear(&is_in_use);
    return habit;
}
