/* The functions of libc that a trace knows by their address, and calls rather than interprets. */
#pragma once

#include "plan/plan.h"

enum snq_function {
    SNQ_NO_FUNCTION,
    SNQ_CALL_STRLEN,
    SNQ_CALL_STRCMP,
    SNQ_CALL_STRCASECMP,
    SNQ_CALL_STRCOLL,
    /* These take a length. */
    SNQ_CALL_STRNCMP,
    SNQ_CALL_STRNCASECMP,
    SNQ_CALL_MEMCMP,
};

enum snq_function snq_function_at(uint64_t address);

/* The result in its register: an int has zeros above it. */
uint64_t snq_call_function(enum snq_function function, uint64_t a, uint64_t b, uint64_t length);

enum snq_text_order snq_order_of(enum snq_function function);

/* Whether strcoll is strcmp in this thread's locale. */
bool snq_collation_is_plain(void);
