/* One object on one line, so that reports can be appended. docs/report.md lists the fields. */
#include "formats.h"

#include <inttypes.h>

struct json {
    FILE *out;
    bool needs_comma;
};

/* An item of an array has a null name. */
static FILE *start_value(struct json *json, const char *name)
{
    fputs(json->needs_comma ? "," : "", json->out);
    if (name)
        fprintf(json->out, "\"%s\":", name);
    json->needs_comma = true;
    return json->out;
}

static void open_with(struct json *json, const char *name, char bracket)
{
    fputc(bracket, start_value(json, name));
    json->needs_comma = false;
}

static void close_with(struct json *json, char bracket)
{
    fputc(bracket, json->out);
    json->needs_comma = true;
}

static void put_count(struct json *json, const char *name, uint64_t count)
{
    fprintf(start_value(json, name), "%" PRIu64, count);
}

static void put_flag(struct json *json, const char *name, bool flag)
{
    fputs(flag ? "true" : "false", start_value(json, name));
}

static void put_null(struct json *json, const char *name)
{
    fputs("null", start_value(json, name));
}

static void put_real(struct json *json, const char *name, bool is_known, double value)
{
    if (is_known)
        fprintf(start_value(json, name), "%.4f", value);
    else
        put_null(json, name);
}

/* It need not end within its size. An empty one is null. */
static void put_text(struct json *json, const char *name, const char *text, size_t size)
{
    char ended[SNQ_MODULE_SIZE];
    if (snprintf(ended, sizeof ended, "%.*s", (int)size, text) == 0) {
        put_null(json, name);
        return;
    }
    fputc('"', start_value(json, name));
    for (const char *at = ended, *next = at; *at; at = next) {
        const uint32_t character = snq_next_character(&next);
        if (!snq_is_plain(character) || character == '"' || character == '\\')
            fprintf(json->out, "\\u%04" PRIx32, character);
        else
            fwrite(at, 1, (size_t)(next - at), json->out);
    }
    fputc('"', json->out);
}

static void put_words(struct json *json, const char *name, const char *text)
{
    put_text(json, name, text, strlen(text));
}

static void put_times(struct json *json, const char *name, struct snq_times times)
{
    if (!times.run_ns) {
        put_null(json, name);
        return;
    }
    open_with(json, name, '{');
    put_real(json, "run_ms", true, snq_milliseconds(times.run_ns));
    put_real(json, "qsort_ms", true, snq_milliseconds(times.qsort_ns));
    put_real(json, "share", true, snq_share(times));
    close_with(json, '}');
}

static void put_paths(struct json *json, const struct snq_row *row)
{
    static const char names[SNQ_PATHS][16] = {
        [SNQ_TOO_SHORT] = "too_short",         [SNQ_KEYS_OFF] = "keys_off",
        [SNQ_EASY_TO_MERGE] = "easy_to_merge", [SNQ_NO_KEY] = "no_key",
        [SNQ_KEY_FAILED] = "key_failed",       [SNQ_MANY_NANS] = "key_exceptions",
        [SNQ_NO_MEMORY] = "no_memory",         [SNQ_PRESORTED] = "presorted",
        [SNQ_BY_FIELD] = "key_inside",         [SNQ_BY_TRACE] = "key_fetched"};
    open_with(json, "paths", '[');
    for (size_t i = SNQ_PATHS; i-- > 0;) {
        if (!snq_total(&row->paths[i].elements))
            continue;
        open_with(json, NULL, '{');
        put_words(json, "path", names[i]);
        put_count(json, "elements", snq_total(&row->paths[i].elements));
        put_text(json, "description", row->paths[i].words, SNQ_WORDS_SIZE);
        close_with(json, '}');
    }
    close_with(json, ']');
}

static void put_answer(struct json *json, const struct snq_answer *answer)
{
    open_with(json, NULL, '{');
    for (size_t i = 0; i < 2; i++) {
        open_with(json, i ? "second" : "first", '{');
        put_count(json, "position", answer->positions[i]);
        put_words(json, "value", answer->shown[i]);
        close_with(json, '}');
    }
    fprintf(start_value(json, "answer"), "%" PRId32, answer->value);
    close_with(json, '}');
}

