/* The environment variables. All are read on first use, and ignored in setuid programs. */
#pragma once

#include "base/environment.h"

#include <stdatomic.h>

/* The variables that are 0 or 1. */
enum snq_option {
    SNQ_OPTION_INFER,
    SNQ_OPTION_TRACE,
    SNQ_OPTION_REPORT,
    SNQ_OPTION_CHECK,
    SNQ_OPTION_COUNT
};

/* Each value plus one, so that zero means "not read yet" without a constructor. */
extern atomic_int snq_option_cache[SNQ_OPTION_COUNT];

bool snq_option_read(enum snq_option option);

static inline bool snq_option(enum snq_option option)
{
    int cached = atomic_load_explicit(&snq_option_cache[option], memory_order_relaxed);
    return SNQ_UNLIKELY(cached == 0) ? snq_option_read(option) : cached > 1;
}
