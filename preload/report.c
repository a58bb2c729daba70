#include "report.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_TABLE_ROWS = 20,
    CELL_SIZE = SNQ_MODULE_SIZE + SNQ_SYMBOL_SIZE + 32,
    /* A gain is printed from this much time in all, if calls take this many readings of the clock.
     */
    MEASURABLE_NS = 1000000,
    MEASURABLE_READINGS = 2,
    MEASURABLE_ELEMENTS = 1000, /* with fewer, what libc pays for going first counts for too much */
    /* A row names the paths that took at least this share of its elements. */
    NAMED_PERCENT = 10,
};

static uint64_t count_of(const struct snq_row *row, enum snq_count count)
{
    return snq_total(&row->counts[count]);
}

uint64_t snq_sum(const struct snq_tally *tally, enum snq_count count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < SNQ_TALLY_ROWS; i++)
        sum += count_of(&tally->rows[i], count);
    return sum;
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static double milliseconds(uint64_t ns)
{
    return (double)ns / 1e6;
}

/* Names come from the host, and must not steer a terminal or forge a line. */
static char *made_plain(char *text)
{
    for (uint8_t *at = (uint8_t *)text; *at; at++) {
        const bool is_c1_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        if (is_c1_control)
            at[1] = '?';
        if (is_c1_control || *at < ' ' || *at == 0x7f)
            *at = '?';
    }
    return text;
}

static const char *name_of(const struct snq_row *row, char *cell)
{
    if (!row->identity)
        return "(others)";
    snprintf(cell, CELL_SIZE, "%.*s+0x%" PRIx32 "%s%.*s", SNQ_MODULE_SIZE, row->module, row->offset,
             row->symbol[0] ? " " : "", SNQ_SYMBOL_SIZE, row->symbol);
    return made_plain(cell);
}

static const char *paths_of(const struct snq_row *row, char *cell)
{
    uint64_t all = 0;
    for (size_t i = 0; i < SNQ_PATHS; i++)
        all += snq_total(&row->paths[i].elements);
    if (all == 0)
        return "no call returned";
    size_t used = 0;
    for (size_t i = SNQ_PATHS; i-- > 0 && used < CELL_SIZE;) {
        const unsigned percent =
            (unsigned)(100 * (double)snq_total(&row->paths[i].elements) / (double)all);
        if (percent < NAMED_PERCENT)
            continue;
        used += (size_t)snprintf(cell + used, CELL_SIZE - used, "%s%.*s", used ? "; " : "",
                                 SNQ_WORDS_SIZE, row->paths[i].words);
        if (percent < 100 - NAMED_PERCENT && used < CELL_SIZE)
            used += (size_t)snprintf(cell + used, CELL_SIZE - used, " (%u%%)", percent);
    }
    _Static_assert(100 / SNQ_PATHS >= NAMED_PERCENT, "some path is always named");
    return made_plain(cell);
}

static bool is_measurable(const struct snq_tally *tally, const struct snq_row *row)
{
    const uint64_t libc_ns = count_of(row, SNQ_LIBC_NS), ns = count_of(row, SNQ_CHECKED_NS);
    return libc_ns >= MEASURABLE_NS && count_of(row, SNQ_ELEMENTS) >= MEASURABLE_ELEMENTS &&
           ns > count_of(row, SNQ_CHECKS) * tally->clock_cost_ns * MEASURABLE_READINGS;
}

static void say_verdict(FILE *out, const struct snq_tally *tally, struct snq_report_request request)
{
    const uint64_t ns = snq_sum(tally, SNQ_NS), checked_ns = snq_sum(tally, SNQ_CHECKED_NS);
    const uint64_t watching = snq_sum(tally, SNQ_WATCHING_NS) + snq_total(&tally->repeated_ns);
    /* The time of processes that nobody waited for is missing from the run. */
    const uint64_t run = request.run_ns > watching + ns ? request.run_ns - watching : ns + !ns;
    fprintf(out, "  qsort took %.1f%% of the run (%.1f of %.1f ms of CPU time)",
            100 * (double)ns / (double)run, milliseconds(ns), milliseconds(run));
    const uint64_t libc_ns = snq_sum(tally, SNQ_LIBC_NS);
    if (request.check && libc_ns >= MEASURABLE_NS)
        fprintf(out, "; the whole run is %.2fx as fast as with libc's",
                (double)(run - checked_ns + libc_ns) / (double)run);
    else if (request.check && snq_sum(tally, SNQ_CHECKS))
        fputs("; too little for a gain to show", out);
    fputc('\n', out);
}

/* The slowest row that comes after `previous`, or null. */
static const struct snq_row *next_slowest(const struct snq_tally *tally,
                                          const struct snq_row *previous)
{
    const struct snq_row *found = NULL;
    const uint64_t limit = previous ? count_of(previous, SNQ_NS) : UINT64_MAX;
    for (const struct snq_row *row = tally->rows; row < tally->rows + SNQ_TALLY_ROWS; row++) {
        const uint64_t ns = count_of(row, SNQ_NS);
        const bool comes_after = ns < limit || (previous && ns == limit && row > previous);
        if (count_of(row, SNQ_CALLS) && comes_after && (!found || ns > count_of(found, SNQ_NS)))
            found = row;
    }
    return found;
}

