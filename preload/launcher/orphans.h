/* Processes that outlive the command, as a daemon's do. They become the launcher's children. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Children from before the command, such as the one that a shell starts for `2> >(tee log)`. */
struct strangers {
    pid_t pids[64];
    size_t count;
};

/* Call it before the command starts. */
struct strangers adopt_orphans(void);

bool is_among(const struct strangers *strangers, pid_t pid);

/* Whether any is still running, after a moment for those that are about to end. */
bool has_orphans(const struct strangers *strangers);
