#include "own_report.h"

#include "base/environment.h"
#include "base/symbols.h"
#include "output.h"
#include "report.h"
#include "rows.h"
#include "stopwatch.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <unistd.h>

static struct snq_tally *tally;
static struct snq_report_request request;
static bool quiet_if_empty;
static atomic_int is_over;

bool snq_is_shadowed(void)
{
    const uintptr_t program = getauxval(AT_PHDR);
    return snq_exported_beside(snq_at_address(program), "qsort") &&
           !snq_same_object(program, (uintptr_t)snq_is_shadowed);
}

/* A child reports its own sorts, not its parent's. */
static void start_afresh(void)
{
    snq_clear_tally(tally);
    quiet_if_empty = true;
}

static void print(void *unused)
{
    (void)unused;
    if (!tally || (quiet_if_empty && snq_sum(tally, SNQ_CALLS) == 0))
        return;
    char subject[128];
    snprintf(subject, sizeof subject, "%.80s, process %ld", program_invocation_short_name,
             (long)getpid());
    request.subject = subject;
    request.run_ns = snq_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    snq_report(snq_output_open(), tally, request);
    request.subject = NULL;
}

__attribute__((destructor)) static void finish(void)
{
    print(NULL);
    is_over = true;
}

void snq_prepare_own_report(struct snq_tally *own, bool table, bool check)
{
    tally = own;
    tally->programs = 1;
    const char *format = snq_variable("SNQSORT_REPORT_FORMAT");
    request = (struct snq_report_request){
        .table = table, .check = check, .is_json = format && strcmp(format, "json") == 0};
    if (format && !request.is_json && strcmp(format, "text") != 0)
        snq_warn_of_bad_value("SNQSORT_REPORT_FORMAT", format, "text or json");
    quiet_if_empty = snq_is_shadowed();
    snq_output_prepare();
    pthread_atfork(NULL, NULL, start_afresh);
}

/* Unlike atexit, this does not tie the function to a library whose destructors have run. */
int __cxa_atexit(void (*)(void *), void *, void *); /* NOLINT(bugprone-reserved-identifier) */

void snq_expect_own_report(void)
{
    if (is_over && atomic_exchange(&is_over, false)) {
        start_afresh();
        __cxa_atexit(print, NULL, NULL);
    }
}
