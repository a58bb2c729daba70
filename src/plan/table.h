/*
 * What earlier sorts have shown about a comparator, in one table for all threads. A remembered plan
 * is verified like any other, so a stale or foreign entry costs only time. An entry is written only
 * when it changes, so threads do not contend for it.
 */
#pragma once

#include "plan/plan.h"

enum {
    SNQ_TAG_BITS = 9,
    SNQ_OFFSET_BITS = 10,
    SNQ_ELEMENT_BITS = 14,
    SNQ_COST_BITS = 5,
    SNQ_LOSS_BITS = 3,
    SNQ_SKIP_BITS = 5,
};

/* Two halves of 32 bits, each of which every CPU can load and store at once without a lock. */
struct snq_entry {
    unsigned tag : SNQ_TAG_BITS;
    /* The field that was last guessed. */
    unsigned offset : SNQ_OFFSET_BITS, bytes : 4, number : 2, encoding : 2, descending : 1;
    unsigned failed_last : 1; /* a second failure in a row drops the field */
    unsigned unused : 3;
    unsigned key_cost : SNQ_COST_BITS; /* of the key that was last fetched; 0 if there was none */
    /* Each loss in a row makes the next attempt wait longer: see route/budget.c. */
    unsigned losses : SNQ_LOSS_BITS, sorts_to_skip : SNQ_SKIP_BITS, merged : SNQ_ELEMENT_BITS;
};

/* For a bit-field. */
#define SNQ_AT_MOST(value, bits)                                                                   \
    ((unsigned)snq_min(value, (1U << (bits)) - 1) & ((1U << (bits)) - 1))

enum { SNQ_SLOT_BITS = 8, SNQ_TABLE_SLOTS = 1 << SNQ_SLOT_BITS };

/* Only the function's place within its page counts, since that is the same in every process. */
SNQ_INLINE uint32_t snq_hash_of(const struct snq_call *call)
{
    const uint32_t in_page = (uintptr_t)call->comparator.function % 4096;
    return (in_page + ((uint32_t)call->size << 12)) * 0x9e3779b1U;
}

SNQ_INLINE size_t snq_slot_for(const struct snq_call *call)
{
    return snq_hash_of(call) >> (32 - SNQ_SLOT_BITS);
}

/* All zeros if nothing is known. */
struct snq_entry snq_entry_for(const struct snq_call *call);
void snq_store_entry(const struct snq_call *call, struct snq_entry entry);

/* For an entry that has a field. */
SNQ_INLINE struct snq_plan snq_remembered_plan(const struct snq_call *call, struct snq_entry entry)
{
    const struct snq_field field = {entry.offset,   entry.bytes,      entry.number,
                                    entry.encoding, entry.descending, true};
    return snq_plan_of(call, field, SNQ_GUESSED);
}

void snq_remember_field(struct snq_entry *entry, struct snq_field field);

/* For tests and the fuzzer: the state of a new process. */
void snq_forget_plans(void);
