/* Threads for the parallel sort. Nothing else in the library starts one. */
#pragma once

#include "base/common.h"

/* The CPUs that this thread may run on. */
unsigned snq_usable_cpus(void);

/*
 * Calls work(arg, i) for each i below `count`, at once as far as threads can be started, and waits
 * for them all.
 */
void snq_work_as_team(unsigned count, void (*work)(void *arg, unsigned member), void *arg);
