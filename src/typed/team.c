#include "typed/team.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <unistd.h>

unsigned snq_usable_cpus(void)
{
    const int saved_errno = errno;
    cpu_set_t set;
    const long count = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set)
                                                                   : sysconf(_SC_NPROCESSORS_ONLN);
    errno = saved_errno;
    return count > 0 ? (unsigned)count : 1;
}

struct members {
    void (*work)(void *, unsigned);
    void *arg;
    unsigned first, count;
};

/* The program's signal handlers must not run on a thread that it does not know of. */
static bool start(pthread_t *thread, void *(*run)(void *), void *arg)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, run, arg) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

/* Each thread starts another for half of its members, so that starting them all takes log time. */
static void *work_as_members(void *arg)
{
    const struct members *members = arg;
    if (members->count == 1) {
        members->work(members->arg, members->first);
        return NULL;
    }
    struct members own = *members, others = *members;
    own.count /= 2;
    others.first += own.count;
    others.count -= own.count;
    pthread_t thread;
    const bool started = start(&thread, work_as_members, &others);
    work_as_members(&own);
    if (started)
        pthread_join(thread, NULL);
    else
        work_as_members(&others);
    return NULL;
}

void snq_work_as_team(unsigned count, void (*work)(void *arg, unsigned member), void *arg)
{
    /* A cancellation while waiting would leave the others sorting in a dead frame. */
    const int saved_errno = errno;
    int cancellation;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    work_as_members(&(struct members){work, arg, 0, count});
    pthread_setcancelstate(cancellation, NULL);
    errno = saved_errno;
}
