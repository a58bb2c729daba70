#include "plan/table.h"

#include <stdatomic.h>

enum { SLOT_BITS = 8 };

union halves {
    uint32_t halves[2];
    struct snq_entry entry;
};

_Static_assert(sizeof(struct snq_entry) == sizeof(uint32_t[2]),
               "an entry must be two atomic halves");

static _Atomic uint32_t table[1 << SLOT_BITS][2];

/* Only the function's place within its page counts, since that is the same in every process. */
SNQ_INLINE uint32_t hash_of(const struct snq_call *call)
{
    const uint32_t in_page = (uintptr_t)call->comparator.function % 4096;
    return (in_page + ((uint32_t)call->size << 12)) * 0x9e3779b1U;
}

SNQ_INLINE _Atomic uint32_t *slot_of(uint32_t hash)
{
    return table[hash >> (32 - SLOT_BITS)];
}

SNQ_INLINE unsigned tag_of(uint32_t hash)
{
    return hash >> (32 - SLOT_BITS - SNQ_TAG_BITS) & ((1U << SNQ_TAG_BITS) - 1);
}

struct snq_entry snq_entry_for(const struct snq_call *call)
{
    const uint32_t hash = hash_of(call);
    const union halves found = {{atomic_load_explicit(slot_of(hash), memory_order_relaxed),
                                 atomic_load_explicit(slot_of(hash) + 1, memory_order_relaxed)}};
    const bool suits = found.entry.tag == tag_of(hash) &&
                       (size_t)found.entry.offset + found.entry.bytes <= call->size;
    return suits ? found.entry : (struct snq_entry){0};
}

void snq_store_entry(const struct snq_call *call, struct snq_entry entry)
{
    const uint32_t hash = hash_of(call);
    entry.tag = SNQ_AT_MOST(tag_of(hash), SNQ_TAG_BITS);
    const union halves packed = {.entry = entry};
    for (size_t i = 0; i < SNQ_COUNT(packed.halves); i++)
        if (atomic_load_explicit(slot_of(hash) + i, memory_order_relaxed) != packed.halves[i])
            atomic_store_explicit(slot_of(hash) + i, packed.halves[i], memory_order_relaxed);
}

void snq_remember_field(struct snq_entry *entry, struct snq_field field, enum snq_origin origin)
{
    if (field.offset >> SNQ_OFFSET_BITS)
        field = (struct snq_field){0};
    entry->offset = SNQ_AT_MOST(field.offset, SNQ_OFFSET_BITS);
    entry->bytes = field.bytes & 15U;
    entry->number = field.number & 3U;
    entry->encoding = field.encoding & 3U;
    entry->descending = field.descending;
    entry->is_traced = origin == SNQ_TRACED;
    entry->failed_last = false;
}

void snq_forget_plans(void)
{
    for (size_t i = 0; i < SNQ_COUNT(table); i++)
        table[i][0] = table[i][1] = 0;
}
