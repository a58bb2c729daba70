/* The functions of libc that a trace knows by their address, and calls rather than interprets. */
#pragma once

#include "plan/plan.h"

/*
 * X(function, arguments, result, order). Each must have no effect but on errno. Its arguments are t
 * for text, i for an int, z for a size and 0 for a null pointer. Its result is i, z, or p for a
 * pointer into its first text. One with an order compares two texts, as far as the size if any.
 */
#define SNQ_EACH_FUNCTION(X)                                                                       \
    X(strcmp, "tt", 'i', SNQ_STRCMP)                                                               \
    X(strncmp, "ttz", 'i', SNQ_STRCMP)                                                             \
    X(memcmp, "ttz", 'i', SNQ_MEMCMP)                                                              \
    X(strcasecmp, "tt", 'i', SNQ_STRCASECMP)                                                       \
    X(strncasecmp, "ttz", 'i', SNQ_STRCASECMP)                                                     \
    X(strcoll, "tt", 'i', SNQ_STRCOLL)                                                             \
    X(strverscmp, "tt", 'i', SNQ_STRVERSCMP)                                                       \
    X(strlen, "t", 'z', SNQ_NOT_TEXT)                                                              \
    X(strnlen, "tz", 'z', SNQ_NOT_TEXT)                                                            \
    X(strspn, "tt", 'z', SNQ_NOT_TEXT)                                                             \
    X(strcspn, "tt", 'z', SNQ_NOT_TEXT)                                                            \
    X(strchr, "ti", 'p', SNQ_NOT_TEXT)                                                             \
    X(strrchr, "ti", 'p', SNQ_NOT_TEXT)                                                            \
    X(strstr, "tt", 'p', SNQ_NOT_TEXT)                                                             \
    X(basename, "t", 'p', SNQ_NOT_TEXT)                                                            \
    X(atoi, "t", 'i', SNQ_NOT_TEXT)                                                                \
    X(atol, "t", 'z', SNQ_NOT_TEXT)                                                                \
    X(strtol, "t0i", 'z', SNQ_NOT_TEXT)                                                            \
    X(strtoul, "t0i", 'z', SNQ_NOT_TEXT)                                                           \
    X(tolower, "i", 'i', SNQ_NOT_TEXT)                                                             \
    X(toupper, "i", 'i', SNQ_NOT_TEXT)

#define SNQ_FUNCTION_ENUMERATOR(function, ...) SNQ_CALL_##function,
enum snq_function { SNQ_NO_FUNCTION, SNQ_EACH_FUNCTION(SNQ_FUNCTION_ENUMERATOR) SNQ_FUNCTIONS };

enum { SNQ_MAX_ARGUMENTS = 3 };

struct snq_signature {
    char name[12], arguments[SNQ_MAX_ARGUMENTS + 1], result;
    uint8_t order; /* enum snq_text_order */
};

extern const struct snq_signature snq_signatures[SNQ_FUNCTIONS];

SNQ_INLINE bool snq_reads_text(enum snq_function function)
{
    return snq_signatures[function].arguments[0] == 't';
}

/* Asks libc itself where they are, since a program may give their names to functions of its own. */
void snq_find_functions(void);

/* After that. */
enum snq_function snq_function_at(uint64_t address);

/* The result in its register: an int has zeros above it. */
uint64_t snq_call_function(enum snq_function function, uint64_t a, uint64_t b, uint64_t c);

SNQ_INLINE bool snq_depends_on_locale(enum snq_text_order order)
{
    return order == SNQ_STRCOLL || order == SNQ_STRCASECMP;
}

/* What the order is in this thread's locale: strcoll may be strcmp, and strcasecmp need weights. */
enum snq_text_order snq_order_in_locale(enum snq_text_order order);

/* Each architecture's folder provides this, for static programs. The address is not null. */
bool snq_is_variant_of(enum snq_function function, uintptr_t address);
