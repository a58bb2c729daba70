#include "formats.h"

#include <inttypes.h>
#include <stdarg.h>

enum {
    COLUMNS = 100,
    NAME_COLUMNS = 45,
    /* Deeper than any line of our own starts, so that a host's text cannot pass for one. */
    CONTINUED_INDENT = 8,
    NAME_SIZE = SNQ_MODULE_SIZE + SNQ_SYMBOL_SIZE + 32,
    MAX_TABLE_ROWS = 20,
    /* A row names the paths that took at least this share of its elements. */
    NAMED_PERCENT = 10,
    /* A row under this share of libc's speed gets a remark. */
    SLOWER_PERCENT = 95,
};

static void make_plain(char *text)
{
    for (const char *next = text; *text; text += next - text)
        if (!snq_is_plain(snq_next_character(&next)))
            memset(text, '?', (size_t)(next - text));
}

/* Prints one line, or several if it is too long. No character takes more columns than bytes. */
__attribute__((format(printf, 2, 3))) static void say(FILE *out, const char *format, ...)
{
    char line[2 * NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments); /* NOLINT(clang-analyzer-valist.*) */
    va_end(arguments);
    make_plain(line);
    const char *rest = line;
    int indent = 0;
    for (int room; strlen(rest) > (size_t)(room = COLUMNS - indent); indent = CONTINUED_INDENT) {
        const char *space =
            memrchr(rest + CONTINUED_INDENT, ' ', (size_t)(room - CONTINUED_INDENT) + 1);
        const char *end = space ? space : rest + room;
        while ((uint8_t)*end >> 6 == 2) /* within a character */
            end--;
        fprintf(out, "%*s%.*s\n", indent, "", (int)(end - rest), rest);
        rest = end + (space != NULL);
    }
    fprintf(out, "%*s%s\n", indent, "", rest);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static const char *name_of(const struct snq_row *row, char *name)
{
    if (!row->identity)
        return "(others)";
    snprintf(name, NAME_SIZE, "%.*s+0x%" PRIx32 "%s%.*s", SNQ_MODULE_SIZE, row->module, row->offset,
             row->symbol[0] ? " " : "", SNQ_SYMBOL_SIZE, row->symbol);
    return name;
}

static void say_paths(FILE *out, const struct snq_row *row)
{
    _Static_assert(100 / SNQ_PATHS >= NAMED_PERCENT, "some path is always named");
    uint64_t all = 0;
    for (size_t i = 0; i < SNQ_PATHS; i++)
        all += snq_total(&row->paths[i].elements);
    if (all == 0)
        say(out, "    no call returned");
    for (size_t i = SNQ_PATHS; i-- > 0 && all > 0;) {
        const unsigned percent =
            (unsigned)(100 * (double)snq_total(&row->paths[i].elements) / (double)all);
        if (percent >= 100 - NAMED_PERCENT)
            say(out, "    %.*s", SNQ_WORDS_SIZE, row->paths[i].words);
        else if (percent >= NAMED_PERCENT)
            say(out, "    %.*s (%u%%)", SNQ_WORDS_SIZE, row->paths[i].words, percent);
    }
}

/* A long name has a line to itself. */
static void say_row(FILE *out, const struct snq_summary *summary, const struct snq_row *row)
{
    char buffer[NAME_SIZE], libc_ms[32] = "", gain[32] = "";
    const char *name = name_of(row, buffer);
    if (strlen(name) > NAME_COLUMNS) {
        say(out, "  %s", name);
        name = "";
    }
    const double ratio = snq_gain_of(summary->tally, row);
    if (summary->request.check) {
        snprintf(libc_ms, sizeof libc_ms, " %9.2f",
                 snq_milliseconds(snq_count_of(row, SNQ_LIBC_NS)));
        snprintf(gain, sizeof gain, ratio > 0 ? " %6.2fx" : "       -", ratio);
    }
    say(out, "  %-*s %7" PRIu64 " %10" PRIu64 " %5" PRIu64 " %9.2f%s%s", NAME_COLUMNS, name,
        snq_count_of(row, SNQ_CALLS), snq_count_of(row, SNQ_ELEMENTS), snq_total(&row->size),
        snq_milliseconds(snq_count_of(row, SNQ_NS)), libc_ms, gain);
    say_paths(out, row);
}

static void say_table(FILE *out, const struct snq_summary *summary)
{
    const struct snq_tally *tally = summary->tally;
    say(out, "  %-*s %7s %10s %5s %9s%s", NAME_COLUMNS, "comparator", "calls", "elements", "size",
        "ms", summary->request.check ? "   libc ms    gain" : "");
    size_t shown = 0, all = 0;
    for (const struct snq_row *row = NULL;
         shown < MAX_TABLE_ROWS && (row = snq_next_slowest(tally, row)); shown++)
        say_row(out, summary, row);
    for (size_t i = 0; i < SNQ_TALLY_ROWS; i++)
        all += snq_count_of(&tally->rows[i], SNQ_CALLS) > 0;
    if (all > shown)
        say(out, "  and %zu quicker row%s", all - shown, plural(all - shown));
}

static void say_if_any(FILE *out, const char *lead, uint64_t calls, const char *what)
{
    if (calls)
        say(out, "  %s%" PRIu64 " call%s %s", lead, calls, plural(calls), what);
}

static void say_contradiction(FILE *out, const struct snq_contradiction *found)
{
    for (size_t i = 0; i < found->count; i++) {
        const struct snq_answer *answer = &found->answers[i];
        say(out, "    %s [%" PRIu32 "] %s against [%" PRIu32 "] %s gives %" PRId32,
            i + 1 < found->count ? "   " : "but", answer->positions[0], answer->shown[0],
            answer->positions[1], answer->shown[1], answer->value);
    }
    if (found->flaw) {
        say(out, "    cause: %s", snq_flaw_words[found->flaw].cause);
        say(out, "    fix: %s", snq_flaw_words[found->flaw].fix);
    }
}

static void say_findings(FILE *out, const struct snq_tally *tally, const struct snq_row *row)
{
    char name[NAME_SIZE];
    const uint64_t checks = snq_count_of(row, SNQ_CHECKS), same = snq_count_of(row, SNQ_SAME);
    const double gain = snq_gain_of(tally, row);
    struct snq_contradiction found;
    const bool is_slower = gain > 0 && 100 * gain < SLOWER_PERCENT;
    const bool contradicts = snq_contradiction_of(row, &found);
    if (is_slower || same < checks || contradicts)
        say(out, "  check: %s", name_of(row, name));
    if (is_slower)
        say(out, "    is sorted slower than by libc, at %.2fx its speed", gain);
    if (same < checks)
        say(out,
            "    the result differs from libc's in %" PRIu64 " of %" PRIu64
            " call%s; libc's was kept",
            checks - same, checks, plural(checks));
    if (contradicts) {
        say(out,
            "    the comparator contradicts itself in %" PRIu64 " of %" PRIu64
            " call%s, as on these elements of a result:",
            snq_count_of(row, SNQ_CONTRADICTIONS), checks, plural(checks));
        say_contradiction(out, &found);
    }
}

static void say_check(FILE *out, const struct snq_summary *summary)
{
    const struct snq_tally *tally = summary->tally;
    for (const struct snq_row *row = tally->rows; row < tally->rows + SNQ_TALLY_ROWS; row++)
        say_findings(out, tally, row);
    say_if_any(out, "check: ", snq_sum(tally, SNQ_STATIC),
               "not checked: libc is linked statically");
    say_if_any(out, "check: ", snq_sum(tally, SNQ_OUT_OF_MEMORY),
               "not checked: no memory for the copies");
    if (summary->checks)
        say(out, "  check: %" PRIu64 " of %" PRIu64 " call%s gave the same result as libc",
            summary->same, summary->checks, plural(summary->checks));
}

static void say_share(FILE *out, const char *whose, struct snq_times times)
{
    if (times.run_ns)
        say(out, "  with %-8s qsort takes %4.1f%% of the run (%.1f of %.1f ms of CPU time)", whose,
            100 * snq_share(times), snq_milliseconds(times.qsort_ns),
            snq_milliseconds(times.run_ns));
}

static void say_orphans(FILE *out, bool check)
{
    say(out, "  processes were still running when the command ended, and from then on were not %s",
        check ? "counted or checked" : "counted");
    say(out,
        "  to watch them, keep the program in the foreground, or run it without snqsort-run as");
    say(out, "    LD_PRELOAD=libsnqsort.so.0 %sSNQSORT_REPORT_FILE=FILE PROGRAM",
        check ? "SNQSORT_CHECK=1 " : "");
}

static void say_verdict(FILE *out, const struct snq_summary *summary)
{
    const struct snq_report_request *request = &summary->request;
    if (summary->advice == SNQ_RESULTS_DIFFER)
        say(out, "  verdict: do not preload: results differ from libc's");
    else if (summary->advice == SNQ_NO_DIFFERENCE)
        say(out, "  verdict: makes no difference");
    else if (summary->advice != SNQ_UNKNOWN_GAIN)
        say(out, "  verdict: %s: the whole run is %.2fx as fast",
            summary->advice == SNQ_SLOWER ? "slower" : "worth preloading", snq_whole_gain(summary));
    else if (request->check || summary->calls == 0)
        say(out, "  verdict: unknown: no call was checked");
    else
        say(out, "  verdict: unknown: %s to measure the gain",
            request->is_from_launcher ? "add --check" : "set SNQSORT_CHECK=1");
}

static void say_heading(FILE *out, const struct snq_summary *summary)
{
    const struct snq_tally *tally = summary->tally;
    const uint32_t programs = tally->programs;
    char others[48] = "";
    if (programs > 1)
        snprintf(others, sizeof others, " and %" PRIu32 " more program%s", programs - 1,
                 plural(programs - 1));
    say(out, "snqsort " SNQ_VERSION "%s%.*s%s: %.*s%s%s", tally->tier[0] ? " (" : "",
        (int)sizeof tally->tier, tally->tier, tally->tier[0] ? ")" : "", SNQ_MODULE_SIZE,
        summary->request.subject, others,
        summary->calls                 ? ""
        : summary->request.has_orphans ? ", no call of qsort so far"
        : programs                     ? ", never called qsort"
                                       : ", never loaded the library");
}

void snq_print_text(FILE *out, const struct snq_summary *summary)
{
    say_heading(out, summary);
    if (summary->calls) {
        if (summary->request.table)
            say_table(out, summary);
        say_if_any(out, "", summary->unreturned,
                   "did not return: an exception, a longjmp or an exit");
        say_check(out, summary);
        say_share(out, "libc,", summary->libcs);
        say_share(out, "snqsort,", summary->ours);
    }
    if (summary->request.has_orphans)
        say_orphans(out, summary->request.check);
    say_verdict(out, summary);
}
