#include "trace/library.h"

#include <ctype.h>
#include <langinfo.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SIGNATURE(function, ...) [SNQ_CALL_##function] = {__VA_ARGS__},
const struct snq_signature snq_signatures[SNQ_FUNCTIONS] = {SNQ_EACH_FUNCTION(SIGNATURE)};

/* Integers and pointers travel in the same registers, and a function ignores those it lacks. */
typedef uint64_t any_function(uint64_t, uint64_t, uint64_t);

#define ADDRESS(function, ...) [SNQ_CALL_##function] = (any_function *)(void (*)(void))(function),
static any_function *const addresses[SNQ_FUNCTIONS] = {SNQ_EACH_FUNCTION(ADDRESS)};

enum snq_function snq_function_at(uint64_t address)
{
    for (unsigned function = SNQ_NO_FUNCTION + 1; function < SNQ_FUNCTIONS; function++)
        if ((uintptr_t)addresses[function] == address)
            return (enum snq_function)function;
    return SNQ_NO_FUNCTION;
}

SNQ_ANY_FUNCTION_TYPE uint64_t snq_call_function(enum snq_function function, uint64_t a, uint64_t b,
                                                 uint64_t c)
{
    const struct snq_signature *signature = &snq_signatures[function];
    /* No comparison with another text need reach the end of this one. */
    if (signature->order && (a == b || (signature->arguments[2] && c == 0)))
        return 0;
    const uint64_t result = addresses[function](a, b, c);
    return signature->result == 'i' ? (uint32_t)result : result;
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
