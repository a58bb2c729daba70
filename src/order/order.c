#include "order/order.h"

#include "order/numbers.h"
#include "order/strays.h"
#include "order/text.h"
#include "typed/kernel.h"

enum {
    /* The sign bit stays clear, so that the kernels need no map. The next one is SNQ_LABEL. */
    USED_BITS = 62,
    NARROW_USED_BITS = 31,
    /* Among this few elements, 23 bits of a key seldom tie, and 32-bit words sort twice as fast. */
    NARROW_INDEX_BITS = 8,
    PREFETCH_MIN = 16384,
};

struct sorter {
    uint64_t index_mask;
    unsigned index_bits;
    const uint64_t *first_word;
    struct snq_collation *collation;
};

/* The part of the keys that is yet to be read. */
struct cursor {
    const struct snq_plan *plan; /* null once the keys have ended */
    struct snq_text_depth depth;
};

/* How many low bits of an ordinal do not fit beside the index, in a word of `room` bits. */
static unsigned bits_to_drop(const struct sorter *sorter, struct snq_range range, unsigned room)
{
    const unsigned bits = sorter->index_bits + snq_bit_width(range.greatest - range.least);
    return bits > room ? bits - room : 0;
}

/*
 * The first round. Word i comes in as element i's ordinal. Returns whether no bit was dropped. The
 * scratch may be null. So may the buffer: the spare takes its place wherever it has room.
 */
static bool sort_ordinals(const struct sorter *sorter, struct snq_range range, uint64_t *words,
                          size_t n, const struct snq_scratch *scratch, uint32_t *low_bits,
                          struct snq_buffer *buffer)
{
    const unsigned index_bits = sorter->index_bits;
    const bool narrow = (index_bits <= NARROW_INDEX_BITS && !low_bits) ||
                        bits_to_drop(sorter, range, NARROW_USED_BITS) == 0;
    const unsigned dropped = bits_to_drop(sorter, range, narrow ? NARROW_USED_BITS : USED_BITS);
    for (size_t i = 0; low_bits && dropped && i < n; i++)
        low_bits[i] = (uint32_t)(words[i] - range.least);
    const size_t used = low_bits && dropped ? (n + 1) / 2 : 0;
    const size_t room = scratch ? snq_max(scratch->spare_size / sizeof *words, used) - used : 0;
    uint64_t *const spare = room ? (uint64_t *)scratch->spare + used : NULL;
    if (room * sizeof *spare >= sizeof *buffer)
        buffer = (struct snq_buffer *)spare;
    if (narrow) {
        snq_any32 *halves = (snq_any32 *)words;
        for (size_t i = 0; i < n; i++)
            halves[i] = (uint32_t)((words[i] - range.least) >> dropped << index_bits | i);
        snq_kernel(32)->sort_with_buffer(halves, n, NULL, buffer);
        for (size_t i = n; i-- > 0;)
            words[i] = halves[i];
    } else {
        for (size_t i = 0; i < n; i++)
            words[i] = (words[i] - range.least) >> dropped << index_bits | i;
        if (!spare || !snq_sort_strays(words, n, spare, room))
            snq_kernel(64)->sort_with_buffer(words, n, NULL, buffer);
    }
    return dropped == 0;
}

SNQ_INLINE uint64_t ordinal_of(const struct sorter *sorter, const struct snq_key *key,
                               const struct snq_reader *reader, uint64_t word)
{
    return snq_ordinal(reader, snq_row(key, word & sorter->index_mask));
}

/* A group's ordinals span less than those of the round before, so more of their low bits fit. */
static SNQ_NOINLINE bool read_numbers(const struct sorter *sorter, struct cursor *cursor,
                                      uint64_t *words, size_t n)
{
    const struct snq_key *key = &cursor->plan->key;
    const struct snq_reader reader = snq_reader_for(key->field);
    struct snq_range range = {UINT64_MAX, 0};
    for (size_t i = 0; i < n; i++)
        snq_widen(&range, ordinal_of(sorter, key, &reader, words[i]));
    const unsigned dropped = bits_to_drop(sorter, range, USED_BITS);
    cursor->plan = dropped ? cursor->plan : cursor->plan->if_tied;
    if (range.least == range.greatest)
        return false;
    for (size_t i = 0; i < n; i++)
        words[i] = (ordinal_of(sorter, key, &reader, words[i]) - range.least) >>
                       dropped << sorter->index_bits |
                   (words[i] & sorter->index_mask);
    return true;
}

