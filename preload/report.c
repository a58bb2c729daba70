#include "report.h"

#include "output.h"
#include "route.h"
#include "snqsort.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MAX_TABLE_ROWS = 20, PATH_SIZE = 64 };

/* The report is written at once, so that those of several processes do not interleave. */
static struct {
    char bytes[1 << 16];
    size_t used;
} text;

__attribute__((format(printf, 1, 2))) static void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTBEGIN(clang-analyzer-valist.Uninitialized): wrong on a second pass over a file */
    int length =
        vsnprintf(text.bytes + text.used, sizeof text.bytes - text.used, format, arguments);
    /* NOLINTEND(clang-analyzer-valist.Uninitialized) */
    va_end(arguments);
    if (length > 0)
        text.used = snq_min(text.used + (size_t)length, sizeof text.bytes - 1);
}

static const char *type_name(struct snq_field field)
{
    static const char integers[2][4][8] = {{"int8", "int16", "int32", "int64"},
                                           {"uint8", "uint16", "uint32", "uint64"}};
    if (field.encoding == SNQ_BYTES || field.encoding == SNQ_STRING)
        return field.encoding == SNQ_STRING ? "string" : "bytes";
    if (field.number == SNQ_FLOAT)
        return field.bytes == 4 ? "float" : field.bytes == 8 ? "double" : "long double";
    return integers[field.number == SNQ_UNSIGNED][snq_bit_width(field.bytes) - 1];
}

static const char *name_of(const struct snq_row *row)
{
    return row->name[0] ? row->name : "(others)";
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static double milliseconds(uint64_t ns)
{
    return (double)ns / 1e6;
}

static double ratio(uint64_t above, uint64_t below)
{
    return below ? (double)above / (double)below : 0;
}

static void say_row(const struct snq_row *row, bool check)
{
    char path[PATH_SIZE] = "generic";
    if (row->field.bytes)
        snprintf(path, sizeof path, "%s at offset %zu, %s", type_name(row->field),
                 row->field.offset, row->field.descending ? "descending" : "ascending");
    say("  %-28s %8" PRIu64 " %11" PRIu64 " %5zu  %-36s %9.3f", name_of(row), row->calls,
        row->elements, row->size, path, milliseconds(row->ns));
    if (check)
        say(" %9.3f %6.2fx", milliseconds(row->libc_ns), ratio(row->libc_ns, row->ns));
    say("\n");
}

static void say_table(struct snq_row *const *rows, size_t count, const struct snq_row *total,
                      struct snq_report_request request)
{
    say("  %-28s %8s %11s %5s  %-36s %9s", "comparator", "calls", "elements", "size", "path", "ms");
    say(request.check ? "   libc ms    gain\n" : "\n");
    for (size_t i = 0; i < snq_min(count, MAX_TABLE_ROWS); i++)
        say_row(rows[i], request.check);
    if (count > MAX_TABLE_ROWS)
        say("  and %zu quicker rows\n", count - MAX_TABLE_ROWS);
    /* Under the check, the run is taken as it would have been with our sorts alone. */
    const uint64_t ours = total->ns < total->own_ns ? total->ns : total->own_ns;
    const uint64_t checking = total->own_ns - ours;
    const uint64_t run = request.run_ns > checking ? request.run_ns - checking : request.run_ns;
    say("  qsort took %.3f ms, %.1f%% of the %.3f ms run%s\n", milliseconds(ours),
        100 * ratio(ours, run), milliseconds(run), ours > run ? " (threads add up)" : "");
    if (request.check)
        say("  libc's qsort took %.3f ms: a gain of %.2fx\n", milliseconds(total->libc_ns),
            ratio(total->libc_ns, total->ns));
}

static void say_check(struct snq_row *const *rows, size_t count, const struct snq_row *total)
{
    for (size_t i = 0; i < count; i++) {
        const struct snq_row *row = rows[i];
        if (row->differences)
            say("  check: %s: the result differs from libc's in %" PRIu64 " of %" PRIu64
                " calls; libc's was kept\n",
                name_of(row), row->differences, row->calls);
        if (row->contradictions)
            say("  check: %s: the comparator contradicts itself in %" PRIu64 " of %" PRIu64
                " calls\n",
                name_of(row), row->contradictions, row->calls);
    }
    if (total->unchecked)
        say("  check: %" PRIu64
            " call%s not checked: out of memory, or libc is linked statically\n",
            total->unchecked, plural(total->unchecked));
    const uint64_t same = total->calls - total->unchecked - total->differences;
    say("  check: %" PRIu64 " of %" PRIu64 " call%s gave the same result as libc\n", same,
        total->calls, plural(total->calls));
}

static int slower_first(const void *a, const void *b)
{
    return (*(struct snq_row *const *)a)->ns < (*(struct snq_row *const *)b)->ns;
}

static void compose(struct snq_report_request request)
{
    static struct snq_row *rows[SNQ_TALLY_ROWS], total;
    size_t count = 0;
    for (struct snq_row *row = snq_tally; row < snq_tally + SNQ_TALLY_ROWS; row++) {
        if (!row->calls)
            continue;
        rows[count++] = row;
        total.calls += row->calls;
        total.ns += row->ns;
        total.libc_ns += row->libc_ns;
        total.own_ns += row->own_ns;
        total.unchecked += row->unchecked;
        total.differences += row->differences;
    }
    if (count == 0 && request.quiet_if_empty)
        return;
    say("snqsort %s (%s): %s, process %ld", snqsort_version(), snqsort_isa(),
        program_invocation_short_name, (long)getpid());
    say(count ? "\n" : ", never called qsort\n");
    snqsort(rows, count, sizeof(struct snq_row *), slower_first);
    if (count && request.table)
        say_table(rows, count, &total, request);
    if (count && request.check)
        say_check(rows, count, &total);
}

void snq_report(struct snq_report_request request)
{
    /* Numbers are printed alike whatever locale the program chose. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), programs = uselocale(plain);
    compose(request);
    uselocale(programs);
    if (plain)
        freelocale(plain);
    const int descriptor = text.used ? snq_output_open() : -1;
    for (size_t done = 0; descriptor >= 0 && done < text.used;) {
        ssize_t written = write(descriptor, text.bytes + done, text.used - done);
        if (written < 0 && errno != EINTR)
            return;
        done += written < 0 ? 0 : (size_t)written;
    }
}
