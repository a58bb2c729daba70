/*
 * Preloaded ahead of the qsort under test, it appends the nanoseconds that a single-threaded
 * program spent inside qsort to the file named by QSORT_TIME_FILE.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static long long total_ns;
static int depth;

static long long now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void find_next(void *function, const char *name)
{
    void *address = dlsym(RTLD_NEXT, name);
    memcpy(function, &address, sizeof address);
}

/* Only the outermost sort counts. */
static void enter(void)
{
    if (depth++ == 0)
        total_ns -= now_ns();
}

static void leave(void)
{
    if (--depth == 0)
        total_ns += now_ns();
}

void qsort(void *base, size_t n, size_t size, int (*compare)(const void *, const void *))
{
    static __typeof__(qsort) *next;
    if (!next)
        find_next(&next, "qsort");
    enter();
    next(base, n, size, compare);
    leave();
}

void qsort_r(void *base, size_t n, size_t size, int (*compare)(const void *, const void *, void *),
             void *arg)
{
    static __typeof__(qsort_r) *next;
    if (!next)
        find_next(&next, "qsort_r");
    enter();
    next(base, n, size, compare, arg);
    leave();
}

__attribute__((destructor)) static void write_total(void)
{
    const char *path = getenv("QSORT_TIME_FILE");
    FILE *file = path ? fopen(path, "a") : NULL;
    if (file) {
        fprintf(file, "%lld\n", total_ns);
        fclose(file);
    }
}
