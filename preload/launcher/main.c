/*
 * snqsort-run. It becomes the program by exec, unless it has to report afterwards: see watch.h.
 */
#include "errors.h"
#include "inspect.h"
#include "library.h"
#include "watch.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: snqsort-run [OPTIONS] PROGRAM [ARGS...]\n"
    "Run PROGRAM with snqsort in place of the C library's qsort.\n"
    "\n"
    "  --report            at the end, show what the command and its children sorted,\n"
    "                      how, and what share of the run that took\n"
    "  --report-file=PATH  write that report to PATH instead of standard error\n"
    "  --format=FORMAT     report as text (the default) or as json\n"
    "  --check             also run libc's qsort on each call, keep its result, and\n"
    "                      report the gain, any difference, and flawed comparators\n"
    "  --error-exitcode=N  check, and exit with N if any result differed, or if\n"
    "                      processes outlived the command and so went unchecked\n"
    "  --help              show this text\n"
    "  --version           show the version\n";

static _Noreturn void print_and_exit(const char *text)
{
    if (fputs(text, stdout) < 0 || fflush(stdout) != 0)
        fail(LAUNCHER_FAILED, "cannot write to standard output: %s", strerror(errno));
    exit(EXIT_SUCCESS);
}

static int exit_status_in(const char *text)
{
    char *end;
    const long status = strtol(text, &end, 10);
    if (end == text || *end || status < 0 || status > UCHAR_MAX)
        fail(BAD_USAGE, "--error-exitcode needs a number from 0 to 255, not '%s'", text);
    return (int)status;
}

static bool is_format(const char *text)
{
    return strcmp(text, "text") == 0 || strcmp(text, "json") == 0;
}

static const char *format_in(const char *text)
{
    if (!is_format(text))
        fail(BAD_USAGE, "--format needs text or json, not '%s'", text);
    return text;
}

static struct settings read_options(int argc, char **argv)
{
    static const struct option options[] = {
        {"report", no_argument, NULL, 'r'},
        {"report-file", required_argument, NULL, 'f'},
        {"format", required_argument, NULL, 'F'},
        {"check", no_argument, NULL, 'c'},
        {"error-exitcode", required_argument, NULL, 'e'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {NULL, 0, NULL, 0},
    };
    struct settings settings = {0};
    for (int at = optind, option; (option = getopt_long(argc, argv, "+:h", options, NULL)) != -1;
         at = optind) {
        if (option == 'h' || option == 'V')
            print_and_exit(option == 'h' ? usage : "snqsort-run " SNQ_VERSION "\n");
        if (option == '?')
            fail(BAD_USAGE, "unknown option '%s'", argv[at]);
        if (option == 'e' || (option == ':' && optopt == 'e'))
            settings.error_status = exit_status_in(option == 'e' ? optarg : "");
        if (option == 'F' || (option == ':' && optopt == 'F'))
            settings.format = format_in(option == 'F' ? optarg : "");
        if (option == ':' || (option == 'f' && !optarg[0]))
            fail(BAD_USAGE, "--report-file needs a path");
        if (option == 'f')
            settings.report_file = optarg;
        settings.table |= option == 'r' || option == 'f' || option == 'F';
        settings.check |= option == 'c' || option == 'e';
    }
    if (optind == argc)
        fail(BAD_USAGE, "no program to run");
    return settings;
}

static const char *variable(const char *name)
{
    const char *text = getenv(name);
    return text ? text : "";
}

/* Under another launcher, the variables are that one's business. */
static void add_variables(struct settings *settings)
{
    const char *report = variable("SNQSORT_REPORT"), *file = variable("SNQSORT_REPORT_FILE");
    if (variable("SNQSORT_TALLY")[0] && !settings->table && !settings->check)
        return;
    settings->table |= strcmp(report, "1") == 0 || (!report[0] && file[0]);
    settings->check |= strcmp(variable("SNQSORT_CHECK"), "1") == 0;
    const char *format = variable("SNQSORT_REPORT_FORMAT");
    if (!settings->format && format[0] && !is_format(format))
        fputs("snqsort-run: warning: ignoring SNQSORT_REPORT_FORMAT, which must be text or json\n",
              stderr);
    settings->format = settings->format ? settings->format : format;
    settings->appends = !settings->report_file;
    if (!settings->report_file && file[0])
        settings->report_file = file;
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

static _Noreturn void become(char **command)
{
    execvp(command[0], command);
    if (errno == ENOENT)
        fail(NOT_FOUND, "%s: program not found", command[0]);
    fail(CANNOT_RUN, "%s: %s", command[0], strerror(errno));
}

int main(int argc, char **argv)
{
    struct settings settings = read_options(argc, argv);
    add_variables(&settings);
    char **command = argv + optind;
    char library[PATH_MAX], found[PATH_MAX];
    find_library(library);
    const char *program = find_program(command[0], found);
    const struct obstacle obstacle =
        program ? obstacle_to_preload(program, library) : (struct obstacle){0};
    if (obstacle.reason)
        fprintf(stderr, "snqsort-run: warning: the preload cannot work for %s: %s\n", command[0],
                obstacle.reason);
    if (!obstacle.is_fatal)
        add_to_preload(library);
    if ((settings.table || settings.check) && program && access(program, X_OK) == 0)
        watch(settings, become, command);
    become(command);
}
