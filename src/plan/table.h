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
    SNQ_RUN_BITS = 3,
    SNQ_LOSS_BITS = 3,
    SNQ_SKIP_BITS = 5,
};

/* Two halves of 32 bits, each of which every CPU can load and store at once without a lock. */
struct snq_entry {
    unsigned tag : SNQ_TAG_BITS;
    /* The key, if it is a field. */
    unsigned offset : SNQ_OFFSET_BITS, bytes : 4, number : 2, encoding : 2, descending : 1;
    unsigned is_traced : 1;
    unsigned failed_last : 1; /* a second failure in a row drops the field */
    /* The key that was last traced outside the element. Its cost is 0 if there was none. */
    unsigned key_is_text : 1, key_is_collated : 1;
    unsigned key_cost : SNQ_COST_BITS, trace_runs : SNQ_RUN_BITS;
    unsigned habit : 2; /* enum snq_habit */
    /* Each loss in a row makes the next attempt wait longer: see route/budget.c. */
    unsigned losses : SNQ_LOSS_BITS, sorts_to_skip : SNQ_SKIP_BITS, merged : SNQ_ELEMENT_BITS;
};

/* For a bit-field. */
#define SNQ_AT_MOST(value, bits)                                                                   \
    ((unsigned)snq_min(value, (1U << (bits)) - 1) & ((1U << (bits)) - 1))

/* All zeros if nothing is known. */
struct snq_entry snq_entry_for(const struct snq_call *call);
void snq_store_entry(const struct snq_call *call, struct snq_entry entry);

/* For an entry that has a field. */
SNQ_INLINE struct snq_plan snq_remembered_plan(const struct snq_call *call, struct snq_entry entry)
{
    const struct snq_field field = {entry.offset,   entry.bytes,      entry.number,
                                    entry.encoding, entry.descending, true};
    return snq_plan_of(call, field, entry.is_traced ? SNQ_TRACED : SNQ_GUESSED);
}

void snq_remember_field(struct snq_entry *entry, struct snq_field field, enum snq_origin origin);

/* For tests and the fuzzer: the state of a new process. */
void snq_forget_plans(void);
