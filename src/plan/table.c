#include "plan/table.h"

#include "plan/archive.h"

union halves {
    uint32_t halves[2];
    struct snq_entry entry;
};

_Static_assert(sizeof(struct snq_entry) == sizeof(uint32_t[2]),
               "an entry must be two atomic halves");

static _Atomic uint32_t table[SNQ_TABLE_SLOTS][2];

SNQ_INLINE unsigned tag_of(const struct snq_call *call)
{
    return snq_hash_of(call) >> (32 - SNQ_SLOT_BITS - SNQ_TAG_BITS) & ((1U << SNQ_TAG_BITS) - 1);
}

struct snq_entry snq_entry_for(const struct snq_call *call)
{
    _Atomic uint32_t *slot = table[snq_slot_for(call)];
    const union halves found = {{atomic_load_explicit(slot, memory_order_relaxed),
                                 atomic_load_explicit(slot + 1, memory_order_relaxed)}};
    const bool suits = found.entry.tag == tag_of(call) &&
                       (size_t)found.entry.offset + found.entry.bytes <= call->size;
    return suits ? found.entry : (struct snq_entry){0};
}

void snq_store_entry(const struct snq_call *call, struct snq_entry entry)
{
    _Atomic uint32_t *slot = table[snq_slot_for(call)];
    entry.tag = SNQ_AT_MOST(tag_of(call), SNQ_TAG_BITS);
    const union halves packed = {.entry = entry};
    for (size_t i = 0; i < SNQ_COUNT(packed.halves); i++)
        if (atomic_load_explicit(slot + i, memory_order_relaxed) != packed.halves[i])
            atomic_store_explicit(slot + i, packed.halves[i], memory_order_relaxed);
}

void snq_remember_field(struct snq_entry *entry, struct snq_field field)
{
    if (field.offset >> SNQ_OFFSET_BITS)
        field = (struct snq_field){0};
    entry->offset = SNQ_AT_MOST(field.offset, SNQ_OFFSET_BITS);
    entry->bytes = field.bytes & 15U;
    entry->number = field.number & 3U;
    entry->encoding = field.encoding & 3U;
    entry->descending = field.descending;
    entry->failed_last = false;
}

void snq_forget_plans(void)
{
    for (size_t i = 0; i < SNQ_COUNT(table); i++)
        table[i][0] = table[i][1] = 0;
    snq_empty_archive();
}
