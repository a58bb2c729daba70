#include "trace/library.h"

#include "base/symbols.h"
#include "trace/code.h"

#include <gnu/libc-version.h>
#include <langinfo.h>
#include <link.h>
#include <stdatomic.h>

#define SIGNATURE(function, ...) [SNQ_CALL_##function] = {#function, __VA_ARGS__},
const struct snq_signature snq_signatures[SNQ_FUNCTIONS] = {SNQ_EACH_FUNCTION(SIGNATURE)};

/* Threads that fill these in at once store the same values. */
static _Atomic uintptr_t addresses[SNQ_FUNCTIONS];
enum { UNKNOWN, SHARED, STATIC };
static atomic_int linkage; /* of libc */

void snq_find_functions(void)
{
    if (linkage != UNKNOWN)
        return;
    const struct link_map *libc = snq_object_at((uintptr_t)gnu_get_libc_version());
    const bool is_shared = libc && libc->l_prev;
    for (unsigned function = SNQ_NO_FUNCTION + 1; function < SNQ_FUNCTIONS && is_shared; function++)
        addresses[function] = snq_exported((struct snq_exports){libc->l_ld, libc->l_addr},
                                           snq_signatures[function].name);
    linkage = is_shared ? SHARED : STATIC;
}

enum snq_function snq_function_at(uint64_t address)
{
    for (unsigned function = SNQ_NO_FUNCTION + 1; function < SNQ_FUNCTIONS && address; function++) {
        if (addresses[function] == address)
            return (enum snq_function)function;
        if (linkage == STATIC && snq_is_variant_of(function, address)) {
            addresses[function] = address;
            return (enum snq_function)function;
        }
    }
    return SNQ_NO_FUNCTION;
}

SNQ_ANY_FUNCTION_TYPE uint64_t snq_call_function(enum snq_function function, uint64_t a, uint64_t b,
                                                 uint64_t c)
{
    /* Integers and pointers travel in the same registers, and a function ignores those it lacks. */
    typedef uint64_t any_function(uint64_t, uint64_t, uint64_t);
    const struct snq_signature *signature = &snq_signatures[function];
    /* No comparison with another text need reach the end of this one. */
    if (signature->order && (a == b || (signature->arguments[2] && c == 0)))
        return 0;
    const uintptr_t address = addresses[function];
    const uint64_t result = ((any_function *)address)(a, b, c); /* NOLINT(performance-*) */
    return signature->result == 'i' ? (uint32_t)result : result;
}

/* For such an item, the result is a number that shares a union with the pointer. */
static uint32_t number_in_locale(nl_item item)
{
    const union {
        const char *text;
        uint32_t number;
    } value = {nl_langinfo(item)};
    return value.number;
}

enum snq_text_order snq_order_in_locale(enum snq_text_order order)
{
    if (order == SNQ_STRCOLL && !number_in_locale(_NL_COLLATE_NRULES))
        return SNQ_STRCMP;
    if (order == SNQ_STRCASECMP && number_in_locale(_NL_CTYPE_NONASCII_CASE))
        return SNQ_WEIGHTED;
    return order;
}
