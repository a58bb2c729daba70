/*
 * snqsort-run. It becomes the program by exec, so streams, signals and the exit status need no
 * forwarding.
 */
#include "inspect.h"

#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The last three are those of env(1). */
enum { BAD_USAGE = 2, LAUNCHER_FAILED = 125, CANNOT_RUN = 126, NOT_FOUND = 127 };

static const char usage[] =
    "Usage: snqsort-run [OPTIONS] PROGRAM [ARGS...]\n"
    "Run PROGRAM with snqsort in place of the C library's qsort.\n"
    "\n"
    "  --report            at exit, show what was sorted, how, and the time it took\n"
    "  --report-file=PATH  write that report to PATH instead of standard error\n"
    "  --check             also run libc's qsort on each call, report any difference,\n"
    "                      and keep libc's result; with --report, show the gain\n"
    "  --help              show this text\n"
    "  --version           show the version\n";

__attribute__((format(printf, 2, 3))) static _Noreturn void fail(int status, const char *format,
                                                                 ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("snqsort-run: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs(status == BAD_USAGE ? "\nTry 'snqsort-run --help'.\n" : "\n", stderr);
    exit(status);
}

static _Noreturn void print_and_exit(const char *text)
{
    if (fputs(text, stdout) < 0 || fflush(stdout) != 0)
        fail(LAUNCHER_FAILED, "cannot write to standard output: %s", strerror(errno));
    exit(EXIT_SUCCESS);
}

static void set_variable(const char *name, const char *value)
{
    if (setenv(name, value, 1) != 0)
        fail(LAUNCHER_FAILED, "cannot set %s: %s", name, strerror(errno));
}

/* Processes append to the file, so it starts empty, and they may run in other directories. */
static void start_report_file(const char *name)
{
    char absolute[PATH_MAX];
    int file = open(name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        fail(LAUNCHER_FAILED, "cannot write the report to '%s': %s", name, strerror(errno));
    close(file);
    set_variable("SNQSORT_REPORT_FILE",
                 name[0] != '/' && realpath(name, absolute) ? absolute : name);
    set_variable("SNQSORT_REPORT", "1");
}

/* Returns the report file's name, if one was given. */
static const char *read_options(int argc, char **argv)
{
    static const struct option options[] = {
        {"report", no_argument, NULL, 'r'},  {"report-file", required_argument, NULL, 'f'},
        {"check", no_argument, NULL, 'c'},   {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'}, {NULL, 0, NULL, 0},
    };
    const char *report_file = NULL;
    for (int at = optind, option; (option = getopt_long(argc, argv, "+:h", options, NULL)) != -1;
         at = optind) {
        if (option == 'r')
            set_variable("SNQSORT_REPORT", "1");
        else if (option == 'c')
            set_variable("SNQSORT_CHECK", "1");
        else if (option == 'f' && optarg[0])
            report_file = optarg;
        else if (option == 'h')
            print_and_exit(usage);
        else if (option == 'V')
            print_and_exit("snqsort-run " SNQ_VERSION "\n");
        else if (option == '?')
            fail(BAD_USAGE, "unknown option '%s'", argv[at]);
        else
            fail(BAD_USAGE, "--report-file needs a path");
    }
    if (optind == argc)
        fail(BAD_USAGE, "no program to run");
    return report_file;
}

/* Looks beside this program (the build tree), then where an installation of it has the library. */
static void find_library(char *library)
{
    char self[PATH_MAX] = "", beside[2 * PATH_MAX], installed[2 * PATH_MAX];
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0)
        *strrchr(self, '/') = '\0';
    snprintf(beside, sizeof beside, "%s/%s", self, SNQ_SONAME);
    snprintf(installed, sizeof installed, "%s/%s/%s", self, SNQ_BINDIR_TO_LIBDIR, SNQ_SONAME);
    if (!realpath(beside, library) && !realpath(installed, library) &&
        !realpath(SNQ_LIBDIR "/" SNQ_SONAME, library))
        fail(LAUNCHER_FAILED, "cannot find %s in %s or %s", SNQ_SONAME, self, SNQ_LIBDIR);
}

static void append_to_list(const char *variable, const char *item)
{
    const char *before = getenv(variable);
    char *list;
    if (asprintf(&list, "%s%s%s", before ? before : "", before && *before ? ":" : "", item) < 0)
        fail(LAUNCHER_FAILED, "out of memory");
    set_variable(variable, list);
    free(list);
}

/* Ours goes last, because a sanitizer's runtime must stay first. */
static void add_to_preload(char *library)
{
    if (strchr(library, ':'))
        fail(LAUNCHER_FAILED, "the loader cannot preload from a path with a colon: %s", library);
    if (strchr(library, ' ')) {
        /* LD_PRELOAD splits at spaces; the search path does not. */
        *strrchr(library, '/') = '\0';
        append_to_list("LD_LIBRARY_PATH", library);
        append_to_list("LD_PRELOAD", SNQ_SONAME);
    } else {
        append_to_list("LD_PRELOAD", library);
    }
}

/* The file that execvp will run, or null. */
static const char *find_program(const char *name, char *found)
{
    if (strchr(name, '/'))
        return name;
    const char *directories = getenv("PATH");
    for (const char *at = directories ? directories : "/bin:/usr/bin";; at++) {
        const int length = (int)strcspn(at, ":");
        struct stat status;
        if (snprintf(found, PATH_MAX, "%.*s%s%s", length, at, length ? "/" : "", name) < PATH_MAX &&
            stat(found, &status) == 0 && S_ISREG(status.st_mode) && access(found, X_OK) == 0)
            return found;
        at += length;
        if (!*at)
            return NULL;
    }
}

int main(int argc, char **argv)
{
    const char *report_file = read_options(argc, argv);
    char **command = argv + optind;
    char library[PATH_MAX], found[PATH_MAX];
    find_library(library);
    const char *program = find_program(command[0], found);
    const char *obstacle = program ? obstacle_to_preload(program, library) : NULL;
    if (obstacle)
        fprintf(stderr, "snqsort-run: warning: the preload cannot work for %s: %s\n", command[0],
                obstacle);
    if (report_file && program && access(program, X_OK) == 0)
        start_report_file(report_file);
    add_to_preload(library);
    execvp(command[0], command);
    if (errno == ENOENT)
        fail(NOT_FOUND, "%s: program not found", command[0]);
    fail(CANNOT_RUN, "%s: %s", command[0], strerror(errno));
}
