#include "key/order.h"

#include "key/numbers.h"
#include "key/text.h"
#include "typed/kernel.h"

enum {
    /* The sign bit stays clear, so that the kernels need no map. The next one marks a label. */
    WORD_BITS = 62,
    NARROW_WORD_BITS = 31,
    /* Among this few elements, 23 bits of a key seldom tie, and 32-bit words sort twice as fast. */
    NARROW_INDEX_BITS = 8,
    /* As many cache misses as a core can wait for at once, twice over. */
    PREFETCH_DISTANCE = 32,
    PREFETCH_MIN = 16384,
};

struct sorter {
    const struct snq_column *columns_end;
    uint64_t index_mask;
    unsigned index_bits;
    const uint64_t *first_word;
    struct snq_collation *collation;
};

/* The part of the keys that is yet to be read. */
struct cursor {
    const struct snq_column *column;
    struct snq_text_depth depth;
};

/* The low bits of a key for which a word of `room` bits has no place. */
static unsigned bits_to_drop(const struct sorter *sorter, struct snq_key_range range, unsigned room)
{
    const unsigned bits = sorter->index_bits + snq_bit_width(range.greatest - range.least);
    return bits > room ? bits - room : 0;
}

/* The first round, for keys 0 to n - 1. Returns whether the prefixes are whole keys. */
static bool sort_keys(const struct sorter *sorter, struct snq_key_range range, uint64_t *words,
                      size_t n, uint32_t *low_bits)
{
    const unsigned index_bits = sorter->index_bits;
    const bool narrow = (index_bits <= NARROW_INDEX_BITS && !low_bits) ||
                        bits_to_drop(sorter, range, NARROW_WORD_BITS) == 0;
    const unsigned dropped = bits_to_drop(sorter, range, narrow ? NARROW_WORD_BITS : WORD_BITS);
    for (size_t i = 0; low_bits && dropped && i < n; i++)
        low_bits[i] = (uint32_t)(words[i] - range.least);
    if (narrow) {
        snq_any32 *halves = (snq_any32 *)words;
        for (size_t i = 0; i < n; i++)
            halves[i] = (uint32_t)((words[i] - range.least) >> dropped << index_bits | i);
        snq_kernel(32)->sort(halves, n, NULL);
        for (size_t i = n; i-- > 0;)
            words[i] = halves[i];
    } else {
        for (size_t i = 0; i < n; i++)
            words[i] = (words[i] - range.least) >> dropped << index_bits | i;
        snq_kernel(64)->sort(words, n, NULL);
    }
    return dropped == 0;
}

SNQ_INLINE uint64_t key_of(const struct sorter *sorter, const struct snq_column *column,
                           const struct snq_reader *reader, uint64_t word)
{
    return snq_key(reader, snq_row(column, word & sorter->index_mask));
}

/* Each round spans a narrower range of keys, and so reads further bits of them. */
static SNQ_NOINLINE bool read_numbers(const struct sorter *sorter, struct cursor *cursor,
                                      uint64_t *words, size_t n)
{
    const struct snq_column *column = cursor->column;
    const struct snq_reader reader = snq_reader_for(column->field);
    struct snq_key_range range = {UINT64_MAX, 0};
    for (size_t i = 0; i < n; i++)
        snq_widen(&range, key_of(sorter, column, &reader, words[i]));
    const unsigned dropped = bits_to_drop(sorter, range, WORD_BITS);
    cursor->column += dropped == 0;
    if (range.least == range.greatest)
        return false;
    for (size_t i = 0; i < n; i++)
        words[i] = (key_of(sorter, column, &reader, words[i]) - range.least) >>
                       dropped << sorter->index_bits |
                   (words[i] & sorter->index_mask);
    return true;
}

/* Sorts the words by their next prefixes, and advances the cursor. */
static SNQ_NOINLINE enum snq_split split(const struct sorter *sorter, struct cursor *cursor,
                                         uint64_t *words, size_t n)
{
    while (cursor->column < sorter->columns_end) {
        if (cursor->column->text.order == SNQ_NOT_TEXT) {
            if (!read_numbers(sorter, cursor, words, n))
                continue;
            snq_kernel(64)->sort(words, n, NULL);
            return SNQ_SPLIT;
        }
        const struct snq_text_round round = {cursor->column, sorter->collation, sorter->index_mask,
                                             sorter->index_bits, WORD_BITS - sorter->index_bits};
        const enum snq_split result = snq_split_texts(&round, &cursor->depth, words, n);
        if (result == SNQ_SPLIT)
            return result;
        *cursor = (struct cursor){.column = cursor->column + 1};
        SNQ_ASSERT(result == SNQ_ALL_TIE || cursor->column == sorter->columns_end);
        if (result == SNQ_LEFT_TO_COMPARATOR)
            return result;
    }
    return SNQ_ALL_TIE;
}

/* Replaces each prefix by its group's position, so that it differs from those of other rounds. */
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

/* Fetches the values of the words in [from, to) that share a prefix. */
SNQ_INLINE void prefetch_groups(const struct sorter *sorter, const struct snq_column *column,
                                const uint64_t *words, size_t from, size_t to)
{
    const uint64_t mask = sorter->index_mask;
    for (size_t i = from; i < to; i++) {
        const bool grouped = (unsigned)snq_same_prefix(mask, words[i - 1], words[i]) |
                             snq_same_prefix(mask, words[i], words[i + 1]);
        const uint64_t index = words[i] & mask & -(uint64_t)grouped;
        __builtin_prefetch(column->text.indirect ? snq_text_at(column, index)
                                                 : snq_row(column, index) + column->field.offset);
    }
}

