#include "describe.h"

#include "base/symbols.h"
#include "tally.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

/* As under `ld.so ./program`. The kernel then takes the loader for the program. */
static bool was_run_by_loader(void)
{
    return !getauxval(AT_BASE) && snq_exported_by_libc("qsort");
}

/* It takes no heap, since the sort may be malloc's own. */
static SNQ_NOINLINE bool resolve(char *path, const char *name)
{
    char resolved[PATH_MAX];
    return realpath(name, resolved) &&
           memcpy(path, resolved, strnlen(resolved, SNQ_MODULE_SIZE - 1));
}

/* The loader knows the program by no name, and a library by the name that it was opened with. */
void snq_find_full_path(char *path, const char *name)
{
    if (!name)
        name = "(generated code)";
    else if (!name[0] && was_run_by_loader())
        name = snq_at_address(getauxval(AT_EXECFN));
    else if (!name[0] && readlink("/proc/self/exe", path, SNQ_MODULE_SIZE - 1) > 0)
        return;
    if (name[0] == '/' || !resolve(path, name))
        memcpy(path, name, strnlen(name, SNQ_MODULE_SIZE - 1));
}

static const char *number_name(enum snq_number number, unsigned bytes)
{
    static const char integers[2][4][8] = {{"int8", "int16", "int32", "int64"},
                                           {"uint8", "uint16", "uint32", "uint64"}};
    if (number == SNQ_FLOAT)
        return bytes == 4 ? "float" : bytes == 8 ? "double" : "long double";
    return integers[number == SNQ_UNSIGNED][snq_bit_width(bytes) - 1];
}

static const char *direction(bool descending)
{
    return descending ? "descending" : "ascending";
}

/* A guess need only follow the comparator's order, as the bytes of a pointer may happen to. */
static bool is_believable(const struct snq_call *call, const struct snq_outcome *outcome)
{
    enum { CONVINCING_LENGTH = 16 };
    const struct snq_field field = outcome->field;
    const size_t alignment = snq_min(field.bytes, sizeof(void *));
    if (outcome->origin >= SNQ_TRACED)
        return true;
    if (call->n < CONVINCING_LENGTH)
        return false;
    if (field.encoding == SNQ_BYTES || field.encoding == SNQ_STRING)
        return call->size > sizeof(void *);
    return field.offset % alignment == 0 && call->size % alignment == 0;
}

static void describe_field(char *words, size_t size, struct snq_field field)
{
    snprintf(words, size, "%s at offset %zu, %s",
             field.encoding == SNQ_STRING  ? "string"
             : field.encoding == SNQ_BYTES ? "bytes"
                                           : number_name(field.number, field.bytes),
             field.offset, direction(field.descending));
}

static void describe_fetched(char *words, size_t size, const struct snq_trace_summary *key)
{
    static const char texts[][24] = {
        [SNQ_MEMCMP] = "bytes by memcmp",        [SNQ_STRCMP] = "text by strcmp",
        [SNQ_STRCASECMP] = "text by strcasecmp", [SNQ_STRCOLL] = "text by strcoll",
        [SNQ_WEIGHTED] = "text by weights",      [SNQ_STRVERSCMP] = "text by strverscmp"};
    static const char places[][32] = {"from the element", "behind a pointer or index",
                                      "behind two pointers", "behind several pointers"};
    if (!key->text_order && !key->bytes)
        snprintf(words, size, "grouped by tests on single elements");
    else
        snprintf(words, size, "%s %s, %s",
                 key->text_order    ? texts[key->text_order]
                 : key->is_extended ? "long double"
                                    : number_name(key->number, key->bytes),
                 places[snq_min(key->hops, SNQ_COUNT(places) - 1)], direction(key->descending));
}

