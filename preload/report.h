/* Prints the tally. */
#pragma once

#include "tally.h"

struct snq_report_request {
    bool table, check;
    bool quiet_if_empty;
    uint64_t run_ns;
};

void snq_report(struct snq_report_request request);
