#include "trace/library.h"

#include <langinfo.h>
#include <string.h>
#include <strings.h>

enum snq_function snq_function_at(uint64_t address)
{
    const uintptr_t addresses[] = {
        [SNQ_CALL_STRLEN] = (uintptr_t)strlen,
        [SNQ_CALL_STRCMP] = (uintptr_t)strcmp,
        [SNQ_CALL_STRCASECMP] = (uintptr_t)strcasecmp,
        [SNQ_CALL_STRCOLL] = (uintptr_t)strcoll,
        [SNQ_CALL_STRNCMP] = (uintptr_t)strncmp,
        [SNQ_CALL_STRNCASECMP] = (uintptr_t)strncasecmp,
        [SNQ_CALL_MEMCMP] = (uintptr_t)memcmp,
    };
    for (unsigned function = SNQ_CALL_STRLEN; function < SNQ_COUNT(addresses); function++)
        if (addresses[function] == address)
            return (enum snq_function)function;
    return SNQ_NO_FUNCTION;
}

uint64_t snq_call_function(enum snq_function function, uint64_t a, uint64_t b, uint64_t length)
{
    const char *first = snq_at_address(a), *second = snq_at_address(b);
    if (function == SNQ_CALL_STRLEN)
        return strlen(first);
    if (a == b) /* no comparison with another text need reach the end of this one */
        return 0;
    switch (function) {
    case SNQ_CALL_STRCMP:
        return (uint32_t)strcmp(first, second);
    case SNQ_CALL_STRCASECMP:
        return (uint32_t)strcasecmp(first, second);
    case SNQ_CALL_STRCOLL:
        return (uint32_t)strcoll(first, second);
    case SNQ_CALL_STRNCMP:
        return length ? (uint32_t)strncmp(first, second, length) : 0;
    case SNQ_CALL_STRNCASECMP:
        return length ? (uint32_t)strncasecmp(first, second, length) : 0;
    default:
        return length ? (uint32_t)memcmp(first, second, length) : 0;
    }
}

enum snq_text_order snq_order_of(enum snq_function function)
{
    switch (function) {
    case SNQ_CALL_STRCOLL:
        return SNQ_STRCOLL;
    case SNQ_CALL_STRCASECMP:
    case SNQ_CALL_STRNCASECMP:
        return SNQ_STRCASECMP;
    case SNQ_CALL_MEMCMP:
        return SNQ_MEMCMP;
    default:
        return SNQ_STRCMP;
    }
}

bool snq_collation_is_plain(void)
{
    /* For this item, the result is a number that shares a union with the pointer. */
    const union {
        const char *text;
        uint32_t count;
    } rules = {nl_langinfo(_NL_COLLATE_NRULES)};
    return rules.count == 0;
}
