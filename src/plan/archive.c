#include "plan/archive.h"

#include "base/move.h"
#include "plan/table.h"

enum {
    ARCHIVE_BYTES = 1 << 20,
    /* Of one comparator, so that code or flags that keep changing cannot fill the archive. */
    MAX_RECORDS = 32,
    /* The merges take ten times as long over these as a trace of a simple comparator does. */
    COMPARISONS_PER_TRACE = 4096,
    /* A process's first trace takes a dozen page faults too. */
    COMPARISONS_FOR_FIRST = 4 * COMPARISONS_PER_TRACE,
    MAX_DEBT = 1 << 26,
};

atomic_size_t snq_archive_used;
SNQ_LARGE const struct snq_archived *_Atomic snq_chains[SNQ_CHAINS];
SNQ_LARGE uint64_t snq_records[ARCHIVE_BYTES / sizeof(uint64_t)];
static _Atomic int32_t savings[SNQ_TABLE_SLOTS];

const struct snq_archived *snq_add_to_archive(const struct snq_call *call,
                                              const struct snq_archived *record)
{
    const size_t bytes = record->bytes;
    size_t count = 0;
    for (const struct snq_archived *old = NULL; (old = snq_archived_for(call, record->level, old));
         count++)
        if (old->bytes == bytes && snq_same_bytes(old + 1, record + 1, bytes - sizeof *old))
            return old;
    SNQ_ASSERT(bytes % sizeof *snq_records == 0);
    if (count >= MAX_RECORDS || snq_archive_used > sizeof snq_records - bytes)
        return NULL;
    const size_t at = atomic_fetch_add(&snq_archive_used, bytes);
    if (at > sizeof snq_records - bytes)
        return NULL;
    struct snq_archived *copy = memcpy(snq_records + at / sizeof *snq_records, record, bytes);
    const struct snq_archived *_Atomic *chain = &snq_chains[snq_chain_for(call)];
    const struct snq_archived *older = *chain;
    do
        copy->older = older;
    while (!atomic_compare_exchange_weak(chain, &older, copy));
    return copy;
}

/* Threads may lose each other's sums, which only puts a trace off. */
bool snq_save_for_trace(const struct snq_call *call, size_t n)
{
    _Atomic int32_t *account = &savings[snq_slot_for(call)];
    const int32_t saved = atomic_load_explicit(account, memory_order_relaxed) +
                          (int32_t)(snq_min(n, MAX_DEBT) * snq_bit_width(snq_min(n, MAX_DEBT)));
    const bool is_first = !atomic_load_explicit(&snq_archive_used, memory_order_relaxed);
    const bool is_enough = saved >= (is_first ? COMPARISONS_FOR_FIRST : COMPARISONS_PER_TRACE);
    if (!is_enough)
        atomic_store_explicit(account, saved, memory_order_relaxed);
    return is_enough;
}

void snq_spend_on_trace(const struct snq_call *call, size_t comparisons)
{
    const int32_t left = COMPARISONS_PER_TRACE - (int32_t)snq_min(comparisons, MAX_DEBT);
    atomic_store_explicit(&savings[snq_slot_for(call)], left < 0 ? left : 0, memory_order_relaxed);
}

void snq_empty_archive(void)
{
    for (size_t i = 0; i < SNQ_CHAINS; i++)
        atomic_store_explicit(&snq_chains[i], NULL, memory_order_relaxed);
    for (size_t i = 0; i < SNQ_COUNT(savings); i++)
        atomic_store_explicit(&savings[i], 0, memory_order_relaxed);
    snq_archive_used = 0;
}
