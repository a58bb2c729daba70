/*
 * Where traced plans outlive their sort. A record is written once, and then only read, so it needs
 * no lock. None is ever freed, since another thread may still be reading it.
 */
#pragma once

#include "base/call.h"

#include <stdatomic.h>

/* The start of a record. The rest is the tracer's. */
struct snq_archived {
    const struct snq_archived *older; /* in the same chain */
    snq_compare_fn *function;
    size_t size;
    uint16_t level; /* the number of earlier keys, on which its elements tie */
    uint16_t bytes; /* of the whole record */
    /* The only parts that change: see verify/probation.h and route/direct.c. */
    _Atomic uint8_t pairs_to_confirm, sorts_to_skip;
    atomic_bool is_retired;
};

enum { SNQ_CHAINS = 1024 };

/* In bytes. While it is 0, the pages of the chains stay untouched. */
extern atomic_size_t snq_archive_used;
extern const struct snq_archived *_Atomic snq_chains[SNQ_CHAINS];

SNQ_INLINE size_t snq_chain_for(const struct snq_call *call)
{
    const uintptr_t address = (uintptr_t)call->comparator.function;
    return ((address >> 4) + (address >> 14) + 61 * call->size) % SNQ_CHAINS;
}

/* The record of this comparator that came before `newer`; the newest, if that is null. */
SNQ_INLINE const struct snq_archived *snq_archived_for(const struct snq_call *call, unsigned level,
                                                       const struct snq_archived *newer)
{
    if (!atomic_load_explicit(&snq_archive_used, memory_order_relaxed))
        return NULL;
    const struct snq_archived *record =
        newer ? newer->older
              : atomic_load_explicit(&snq_chains[snq_chain_for(call)], memory_order_acquire);
    while (record && (record->function != call->comparator.function || record->size != call->size ||
                      record->level != level))
        record = record->older;
    return record;
}

/* Returns the archive's copy, which may be an equal one from before; or null if there is no room.
 */
const struct snq_archived *snq_add_to_archive(const struct snq_call *call,
                                              const struct snq_archived *record);

/*
 * Sorts without a plan save up for a trace. This adds the comparisons of one, and returns whether
 * there are enough. A trace that costs more than was saved leaves a debt.
 */
bool snq_save_for_trace(const struct snq_call *call, size_t n);
void snq_spend_on_trace(const struct snq_call *call, size_t comparisons);

void snq_empty_archive(void);