static void put_contradiction(struct json *json, const struct snq_row *row)
{
    struct snq_contradiction found;
    if (!snq_contradiction_of(row, &found)) {
        put_null(json, "contradiction");
        return;
    }
    open_with(json, "contradiction", '{');
    put_count(json, "calls", snq_count_of(row, SNQ_CONTRADICTIONS));
    put_words(json, "flaw", snq_flaw_words[found.flaw].name);
    put_words(json, "cause", snq_flaw_words[found.flaw].cause);
    put_words(json, "fix", snq_flaw_words[found.flaw].fix);
    open_with(json, "answers", '[');
    for (size_t i = 0; i < found.count; i++)
        put_answer(json, &found.answers[i]);
    close_with(json, ']');
    close_with(json, '}');
}

static void put_row(struct json *json, const struct snq_tally *tally, const struct snq_row *row)
{
    const uint64_t checks = snq_count_of(row, SNQ_CHECKS), same = snq_count_of(row, SNQ_SAME);
    const double gain = snq_gain_of(tally, row);
    open_with(json, NULL, '{');
    put_text(json, "module", row->module, sizeof row->module);
    fprintf(start_value(json, "offset"), "\"0x%" PRIx32 "\"", row->offset);
    put_text(json, "symbol", row->symbol, sizeof row->symbol);
    put_count(json, "element_size", snq_total(&row->size));
    put_count(json, "calls", snq_count_of(row, SNQ_CALLS));
    put_count(json, "elements", snq_count_of(row, SNQ_ELEMENTS));
    put_real(json, "ms", true, snq_milliseconds(snq_count_of(row, SNQ_NS)));
    put_real(json, "libc_ms", checks, snq_milliseconds(snq_count_of(row, SNQ_LIBC_NS)));
    put_real(json, "gain", gain > 0, gain);
    put_count(json, "calls_checked", checks);
    put_count(json, "calls_differing", checks > same ? checks - same : 0);
    put_paths(json, row);
    put_contradiction(json, row);
    close_with(json, '}');
}

void snq_print_json(FILE *out, const struct snq_summary *summary)
{
    static const char verdicts[][20] = {[SNQ_UNKNOWN_GAIN] = "unknown",
                                        [SNQ_WORTH_PRELOADING] = "worth_preloading",
                                        [SNQ_NO_DIFFERENCE] = "no_difference",
                                        [SNQ_SLOWER] = "slower",
                                        [SNQ_RESULTS_DIFFER] = "results_differ"};
    const struct snq_tally *tally = summary->tally;
    struct json *json = &(struct json){out, false};
    open_with(json, NULL, '{');
    put_words(json, "version", SNQ_VERSION);
    put_text(json, "isa", tally->tier, sizeof tally->tier);
    put_words(json, "command", summary->request.subject);
    put_count(json, "programs", tally->programs);
    put_words(json, "verdict", verdicts[summary->advice]);
    put_real(json, "gain", summary->checks, snq_whole_gain(summary));
    put_times(json, "snqsort", summary->ours);
    put_times(json, "libc", summary->libcs);
    put_count(json, "calls", summary->calls);
    put_count(json, "calls_not_returned", summary->unreturned);
    put_count(json, "calls_checked", summary->checks);
    put_count(json, "calls_differing",
              summary->checks > summary->same ? summary->checks - summary->same : 0);
    put_flag(json, "processes_outlived", summary->request.has_orphans);
    open_with(json, "comparators", '[');
    /* Processes that still count can move a row, so the list has a bound of its own. */
    const struct snq_row *row = NULL;
    for (size_t i = 0; i < SNQ_TALLY_ROWS && (row = snq_next_slowest(tally, row)); i++)
        put_row(json, tally, row);
    close_with(json, ']');
    close_with(json, '}');
    fputc('\n', out);
}
