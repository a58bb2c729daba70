/*
 * A signal does not say whether it was sent to one process or to its group. The witness is an idle
 * process in the launcher's group, so a signal that reaches it too was sent to the group.
 */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

struct witness {
    pid_t pid;
    int socket;
};

/* All signals must be blocked. `arguments` is the rest of main's argv. */
struct witness start_witness(char **arguments);

/* Whether it has had this signal from the same sender. Asking uses that one up. */
bool witness_has_had(struct witness witness, const siginfo_t *signal);

void end_witness(struct witness witness);
