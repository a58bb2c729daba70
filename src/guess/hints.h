/*
 * What earlier sorts have shown about a comparator, shared by all threads. A hint is verified like
 * any guess, so a stale or foreign one costs only time. Once settled, hints are read and not
 * written.
 */
#pragma once

#include "base/call.h"
#include "key/column.h"

enum {
    SNQ_TAG_BITS = 9,
    SNQ_OFFSET_BITS = 10,
    SNQ_ELEMENT_BITS = 14,
    SNQ_COST_BITS = 5,
    SNQ_RUN_BITS = 3
};

/* Two words, each of which every CPU can load and store at once without a lock. */
struct snq_hint {
    unsigned tag : SNQ_TAG_BITS;
    /* A field, or none. */
    unsigned offset : SNQ_OFFSET_BITS, bytes : 4, number : 2, encoding : 2, descending : 1;
    unsigned failed_last : 1; /* a second failure in a row drops the field */
    unsigned is_traced : 1;   /* the field is no mere guess */
    /* The key that was last traced outside the element; its cost is 0 if there was none. */
    unsigned key_is_text : 1, key_is_collated : 1;
    unsigned key_cost : SNQ_COST_BITS, trace_runs : SNQ_RUN_BITS;
    unsigned habit : 2; /* enum snq_habit */
    /* Each loss in a row makes the next attempt wait longer. */
    unsigned losses : 3, sorts_to_skip : 5;
    unsigned merged : SNQ_ELEMENT_BITS; /* eights of elements, since the last attempt */
};

/* All zeros if nothing is known. */
struct snq_hint snq_hint_for(const struct snq_call *call);
void snq_store_hint(const struct snq_call *call, struct snq_hint hint);

SNQ_INLINE struct snq_field snq_hinted_field(struct snq_hint hint)
{
    return (struct snq_field){hint.offset,   hint.bytes,      hint.number,
                              hint.encoding, hint.descending, true};
}

void snq_hint_at_field(struct snq_hint *hint, struct snq_field field, bool is_traced);

enum { SNQ_COST_UNIT = 4 };

void snq_hint_at_cost(struct snq_hint *hint, unsigned key_cost, enum snq_text_order order,
                      unsigned trace_runs);

/* Whether enough elements have been merged since the last attempt to pay for a search. */
bool snq_search_is_due(const struct snq_call *call, struct snq_hint hint);

/* Counts a sort that was merged without an attempt. */
void snq_note_wait(const struct snq_call *call, struct snq_hint hint);

/* `took_a_pass` says that the lost attempt went through all the elements. */
void snq_note_loss(struct snq_hint *hint, bool took_a_pass);

SNQ_INLINE void snq_note_gain(struct snq_hint *hint)
{
    hint->losses = 0;
    hint->sorts_to_skip = 0;
    hint->merged = 0;
}

/* For tests and the fuzzer: the state of a new process. */
void snq_forget_hints(void);
