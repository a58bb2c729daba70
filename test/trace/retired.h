/* A retired proof was a false one, even though probation has saved the result. */
#pragma once

#include "plan/archive.h"

static inline size_t count_retired_proofs(void)
{
    size_t count = 0;
    for (size_t i = 0; i < SNQ_CHAINS; i++)
        for (const struct snq_archived *record = snq_chains[i]; record; record = record->older)
            count += record->is_retired;
    return count;
}
