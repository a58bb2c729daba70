#include "guess/hints.h"

#include "guess/guess.h"

#include <stdatomic.h>

enum {
    SLOT_BITS = 8,
    /* After this many losses, 31 sorts in 32 make no attempt, which keeps their cost under 3%. */
    MAX_LOSSES = 6,
    /* Elements are counted in eights, the length of the shortest sort that gets here. */
    ELEMENT_UNIT = 8,
    LONGEST_WAIT = ((1 << SNQ_ELEMENT_BITS) - 1) * ELEMENT_UNIT,
    /* A shorter sort would notice it if all threads wrote to one word. */
    COUNTED_MIN = 128,
};

union words {
    uint32_t words[2];
    struct snq_hint hint;
};

_Static_assert(sizeof(struct snq_hint) == sizeof(uint32_t[2]), "a hint must be two atomic words");

static struct slot {
    _Atomic uint32_t words[2];
} slots[1 << SLOT_BITS];

/* Address randomisation leaves a function's place in its page alone, so every run hashes alike. */
SNQ_INLINE uint32_t hash_of(const struct snq_call *call)
{
    const uint32_t in_page = (uintptr_t)call->comparator.function % 4096;
    return (in_page + ((uint32_t)call->size << 12)) * 0x9e3779b1U;
}

SNQ_INLINE struct slot *slot_of(uint32_t hash)
{
    return &slots[hash >> (32 - SLOT_BITS)];
}

SNQ_INLINE unsigned tag_of(uint32_t hash)
{
    return hash >> (32 - SLOT_BITS - SNQ_TAG_BITS) & ((1U << SNQ_TAG_BITS) - 1);
}

struct snq_hint snq_hint_for(const struct snq_call *call)
{
    const uint32_t hash = hash_of(call);
    const struct slot *slot = slot_of(hash);
    const union words found = {{atomic_load_explicit(&slot->words[0], memory_order_relaxed),
                                atomic_load_explicit(&slot->words[1], memory_order_relaxed)}};
    const bool suits = found.hint.tag == tag_of(hash) &&
                       (size_t)found.hint.offset + found.hint.bytes <= call->size;
    return suits ? found.hint : (struct snq_hint){0};
}

/* For a bit-field. */
#define AT_MOST(value, bits) ((unsigned)snq_min(value, (1U << (bits)) - 1) & ((1U << (bits)) - 1))

void snq_store_hint(const struct snq_call *call, struct snq_hint hint)
{
    const uint32_t hash = hash_of(call);
    hint.tag = AT_MOST(tag_of(hash), SNQ_TAG_BITS);
    const union words packed = {.hint = hint};
    for (size_t i = 0; i < SNQ_COUNT(packed.words); i++) {
        _Atomic uint32_t *place = &slot_of(hash)->words[i];
        if (atomic_load_explicit(place, memory_order_relaxed) != packed.words[i])
            atomic_store_explicit(place, packed.words[i], memory_order_relaxed);
    }
}

void snq_hint_at_field(struct snq_hint *hint, struct snq_field field, bool is_traced)
{
    if (field.offset >> SNQ_OFFSET_BITS)
        field = (struct snq_field){0};
    hint->offset = AT_MOST(field.offset, SNQ_OFFSET_BITS);
    hint->bytes = field.bytes & 15U;
    hint->number = field.number & 3U;
    hint->encoding = field.encoding & 3U;
    hint->descending = field.descending;
    hint->failed_last = false;
    hint->is_traced = is_traced;
}

void snq_hint_at_cost(struct snq_hint *hint, unsigned key_cost, enum snq_text_order order,
                      unsigned trace_runs)
{
    hint->key_cost = AT_MOST(key_cost / SNQ_COST_UNIT, SNQ_COST_BITS);
    hint->key_is_text = order != SNQ_NOT_TEXT;
    hint->key_is_collated = order == SNQ_STRCOLL;
    hint->trace_runs = AT_MOST(trace_runs, SNQ_RUN_BITS);
}

/* Draws from the array's own bytes, since a counter would have all threads write to one word. */
static bool wins_draw(const struct snq_call *call, size_t wait)
{
    const unsigned bytes = call->n * call->size < 16 ? 4 : 8;
    const uint64_t first = snq_load_native(call->base, bytes);
    const uint64_t last = snq_load_native(call->base + call->n * call->size - bytes, bytes);
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15), mixed = (first * odd + last) * odd;
    return ((mixed ^ mixed >> 32) * odd >> 32) * wait >> 32 < call->n;
}

SNQ_INLINE bool is_counted(const struct snq_call *call, struct snq_hint hint)
{
    return hint.losses < MAX_LOSSES || call->n >= COUNTED_MIN;
}

bool snq_search_is_due(const struct snq_call *call, struct snq_hint hint)
{
    if (!is_counted(call, hint))
        return wins_draw(call, LONGEST_WAIT);
    return (size_t)hint.merged * ELEMENT_UNIT + call->n >=
           snq_min(snq_guess_cost(call->size) << 2 * hint.losses, LONGEST_WAIT);
}

void snq_note_wait(const struct snq_call *call, struct snq_hint hint)
{
    if (!is_counted(call, hint) && hint.sorts_to_skip == 0)
        return;
    if (hint.sorts_to_skip > 0)
        hint.sorts_to_skip--;
    hint.merged = AT_MOST(hint.merged + call->n / ELEMENT_UNIT, SNQ_ELEMENT_BITS);
    snq_store_hint(call, hint);
}

/* One loss is forgiven, since the data may have been to blame. */
void snq_note_loss(struct snq_hint *hint, bool took_a_pass)
{
    if (hint->losses < MAX_LOSSES)
        hint->losses++;
    hint->sorts_to_skip = took_a_pass ? ((1U << (hint->losses - 1)) - 1) & 31 : 0;
    hint->merged = 0;
}

void snq_forget_hints(void)
{
    for (size_t i = 0; i < SNQ_COUNT(slots); i++)
        slots[i].words[0] = slots[i].words[1] = 0;
}