static void say_table(FILE *out, const struct snq_tally *tally, bool check)
{
    const struct snq_row *rows[MAX_TABLE_ROWS];
    char cell[CELL_SIZE];
    size_t count = 0, all = 0, name_width = strlen("comparator"), path_width = strlen("path");
    for (const struct snq_row *row = NULL;
         count < MAX_TABLE_ROWS && (row = next_slowest(tally, row));) {
        rows[count++] = row;
        name_width = snq_max(name_width, strlen(name_of(row, cell)));
        path_width = snq_max(path_width, strlen(paths_of(row, cell)));
    }
    fprintf(out, "  %-*s %7s %10s %5s  %-*s %8s%s\n", (int)name_width, "comparator", "calls",
            "elements", "size", (int)path_width, "path", "ms", check ? "  libc ms    gain" : "");
    for (size_t i = 0; i < count; i++) {
        const struct snq_row *row = rows[i];
        fprintf(out, "  %-*s %7" PRIu64 " %10" PRIu64 " %5" PRIu64, (int)name_width,
                name_of(row, cell), count_of(row, SNQ_CALLS), count_of(row, SNQ_ELEMENTS),
                snq_total(&row->size));
        fprintf(out, "  %-*s %8.2f", (int)path_width, paths_of(row, cell),
                milliseconds(count_of(row, SNQ_NS)));
        if (check)
            fprintf(out, " %8.2f", milliseconds(count_of(row, SNQ_LIBC_NS)));
        if (check && is_measurable(tally, row))
            fprintf(out, " %6.2fx",
                    (double)count_of(row, SNQ_LIBC_NS) / (double)count_of(row, SNQ_CHECKED_NS));
        else if (check)
            fprintf(out, " %7s", "-");
        fputc('\n', out);
    }
    for (size_t i = 0; i < SNQ_TALLY_ROWS; i++)
        all += count_of(&tally->rows[i], SNQ_CALLS) > 0;
    if (all > count)
        fprintf(out, "  and %zu quicker row%s\n", all - count, plural(all - count));
}

static void say_if_any(FILE *out, const char *lead, uint64_t calls, const char *what)
{
    if (calls)
        fprintf(out, "  %s%" PRIu64 " call%s %s\n", lead, calls, plural(calls), what);
}

static void say_check(FILE *out, const struct snq_tally *tally)
{
    char cell[CELL_SIZE];
    for (const struct snq_row *row = tally->rows; row < tally->rows + SNQ_TALLY_ROWS; row++) {
        const uint64_t checks = count_of(row, SNQ_CHECKS), same = count_of(row, SNQ_SAME);
        if (same < checks)
            fprintf(out,
                    "  check: %s: the result differs from libc's in %" PRIu64 " of %" PRIu64
                    " call%s; libc's was kept\n",
                    name_of(row, cell), checks - same, checks, plural(checks));
        if (count_of(row, SNQ_CONTRADICTIONS))
            fprintf(out,
                    "  check: %s: the comparator contradicts itself in %" PRIu64 " of %" PRIu64
                    " call%s\n",
                    name_of(row, cell), count_of(row, SNQ_CONTRADICTIONS), checks, plural(checks));
    }
    say_if_any(out, "check: ", snq_sum(tally, SNQ_STATIC),
               "not checked: libc is linked statically");
    say_if_any(out, "check: ", snq_sum(tally, SNQ_OUT_OF_MEMORY),
               "not checked: no memory for the copies");
    const uint64_t checks = snq_sum(tally, SNQ_CHECKS);
    if (checks)
        fprintf(out, "  check: %" PRIu64 " of %" PRIu64 " call%s gave the same result as libc\n",
                snq_sum(tally, SNQ_SAME), checks, plural(checks));
}

static void say_orphans(FILE *out, bool check)
{
    fprintf(
        out,
        "  processes were still running when the command ended, and from then on were not %s\n"
        "  to watch them, keep the program in the foreground, or run it without snqsort-run as\n"
        "    LD_PRELOAD=libsnqsort.so.0 %sSNQSORT_REPORT_FILE=FILE PROGRAM\n",
        check ? "counted or checked" : "counted", check ? "SNQSORT_CHECK=1 " : "");
}

static void compose(FILE *out, const struct snq_tally *tally, struct snq_report_request request)
{
    char heading[CELL_SIZE];
    snprintf(heading, sizeof heading, "snqsort " SNQ_VERSION "%s%.*s%s: %s",
             tally->tier[0] ? " (" : "", (int)sizeof tally->tier, tally->tier,
             tally->tier[0] ? ")" : "", request.subject);
    fputs(made_plain(heading), out);
    if (tally->programs > 1)
        fprintf(out, " and %" PRIu32 " more program%s", tally->programs - 1,
                plural(tally->programs - 1));
    const uint64_t calls = snq_sum(tally, SNQ_CALLS), returned = snq_sum(tally, SNQ_RETURNED);
    if (calls == 0) {
        fputs(request.has_orphans ? ", no call of qsort so far\n"
              : tally->programs   ? ", never called qsort\n"
                                  : ", never loaded the library\n",
              out);
        return;
    }
    fputc('\n', out);
    say_verdict(out, tally, request);
    if (request.table)
        say_table(out, tally, request.check);
    say_if_any(out, "", calls > returned ? calls - returned : 0,
               "did not return: an exception, a longjmp or an exit");
    if (request.check)
        say_check(out, tally);
}

static bool write_all(int descriptor, const char *text, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(descriptor, text, size);
        if (written < 0 && errno != EINTR)
            return false;
        text += written < 0 ? 0 : written;
        size -= written < 0 ? 0 : (size_t)written;
    }
    return true;
}

bool snq_report(int descriptor, const struct snq_tally *tally, struct snq_report_request request)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return false;
    /* Numbers are printed alike whatever locale the program chose. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), programs = uselocale(plain);
    compose(out, tally, request);
    if (request.has_orphans)
        say_orphans(out, request.check);
    uselocale(programs);
    if (plain)
        freelocale(plain);
    const bool written = fclose(out) == 0 && write_all(descriptor, text, size);
    free(text);
    return written;
}
