#include "describe.h"

#include "base/symbols.h"

#include <inttypes.h>
#include <stdio.h>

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
    if (outcome->is_traced)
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

static void describe_traced(char *words, size_t size, const struct snq_trace_summary *key)
{
    static const char texts[][20] = {[SNQ_MEMCMP] = "bytes by memcmp",
                                     [SNQ_STRCMP] = "text by strcmp",
                                     [SNQ_STRCASECMP] = "text by strcasecmp",
                                     [SNQ_STRCOLL] = "text by strcoll"};
    static const char places[][32] = {"from the element", "behind a pointer or index",
                                      "behind two pointers", "behind several pointers"};
    if (!key->text_order && !key->bytes)
        snprintf(words, size, "traced: all keys tie");
    else
        snprintf(words, size, "traced: %s %s, %s",
                 key->text_order ? texts[key->text_order] : number_name(key->number, key->bytes),
                 places[snq_min(key->hops, SNQ_COUNT(places) - 1)], direction(key->descending));
}

static void describe_obstacle(char *words, size_t size, const struct snq_trace_summary *trace)
{
    static const char obstacles[][24] = {[SNQ_TRACE_FOREIGN_CODE] = "unreadable code",
                                         [SNQ_TRACE_INSTRUCTION] = "an instruction",
                                         [SNQ_TRACE_WRITES] = "a write",
                                         [SNQ_TRACE_TOO_COMPLEX] = "its limits",
                                         [SNQ_TRACE_NO_KEY] = "the end",
                                         [SNQ_TRACE_NO_MEMORY] = "lack of memory"};
    if (trace->obstacle == SNQ_TRACE_NOT_STOPPED) {
        snprintf(words, size, "no key found");
        return;
    }
    const struct snq_place place = snq_place_of(trace->stopped_at);
    const char *slash = place.module ? strrchr(place.module, '/') : NULL;
    snprintf(words, size, "no key found: the trace gave up at %s, %.20s%s0x%" PRIxPTR,
             obstacles[trace->obstacle], slash ? slash + 1 : "", place.module ? "+" : "",
             place.offset);
}

void snq_describe(char *words, size_t size, const struct snq_call *call,
                  const struct snq_outcome *outcome)
{
    static const char plain[][48] = {
        [SNQ_TOO_SHORT] = "too short",
        [SNQ_KEYS_OFF] = "keys are turned off",
        [SNQ_EASY_TO_MERGE] = "nearly in order or repetitive: merged",
        [SNQ_CONTRADICTED] = "the comparator contradicts itself",
        [SNQ_MANY_NANS] = "NaN keys: the comparator may contradict itself",
        [SNQ_NO_MEMORY] = "no memory",
        [SNQ_PRESORTED] = "presorted",
        [SNQ_BY_FIELD] = "a key inside the element",
    };
    if (outcome->path == SNQ_NO_KEY)
        describe_obstacle(words, size, &outcome->trace);
    else if (outcome->path == SNQ_BY_TRACE)
        describe_traced(words, size, &outcome->trace);
    else if (outcome->path == SNQ_BY_FIELD && is_believable(call, outcome))
        describe_field(words, size, outcome->field);
    else
        snprintf(words, size, "%s", plain[outcome->path]);
}
