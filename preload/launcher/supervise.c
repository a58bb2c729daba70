#include "supervise.h"

#include "errors.h"
#include "orphans.h"
#include "witness.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static uint64_t nanoseconds(struct timeval time)
{
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_usec * 1000;
}

static bool is_stop(int number)
{
    return number == SIGTSTP || number == SIGTTIN || number == SIGTTOU;
}

/* A stop cancels a waiting SIGCONT, and the reverse. The witness then no longer has the first. */
static bool is_cancelled(int number)
{
    sigset_t waiting;
    sigpending(&waiting);
    for (int other = 1; other < SIGRTMIN; other++)
        if (sigismember(&waiting, other) &&
            ((number == SIGCONT && is_stop(other)) || (other == SIGCONT && is_stop(number))))
            return true;
    return false;
}

/* The launcher stands between these two. */
struct relatives {
    pid_t parent, child;
};

/* A signal goes from the command to our parent, and from anyone else to the command. */
static void pass_on(const siginfo_t *signal, struct relatives relatives, struct witness witness)
{
    /* timeout(1) signals its child and then its group, which must count as one signal. */
    enum { SAME_OCCASION_NS = 20000000 };
    const int number = signal->si_signo;
    const bool is_queued = number >= SIGRTMIN;
    if (number == SIGCHLD)
        return;
    if (!is_queued)
        nanosleep(&(struct timespec){0, SAME_OCCASION_NS}, NULL);
    const bool went_to_group = witness_has_had(witness, signal);
    if (went_to_group && !is_queued) { /* our own copy of the second may be waiting */
        sigset_t only;
        sigemptyset(&only);
        sigaddset(&only, number);
        sigtimedwait(&only, NULL, &(struct timespec){0});
    }
    const bool goes_up = signal->si_pid == relatives.child;
    const pid_t target = goes_up ? relatives.parent : relatives.child;
    /* One that went to our whole group has reached its members already. */
    if (is_cancelled(number) || (went_to_group && (goes_up || getpgid(target) == getpgrp())))
        return;
    /* The parent may have ended, or be outside our namespace of processes. */
    if (goes_up && (getppid() != target || target == 0))
        return;
    if (signal->si_code == SI_QUEUE)
        sigqueue(target, number, signal->si_value);
    else
        kill(target, number);
}

/* The child waits for a byte through `*gate`. The signals stay blocked in the launcher. */
static pid_t start_child(void (*start)(char **command), char **command, int *gate)
{
    sigset_t all, inherited_mask;
    struct sigaction inherited_action;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &inherited_mask);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &inherited_action);
    int ends[2];
    const pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        fail(LAUNCHER_FAILED, "cannot start a process: %s", strerror(errno));
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL); /* the one signal that cannot be passed on */
        close(ends[1]);
        if (read(ends[0], &(char){0}, 1) != 1)
            _exit(LAUNCHER_FAILED);
        sigaction(SIGCHLD, &inherited_action, NULL);
        sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
        start(command);
    }
    close(ends[0]);
    *gate = ends[1];
    return child;
}

/* The command may signal its parent and end at once. */
static void pass_on_last_signals(struct relatives relatives, struct witness witness)
{
    sigset_t all;
    sigfillset(&all);
    for (siginfo_t signal; sigtimedwait(&all, &signal, &(struct timespec){0}) > 0;)
        if (signal.si_pid == relatives.child)
            pass_on(&signal, relatives, witness);
}

static struct ending wait_for(struct relatives relatives, struct witness witness,
                              const struct strangers *strangers)
{
    const pid_t child = relatives.child;
    sigset_t all;
    sigfillset(&all);
    for (uint64_t cpu_ns = 0;;) {
        struct rusage usage;
        siginfo_t signal;
        int status;
        const pid_t changed = wait4(-1, &status, WNOHANG | WUNTRACED, &usage);
        if (changed <= 0) {
            if (sigwaitinfo(&all, &signal) > 0)
                pass_on(&signal, relatives, witness);
        } else if (!WIFSTOPPED(status)) {
            if (!is_among(strangers, changed))
                cpu_ns += nanoseconds(usage.ru_utime) + nanoseconds(usage.ru_stime);
            if (changed == child)
                return (struct ending){.status = status, .cpu_ns = cpu_ns};
        } else if (changed == child && WSTOPSIG(status) != SIGSTOP) {
            raise(SIGSTOP); /* the shell sees the job stop only if we stop too */
        }
    }
}

static void close_unless(int descriptor, int kept, int gate)
{
    if (descriptor != STDERR_FILENO && descriptor != kept && descriptor != gate)
        close(descriptor);
}

/* The other ends of pipes, and those who wait for a lock, must see the command close its copies. */
static void close_inherited(int kept, int gate)
{
    enum { USUAL_LIMIT = 1024 };
    DIR *listed = opendir("/proc/self/fd");
    for (int descriptor = 0; !listed && descriptor < USUAL_LIMIT; descriptor++)
        close_unless(descriptor, kept, gate);
    if (!listed)
        return;
    for (const struct dirent *entry; (entry = readdir(listed));) {
        const int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (entry->d_name[0] != '.' && descriptor != dirfd(listed))
            close_unless(descriptor, kept, gate);
    }
    closedir(listed);
}

struct ending supervise(void (*start)(char **command), char **command, int kept)
{
    const struct strangers strangers = adopt_orphans();
    int gate;
    const struct relatives relatives = {getppid(), start_child(start, command, &gate)};
    close_inherited(kept, gate);
    const struct witness witness = start_witness(command);
    (void)!write(gate, "", 1);
    close(gate);
    struct ending ending = wait_for(relatives, witness, &strangers);
    pass_on_last_signals(relatives, witness);
    end_witness(witness);
    ending.has_orphans = has_orphans(&strangers);
    return ending;
}

void end_likewise(int status)
{
    if (!WIFSIGNALED(status))
        exit(WEXITSTATUS(status));
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, WTERMSIG(status));
    prctl(PR_SET_DUMPABLE, 0); /* our core would overwrite the program's */
    signal(WTERMSIG(status), SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
    raise(WTERMSIG(status));
    exit(128 + WTERMSIG(status));
}
