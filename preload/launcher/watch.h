/* Runs a command under the report or the check, with one tally for all its processes. */
#pragma once

#include <stdbool.h>

struct settings {
    bool table, check;
    const char *format;      /* "json", or else it is text */
    const char *report_file; /* null for standard error */
    bool appends;            /* as SNQSORT_REPORT_FILE does */
    int error_status;        /* 0 for none */
};

_Noreturn void watch(struct settings settings, void (*start)(char **command), char **command);
