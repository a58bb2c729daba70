/* Where the report goes: SNQSORT_REPORT_FILE, or the standard error that the program began with. */
#pragma once

/* Call early: many programs close standard error, or change directory, before they exit. */
void snq_output_prepare(void);

/* A descriptor for the report, or -1. It stays open until the process ends. */
int snq_output_open(void);