static void refine(const struct sorter *sorter, struct cursor cursor, uint64_t *words, size_t n);

/* Refines each group, except one of over half the words: that is returned, to bound the stack. */
static size_t refine_groups(const struct sorter *sorter, const struct cursor *cursor,
                            uint64_t **words, size_t n)
{
    uint64_t *const all = *words;
    size_t largest = 0, prefetched = n < PREFETCH_MIN ? n : 1;
    for (size_t start = 0, end; (start = next_group(sorter->index_mask, all, start, n)) < n;
         start = end) {
        end = snq_group_end(sorter->index_mask, all, start, n);
        if (prefetched < end + PREFETCH_DISTANCE && prefetched + 1 < n) {
            const size_t from = snq_max(prefetched, end);
            prefetched = snq_min(from + (size_t)2 * PREFETCH_DISTANCE, n - 1);
            prefetch_groups(sorter, cursor->column, all, from, prefetched);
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
        n = cursor.column < sorter->columns_end ? refine_groups(sorter, &cursor, &words, n) : 0;
        snq_note_stall(&cursor.depth);
    }
}

static struct sorter sorter_for(const struct snq_ordering *ordering, const uint64_t *words)
{
    return (struct sorter){ordering->columns + ordering->column_count, ordering->index_mask,
                           snq_bit_width(ordering->index_mask), words, NULL};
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
    const struct sorter sorter = sorter_for(ordering, words);
    const struct cursor cursor = {.column = ordering->columns};
    if (ordering->column_count > 0 && cursor.column->text.order == SNQ_STRCOLL)
        refine_collated(sorter, cursor, words, n);
    else
        refine(&sorter, cursor, words, n);
}

SNQ_INLINE uint64_t tied_keys_differ(const struct sorter *sorter, const struct snq_column *column,
                                     const uint64_t *words, size_t n, unsigned bytes)
{
    const uint64_t mask = sorter->index_mask;
    const char *const first = column->base + column->field.offset;
    const size_t stride = column->stride, rest = column->field.bytes - bytes;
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
 * Words that share a prefix mostly have the very same key. Finding that out for a block of them
 * takes no branch, so its cache misses overlap.
 */
static SNQ_NOINLINE bool refine_last_key(const struct sorter *sorter,
                                         const struct snq_column *column, uint64_t *words, size_t n)
{
    enum { BLOCK = 128 };
    bool changed = false;
    const uint64_t mask = sorter->index_mask;
    for (size_t start = 0, end; (start = next_group(mask, words, start, n)) < n; start = end) {
        end = snq_group_end(mask, words, snq_min(start + BLOCK, n - 1), n);
        uint64_t *block = words + start;
        size_t count = end - start;
        const bool differ =
            column->field.bytes == 4
                ? tied_keys_differ(sorter, column, block, count, 4)
                : column->field.bytes < 8 || tied_keys_differ(sorter, column, block, count, 8);
        const struct cursor cursor = {.column = column};
        if (differ && (count = refine_groups(sorter, &cursor, &block, count)) > 0)
            refine(sorter, cursor, block, count);
        changed |= differ;
    }
    return changed;
}

void snq_order_all(const struct snq_ordering *ordering, uint64_t *words, size_t n)
{
    if (ordering->column_count == 0 || ordering->columns->text.order != SNQ_NOT_TEXT) {
        for (size_t i = 0; i < n; i++)
            words[i] = i;
        snq_order_some(ordering, words, n);
        return;
    }
    const struct sorter sorter = sorter_for(ordering, words);
    struct snq_key_range range = snq_read_keys(ordering->columns, words, n);
    const struct snq_column *unread = snq_append_keys(ordering, WORD_BITS, &range, words, n);
    const bool whole = sort_keys(&sorter, range, words, n, NULL);
    const struct cursor rest = {.column = whole ? unread : ordering->columns};
    if (ordering->column_count == 1 && !whole)
        refine_last_key(&sorter, ordering->columns, words, n);
    else if (rest.column < sorter.columns_end && (n = refine_groups(&sorter, &rest, &words, n)) > 0)
        refine(&sorter, rest, words, n);
}

struct snq_rough_order snq_order_roughly(const struct snq_ordering *ordering, uint64_t *words,
                                         size_t n)
{
    const struct sorter sorter = sorter_for(ordering, words);
    const struct snq_key_range range = snq_read_keys(ordering->columns, words, n);
    return (struct snq_rough_order){range, sort_keys(&sorter, range, words, n, NULL)};
}

bool snq_finish_order(const struct snq_ordering *ordering, uint64_t *words, size_t from, size_t to)
{
    const struct sorter sorter = sorter_for(ordering, words);
    return refine_last_key(&sorter, ordering->columns, words + from, to - from);
}

struct snq_key_range snq_order_in_place(const struct snq_ordering *ordering, uint64_t *words,
                                        size_t n, uint32_t *spare)
{
    _Static_assert(SNQ_MAX_GROUPED <= UINT64_C(1) << (WORD_BITS - 32),
                   "at most 32 bits are dropped");
    SNQ_ASSERT(ordering->column_count == 1 && ordering->columns->base == (const char *)words);
    const struct snq_column rest =
        snq_column_of(spare, sizeof *spare, (struct snq_field){.bytes = 4, .number = SNQ_UNSIGNED});
    const struct sorter sorter =
        sorter_for(&(struct snq_ordering){&rest, 1, ordering->index_mask}, words);
    const struct snq_key_range range = snq_read_keys(ordering->columns, words, n);
    if (!sort_keys(&sorter, range, words, n, spare))
        refine_last_key(&sorter, &rest, words, n);
    return range;
}