static void describe_obstacle(char *words, size_t size, const struct snq_trace_summary *trace)
{
    static const char obstacles[][40] = {[SNQ_TRACE_NOT_STOPPED] =
                                             "a case that the trace cannot follow",
                                         [SNQ_TRACE_FOREIGN_CODE] = "unreadable code",
                                         [SNQ_TRACE_INSTRUCTION] = "an unknown instruction",
                                         [SNQ_TRACE_WRITES] = "a write to memory",
                                         [SNQ_TRACE_TOO_COMPLEX] = "code too complex to follow",
                                         [SNQ_TRACE_NO_KEY] = "answers that no key explains",
                                         [SNQ_TRACE_NO_MEMORY] = "lack of memory",
                                         [SNQ_TRACE_MIXED] = "arithmetic on both elements",
                                         [SNQ_TRACE_EFFECT] = "a side effect",
                                         [SNQ_TRACE_COLLATION] = "the locale's collation",
                                         [SNQ_TRACE_FLOAT_MODES] = "unusual floating-point modes",
                                         [SNQ_TRACE_RETIRED] = "a proof that failed a spot check",
                                         [SNQ_TRACE_MISFITS] = "a few NaNs or other exceptions"};
    if (!trace->stopped_at) {
        snprintf(words, size, "%s", obstacles[trace->obstacle]);
        return;
    }
    const struct snq_place place = snq_place_of(trace->stopped_at);
    char module[SNQ_MODULE_SIZE] = "";
    snq_find_full_path(module, place.module);
    const char *slash = strrchr(module, '/');
    snprintf(words, size, "%s at %.48s+0x%" PRIxPTR, obstacles[trace->obstacle],
             slash ? slash + 1 : module, place.offset);
}

static void describe_key(char *words, size_t size, const struct snq_outcome *outcome)
{
    char key[72], obstacle[112];
    if (outcome->path == SNQ_BY_FIELD)
        describe_field(key, sizeof key, outcome->field);
    else
        describe_fetched(key, sizeof key, &outcome->trace);
    const bool is_guessed = outcome->origin == SNQ_GUESSED;
    if (outcome->origin == SNQ_PROVED) {
        snprintf(words, size, "proved%s: %s", outcome->ties_need_more ? " up to ties" : "", key);
    } else if (is_guessed && !outcome->trace.obstacle) {
        snprintf(words, size, "%s", key);
    } else {
        describe_obstacle(obstacle, sizeof obstacle, &outcome->trace);
        snprintf(words, size, "%s%s; no proof: %s", is_guessed ? "" : "traced: ", key, obstacle);
    }
}

static void describe_failure(char *words, size_t size, const struct snq_trace_summary *trace)
{
    char obstacle[112] = "";
    if (trace->obstacle)
        describe_obstacle(obstacle, sizeof obstacle, trace);
    snprintf(words, size, "merged: no key found%s%s", *obstacle ? ": " : "", obstacle);
}

void snq_describe(char *words, size_t size, const struct snq_call *call,
                  const struct snq_outcome *outcome)
{
    static const char plain[][56] = {
        [SNQ_TOO_SHORT] = "merged: too short to look for a key",
        [SNQ_KEYS_OFF] = "merged: keys are turned off",
        [SNQ_EASY_TO_MERGE] = "merged: nearly in order, or repetitive",
        [SNQ_KEY_FAILED] = "merged: the key that was tried does not fit this data",
        [SNQ_MANY_NANS] = "merged: NaNs, or other exceptions to the key",
        [SNQ_NO_MEMORY] = "merged: no memory",
        [SNQ_PRESORTED] = "presorted",
        [SNQ_BY_FIELD] = "a key inside the element",
    };
    if (outcome->path == SNQ_NO_KEY)
        describe_failure(words, size, &outcome->trace);
    else if (outcome->path == SNQ_BY_TRACE ||
             (outcome->path == SNQ_BY_FIELD && is_believable(call, outcome)))
        describe_key(words, size, outcome);
    else
        snprintf(words, size, "%s", plain[outcome->path]);
}
