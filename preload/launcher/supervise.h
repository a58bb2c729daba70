/* Waits for the command, and stands in for it towards whoever started the launcher. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ending {
    int status; /* as from wait */
    uint64_t cpu_ns;
    bool has_orphans; /* it has left processes running */
};

/*
 * Runs `start(command)`, which must not return, in a child. It gets each signal once. Of the
 * launcher's descriptors, only `kept` and standard error stay open.
 */
struct ending supervise(void (*start)(char **command), char **command, int kept);

/* Exits with the same status, or dies of the same signal. */
_Noreturn void end_likewise(int status);