/* A short sort may have no stack left for a kernel's frames by now, so it inserts. */
SNQ_INLINE void sort_again(const struct sorter *sorter, uint64_t *words, size_t n)
{
    if (sorter->index_bits > NARROW_INDEX_BITS) {
        snq_kernel(64)->sort_with_buffer(words, n, NULL, NULL);
        return;
    }
    for (size_t i = 1, at; i < n; i++) {
        const uint64_t word = words[i];
        for (at = i; at > 0 && words[at - 1] > word; at--)
            words[at] = words[at - 1];
        words[at] = word;
    }
}

/* Sorts the words by their next prefixes, and advances the cursor. */
static SNQ_NOINLINE enum snq_split split(const struct sorter *sorter, struct cursor *cursor,
                                         uint64_t *words, size_t n)
{
    while (cursor->plan) {
        if (cursor->plan->key.text.order == SNQ_NOT_TEXT) {
            if (!read_numbers(sorter, cursor, words, n))
                continue;
            sort_again(sorter, words, n);
            return SNQ_SPLIT;
        }
        const struct snq_weights *weights = cursor->plan->key.text.weights;
        const union snq_rules rules =
            weights ? (union snq_rules){.weights = weights} : (union snq_rules){sorter->collation};
        const struct snq_text_round round = {&cursor->plan->key, rules, sorter->index_mask,
                                             sorter->index_bits, USED_BITS - sorter->index_bits};
        const enum snq_split result = snq_split_texts(&round, &cursor->depth, words, n);
        if (result == SNQ_SPLIT)
            return result;
        *cursor = (struct cursor){.plan = cursor->plan->if_tied};
        if (result == SNQ_LEFT_TO_COMPARATOR || (weights && snq_ends_early(weights))) {
            cursor->plan = NULL;
            return SNQ_LEFT_TO_COMPARATOR;
        }
    }
    return SNQ_ALL_TIE;
}

/* Prefixes of different rounds could agree by chance, so each becomes its group's position. */
static void label_groups(const struct sorter *sorter, uint64_t *words, size_t n, enum snq_split how)
{
    const uint64_t mask = sorter->index_mask, step = mask + 1, room = SNQ_LABEL / 2 - 1;
    const uint64_t flags = how == SNQ_LEFT_TO_COMPARATOR ? SNQ_UNFINISHED : SNQ_LABEL;
    uint64_t position = (uint64_t)(words - sorter->first_word) << sorter->index_bits;
    uint64_t label = position & room, previous = words[0];
    for (size_t i = 0; i < n; i++, position += step) {
        /* Beyond SNQ_MAX_GROUPED, positions wrap round. Neighbours must differ all the same. */
        const uint64_t fresh = (position + ((position & room) == label ? step : 0)) & room;
        label = how != SNQ_SPLIT || snq_same_prefix(mask, previous, words[i]) ? label : fresh;
        previous = words[i];
        words[i] = flags | label | (previous & mask);
    }
}

/* The first word from `at` that shares its prefix with the next, or n. */
SNQ_INLINE size_t next_group(uint64_t mask, const uint64_t *words, size_t at, size_t n)
{
    while (at + 1 < n && !snq_same_prefix(mask, words[at], words[at + 1]))
        at++;
    return at + 1 < n ? at : n;
}

/* Prefetches the values of those words in [from, to) that share a prefix with a neighbour. */
SNQ_INLINE void prefetch_groups(const struct sorter *sorter, const struct snq_key *key,
                                const uint64_t *words, size_t from, size_t to)
{
    const uint64_t mask = sorter->index_mask;
    for (size_t i = from; i < to; i++) {
        const bool grouped = (unsigned)snq_same_prefix(mask, words[i - 1], words[i]) |
                             snq_same_prefix(mask, words[i], words[i + 1]);
        const uint64_t index = words[i] & mask & -(uint64_t)grouped;
        if (key->text.order == SNQ_NOT_TEXT)
            __builtin_prefetch(snq_row(key, index) + key->field.offset);
        else
            snq_prefetch_target((uintptr_t)snq_text_at(key, index));
    }
}

