#include "watch.h"

#include "../report.h"
#include "errors.h"
#include "supervise.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static struct snq_tally *map_new_tally(char *path)
{
    const int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        return NULL;
    /* Without its blocks, a full disk would kill the programs that write to it. */
    struct snq_tally *tally =
        (errno = posix_fallocate(file, 0, sizeof *tally)) != 0
            ? MAP_FAILED
            : mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (tally == MAP_FAILED) {
        unlink(path);
        return NULL;
    }
    tally->magic = SNQ_TALLY_MAGIC;
    return tally;
}

static struct snq_tally *create_tally(char **path)
{
    const char *folders[] = {getenv("TMPDIR"), "/tmp", "/dev/shm"};
    for (size_t i = 0; i < SNQ_COUNT(folders); i++) {
        if (!folders[i] || folders[i][0] != '/')
            continue;
        struct snq_tally *tally = map_new_tally(*path = formatted("%s/snqsort-XXXXXX", folders[i]));
        if (tally)
            return tally;
        free(*path);
    }
    fail(LAUNCHER_FAILED, "cannot make a temporary file to count in: %s", strerror(errno));
}

/* It stays clear of the standard descriptors, which may be closed. */
static int open_report(struct settings settings)
{
    if (!settings.report_file)
        return STDERR_FILENO;
    const int file = open(settings.report_file,
                          O_WRONLY | O_CREAT | O_APPEND | (settings.appends ? 0 : O_TRUNC), 0666);
    const int moved = file < 0 ? file : fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (moved < 0)
        fail(LAUNCHER_FAILED, "cannot write the report to '%s': %s", settings.report_file,
             strerror(errno));
    close(file);
    return moved;
}

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Under `ld.so [OPTIONS] ./program`, it is the program's. All options but one have a value. */
static const char *name_of(char **command)
{
    const char *first = last_part(*command);
    if (fnmatch("ld[-.]*so*", first, 0) != 0)
        return first;
    for (command++; *command && command[1] && strncmp(*command, "--", 2) == 0;)
        command += strcmp(*command, "--inhibit-cache") == 0 ? 1 : 2;
    return *command ? last_part(*command) : first;
}

void watch(struct settings settings, void (*start)(char **command), char **command)
{
    const int descriptor = open_report(settings);
    char *path;
    const struct snq_tally *tally = create_tally(&path);
    set_variable(SNQ_TALLY_VARIABLE, path);
    if (settings.check)
        set_variable("SNQSORT_CHECK", "1");
    const struct ending ending = supervise(start, command, descriptor);
    unlink(path);
    free(path);
    const struct snq_report_request request = {.subject = name_of(command),
                                               .table = settings.table,
                                               .check = settings.check,
                                               .is_json = strcmp(settings.format, "json") == 0,
                                               .is_from_launcher = true,
                                               .run_ns = ending.cpu_ns,
                                               .has_orphans = ending.has_orphans};
    if (!snq_report(descriptor, tally, request) && settings.report_file) {
        fprintf(stderr, "snqsort-run: cannot write the report to '%s': %s\n", settings.report_file,
                strerror(errno));
        snq_report(STDERR_FILENO, tally, request);
    }
    /* A daemon has yet to do most of its sorts, so it has not passed the check. */
    if (settings.error_status &&
        (snq_sum(tally, SNQ_SAME) < snq_sum(tally, SNQ_CHECKS) || ending.has_orphans))
        exit(settings.error_status);
    end_likewise(ending.status);
}
