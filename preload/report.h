/* Prints a tally: for the launcher, and for a process that reports by itself. */
#pragma once

#include "tally.h"

struct snq_report_request {
    const char *subject;
    bool table, check, is_json, is_from_launcher;
    uint64_t run_ns;  /* CPU time, with all that watching added to it */
    bool has_orphans; /* some of the command's processes are still running */
};

uint64_t snq_sum(const struct snq_tally *tally, enum snq_count count);

/* Writes it in one piece, so that reports do not interleave. On failure it sets errno. */
bool snq_report(int descriptor, const struct snq_tally *tally, struct snq_report_request request);