static void refine(const struct sorter *sorter, struct cursor cursor, uint64_t *words, size_t n);

/* Refines each group. One of over half the words is returned instead, to bound the stack. */
static size_t refine_groups(const struct sorter *sorter, const struct cursor *cursor,
                            uint64_t **words, size_t n)
{
    uint64_t *const all = *words;
    size_t largest = 0, prefetched = n < PREFETCH_MIN ? n : 1;
    for (size_t start = 0, end; (start = next_group(sorter->index_mask, all, start, n)) < n;
         start = end) {
        end = snq_group_end(sorter->index_mask, all, start, n);
        if (prefetched < end + SNQ_PREFETCH_DISTANCE && prefetched + 1 < n) {
            const size_t from = snq_max(prefetched, end);
            prefetched = snq_min(from + SNQ_PREFETCH_DISTANCE, n - 1);
            prefetch_groups(sorter, &cursor->plan->key, all, from, prefetched);
        }
        if (end - start > n / 2) {
            *words = all + start;
            largest = end - start;
        } else {
            refine(sorter, *cursor, all + start, end - start);
        }
    }
    return largest;
}

/* Sorts words whose keys agree up to the cursor. */
static void refine(const struct sorter *sorter, struct cursor cursor, uint64_t *words, size_t n)
{
    while (n > 1) {
        label_groups(sorter, words, n, split(sorter, &cursor, words, n));
        n = cursor.plan ? refine_groups(sorter, &cursor, &words, n) : 0;
        snq_note_stall(&cursor.depth);
    }
}

static struct sorter sorter_for(uint64_t index_mask, const uint64_t *words)
{
    return (struct sorter){index_mask, snq_bit_width(index_mask), words, NULL};
}

static SNQ_NOINLINE void refine_collated(struct sorter sorter, struct cursor cursor,
                                         uint64_t *words, size_t n)
{
    struct snq_collation collation;
    snq_start_collation(&collation);
    sorter.collation = &collation;
    refine(&sorter, cursor, words, n);
}

void snq_order_some(const struct snq_ordering *ordering, uint64_t *words, size_t n)
{
    const struct sorter sorter = sorter_for(ordering->index_mask, words);
    const struct cursor cursor = {.plan = ordering->plan};
    if (cursor.plan && cursor.plan->key.text.order == SNQ_STRCOLL)
        refine_collated(sorter, cursor, words, n);
    else
        refine(&sorter, cursor, words, n);
}

SNQ_INLINE uint64_t tied_keys_differ(const struct sorter *sorter, const struct snq_key *key,
                                     const uint64_t *words, size_t n, unsigned bytes)
{
    const uint64_t mask = sorter->index_mask;
    const char *const first = key->base + key->field.offset;
    const size_t stride = key->stride, rest = key->field.bytes - bytes;
    uint64_t difference = 0;
    for (size_t i = 0; i + 1 < n; i++) {
        const uint64_t if_tied = mask & -(uint64_t)snq_same_prefix(mask, words[i], words[i + 1]);
        const char *a = first + (size_t)(words[i] & if_tied) * stride;
        const char *b = first + (size_t)(words[i + 1] & if_tied) * stride;
        difference |= (snq_load_native(a, bytes) ^ snq_load_native(b, bytes)) |
                      (snq_load_native(a + rest, bytes) ^ snq_load_native(b + rest, bytes));
    }
    return difference;
}

/*
 * Words that share a prefix mostly have the very same key, and need no further round. So a block of
 * them is first checked for that without a branch, which lets the cache misses overlap.
 */
static SNQ_NOINLINE bool refine_last_key(const struct sorter *sorter, const struct snq_plan *plan,
                                         uint64_t *words, size_t n)
{
    enum { BLOCK = 128 };
    const struct snq_key *key = &plan->key;
    bool changed = false;
    const uint64_t mask = sorter->index_mask;
    for (size_t start = 0, end; (start = next_group(mask, words, start, n)) < n; start = end) {
        end = snq_group_end(mask, words, snq_min(start + BLOCK, n - 1), n);
        if (n >= PREFETCH_MIN)
            prefetch_groups(sorter, key, words, end, snq_min(end + BLOCK, n - 1));
        uint64_t *block = words + start;
        size_t count = end - start;
        const bool differ =
            key->field.bytes == 4
                ? tied_keys_differ(sorter, key, block, count, 4)
                : key->field.bytes < 8 || tied_keys_differ(sorter, key, block, count, 8);
        const struct cursor cursor = {.plan = plan};
        if (differ && (count = refine_groups(sorter, &cursor, &block, count)) > 0)
            refine(sorter, cursor, block, count);
        changed |= differ;
    }
    return changed;
}

void snq_order_all(const struct snq_ordering *ordering, uint64_t *words, size_t n)
{
    const struct snq_plan *plan = ordering->plan;
    if (!plan || plan->key.text.order != SNQ_NOT_TEXT) {
        for (size_t i = 0; i < n; i++)
            words[i] = i;
        snq_order_some(ordering, words, n);
        return;
    }
    const struct sorter sorter = sorter_for(ordering->index_mask, words);
    struct snq_range range = snq_read_ordinals(&plan->key, words, n);
    const struct snq_plan *unread = snq_append_ordinals(ordering, USED_BITS, &range, words, n);
    const bool whole = sort_ordinals(&sorter, range, words, n, NULL, NULL, ordering->buffer);
    const struct cursor rest = {.plan = whole ? unread : plan};
    if (!plan->if_tied && !whole)
        refine_last_key(&sorter, plan, words, n);
    else if (rest.plan && (n = refine_groups(&sorter, &rest, &words, n)) > 0)
        refine(&sorter, rest, words, n);
}

bool snq_finish_order(const struct snq_plan *plan, const struct snq_subset *elements, size_t from,
                      size_t to)
{
    const struct sorter sorter = sorter_for(elements->index_mask, elements->words);
    return refine_last_key(&sorter, plan, elements->words + from, to - from);
}

/*
 * A trace has fetched the numbers into the words themselves, so the first round overwrites them. If
 * a word has no room for its whole number, the spare takes the low 32 bits for the later rounds.
 */
static SNQ_NOINLINE void sort_in_place(const struct sorter *sorter, struct snq_range range,
                                       const struct snq_subset *elements)
{
    _Static_assert(SNQ_MAX_GROUPED <= UINT64_C(1) << (USED_BITS - 32),
                   "at most 32 bits are dropped");
    uint32_t *low_bits = (uint32_t *)elements->call->scratch->spare;
    const struct snq_field field = {.bytes = sizeof *low_bits, .number = SNQ_UNSIGNED};
    const struct snq_plan rest = {.key = snq_key_of(low_bits, sizeof *low_bits, field)};
    if (!sort_ordinals(sorter, range, elements->words, elements->n, elements->call->scratch,
                       low_bits, NULL))
        refine_last_key(sorter, &rest, elements->words, elements->n);
}

void snq_order_roughly(const struct snq_plan *plan, const struct snq_subset *elements,
                       bool is_group, struct snq_rough_order *order)
{
    const struct snq_key *key = &plan->key;
    const struct snq_ordering ordering = {plan, elements->index_mask, NULL};
    const struct sorter sorter = sorter_for(elements->index_mask, elements->words);
    uint64_t *words = elements->words;
    const size_t n = elements->n;
    *order =
        (struct snq_rough_order){{0}, is_group ? *words : 0, is_group ? words[n - 1] : n - 1, true};
    if (key->text.order != SNQ_NOT_TEXT) {
        (is_group ? snq_order_some : snq_order_all)(&ordering, words, n);
    } else if (is_group) {
        snq_order_some(&ordering, words, n);
        const struct snq_reader reader = snq_reader_for(key->field);
        order->range.least = ordinal_of(&sorter, key, &reader, words[0]);
        order->range.greatest = ordinal_of(&sorter, key, &reader, words[n - 1]);
    } else {
        const struct snq_range range = order->range = snq_read_ordinals(key, words, n);
        if (key->base == (const char *)words)
            sort_in_place(&sorter, range, elements);
        else
            order->is_exact =
                sort_ordinals(&sorter, range, words, n, elements->call->scratch, NULL, NULL) &&
                !plan->if_tied;
    }
}
