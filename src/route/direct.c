/*
 * A short array is ordered as 32-bit words, by one network:
 *
 *     [ 0 | the leading 24 bits of the keys' range | index ]
 *
 * The few neighbours whose leading bits agree are then put right one by one.
 */
#include "route/direct.h"

#include "base/move.h"
#include "order/numbers.h"
#include "order/read_text.h"
#include "route/few.h"
#include "route/numbers.h"

enum {
    INDEX_BITS = 7,
    MAX_SHORT = 1 << INDEX_BITS,
    INDEX_MASK = MAX_SHORT - 1,
    PREFIX_BITS = 31 - INDEX_BITS,
    /* More ties than this are left to the rest of the route, which may have a key for them. */
    MAX_MERGED = 24,
    /* After giving up, so many sorts do not try. */
    SORTS_SKIPPED = 31,
};

struct sorter {
    const struct snq_call *call;
    const struct snq_direct *direct;
    uint64_t *ordinals; /* by index */
    uint32_t *words;
    uint32_t flip; /* of the index, if ties are reversed */
};

SNQ_INLINE struct snq_range read_numbers_as(const struct sorter *sorter,
                                            const struct snq_reader *reader, unsigned hop_bytes,
                                            unsigned bytes, bool is_float)
{
    const struct snq_access access = sorter->direct->finding->access;
    const uint64_t table = sorter->direct->table;
    const size_t n = sorter->call->n, size = sorter->call->size;
    const char *element = sorter->call->base;
    struct snq_range range = {UINT64_MAX, 0};
#pragma GCC unroll 1
    for (size_t i = 0; i < n; i++, element += size) {
        const char *at = snq_place_of_key(&access, table, element, hop_bytes);
        const uint64_t ordinal = is_float ? snq_ordinal_as(reader, at, SNQ_NATIVE, bytes)
                                          : snq_integer_ordinal(reader, at, bytes);
        sorter->ordinals[i] = ordinal;
        snq_widen(&range, ordinal);
    }
    return range;
}

SNQ_INLINE struct snq_range read_numbers_by(const struct sorter *sorter,
                                            const struct snq_reader *reader, unsigned hop_bytes)
{
    const unsigned bytes = reader->field.bytes;
    if (reader->field.number == SNQ_FLOAT)
        return bytes == 4 ? read_numbers_as(sorter, reader, hop_bytes, 4, true)
                          : read_numbers_as(sorter, reader, hop_bytes, 8, true);
    return bytes == 4   ? read_numbers_as(sorter, reader, hop_bytes, 4, false)
           : bytes == 8 ? read_numbers_as(sorter, reader, hop_bytes, 8, false)
                        : read_numbers_as(sorter, reader, hop_bytes, bytes == 2 ? 2 : 1, false);
}

/* Returns whether the conditions hold. */
SNQ_INLINE bool read_numbers(const struct sorter *sorter, struct snq_range *range)
{
    const struct snq_finding *finding = sorter->direct->finding;
    const struct snq_reader reader = snq_reader_for(snq_fetched_field(finding));
    const unsigned hop_bytes = finding->access.hop_bytes;
    *range = hop_bytes == 0   ? read_numbers_by(sorter, &reader, 0)
             : hop_bytes == 8 ? read_numbers_by(sorter, &reader, 8)
             : hop_bytes == 4 ? read_numbers_by(sorter, &reader, 4)
                              : read_numbers_by(sorter, &reader, hop_bytes == 2 ? 2 : 1);
    return snq_range_fits(*range, &reader, &finding->conditions);
}

SNQ_INLINE const char *text_at(const struct sorter *sorter, size_t index)
{
    const struct snq_access *access = &sorter->direct->finding->access;
    const char *at =
        snq_place_of_key(access, sorter->direct->table,
                         sorter->call->base + index * sorter->call->size, access->hop_bytes);
    return access->points_to_text ? snq_at_address(snq_load_native(at, sizeof at)) : at;
}

/* A text's ordinal is its first eight bytes. Returns false if a page's end cuts those short. */
SNQ_INLINE bool read_texts_as(const struct sorter *sorter, struct snq_range *range,
                              enum snq_text_order order)
{
    const struct snq_finding *finding = sorter->direct->finding;
    const uint64_t flip = finding->summary.descending ? UINT64_MAX : 0;
    const size_t limit = (size_t)finding->text_limit;
    *range = (struct snq_range){UINT64_MAX, 0};
    for (size_t i = 0, n = sorter->call->n; i < n; i++) {
        const struct snq_chunk chunk =
            snq_chunk_of((struct snq_span){text_at(sorter, i), limit}, 0, 1, order, SNQ_NO_RULES);
        sorter->ordinals[i] = chunk.bytes ^ flip;
        snq_widen(range, chunk.bytes ^ flip);
        if (SNQ_UNLIKELY(chunk.known < SNQ_CHUNK))
            return false;
    }
    return true;
}

static SNQ_NOINLINE bool read_texts(const struct sorter *sorter, struct snq_range *range)
{
    const enum snq_text_order order = sorter->direct->finding->summary.text_order;
    return order == SNQ_MEMCMP       ? read_texts_as(sorter, range, SNQ_MEMCMP)
           : order == SNQ_STRCASECMP ? read_texts_as(sorter, range, SNQ_STRCASECMP)
                                     : read_texts_as(sorter, range, SNQ_STRCMP);
}

SNQ_INLINE size_t index_of(const struct sorter *sorter, uint32_t word)
{
    return (word ^ sorter->flip) & INDEX_MASK;
}

SNQ_INLINE const char *element_of(const struct sorter *sorter, uint32_t word)
{
    return sorter->call->base + index_of(sorter, word) * sorter->call->size;
}

/* Whether equal ordinals leave nothing to ask. A text may go on beyond its ordinal. */
static bool tie_is_settled(const struct sorter *sorter, uint64_t ordinal)
{
    const struct snq_finding *finding = sorter->direct->finding;
    const enum snq_text_order order = finding->summary.text_order;
    const uint8_t last_byte = (uint8_t)(finding->summary.descending ? ~ordinal : ordinal);
    return finding->ties != SNQ_TIES_NEED_MORE &&
           (!order || finding->text_limit <= SNQ_CHUNK || (order != SNQ_MEMCMP && !last_byte));
}

/* glibc's merges, as they fall on these elements alone. */
static SNQ_NOINLINE void merge_ties(const struct sorter *sorter, uint32_t *ties, size_t n)
{
    uint64_t words[MAX_MERGED], spare[MAX_MERGED];
    for (size_t i = 0; i < n; i++)
        words[i] = index_of(sorter, ties[sorter->flip ? n - 1 - i : i]);
    snq_merge_subset(&(struct snq_subset){sorter->call, INDEX_MASK, words, n}, spare, n);
    for (size_t i = 0; i < n; i++)
        ties[i] = (uint32_t)words[i] ^ sorter->flip;
}

/* Sorts by insertion where the prefixes agree. Returns false if that is more than a little. */
static SNQ_NOINLINE bool mend(const struct sorter *sorter)
{
    uint32_t *words = sorter->words;
    const uint64_t *ordinals = sorter->ordinals;
    const size_t n = sorter->call->n;
    size_t moves_left = 2 * n;
    for (size_t i = 1; i < n; i++) {
        const uint32_t word = words[i];
        const uint64_t ordinal = ordinals[index_of(sorter, word)];
        size_t at = i;
        for (; at > 0 && ordinals[index_of(sorter, words[at - 1])] > ordinal; at--)
            words[at] = words[at - 1];
        words[at] = word;
        if (__builtin_sub_overflow(moves_left, i - at, &moves_left))
            return false;
    }
    return true;
}

/* Returns false if the merges of the groups would be most of a sort by merges. */
static SNQ_NOINLINE bool break_ties(const struct sorter *sorter)
{
    uint32_t *words = sorter->words;
    const size_t n = sorter->call->n;
    for (size_t from = 0, to; from < n; from = to) {
        const uint64_t ordinal = sorter->ordinals[index_of(sorter, words[from])];
        for (to = from + 1; to < n && sorter->ordinals[index_of(sorter, words[to])] == ordinal;)
            to++;
        if (to - from < 2 || tie_is_settled(sorter, ordinal))
            continue;
        if (to - from > snq_min(MAX_MERGED, 2 + n / 4))
            return false;
        merge_ties(sorter, words + from, to - from);
    }
    return true;
}

SNQ_INLINE bool order(const struct sorter *sorter, struct snq_range range)
{
    const struct snq_finding *finding = sorter->direct->finding;
    const size_t n = sorter->call->n;
    const unsigned dropped = snq_bit_width((range.greatest - range.least) >> PREFIX_BITS);
    uint32_t *words = sorter->words;
    for (uint32_t i = 0; i < n; i++)
        words[i] = (uint32_t)((sorter->ordinals[i] - range.least) >> dropped) << INDEX_BITS |
                   (i ^ sorter->flip);
    snq_kernel(32)->sort_with_buffer(words, n, NULL, NULL);
    const bool may_ask = finding->ties == SNQ_TIES_NEED_MORE || finding->summary.text_order;
    uint32_t borrow = 0; /* only neighbours whose prefixes agree have one */
    for (size_t i = 1; i < n && (dropped || may_ask); i++)
        borrow |= (words[i - 1] ^ words[i]) - MAX_SHORT;
    return !(borrow >> 31) || ((!dropped || mend(sorter)) && (!may_ask || break_ties(sorter)));
}

static SNQ_NOINLINE bool is_confirmed(const struct sorter *sorter)
{
    const struct snq_archived *record = sorter->direct->record;
    for (size_t i = snq_pairs_to_confirm(record, sorter->call->n); i > 0; i--) {
        const uint32_t *pair = sorter->words + i - 1;
        const uint64_t ordinal = sorter->ordinals[index_of(sorter, pair[0])];
        if ((ordinal != sorter->ordinals[index_of(sorter, pair[1])] ||
             tie_is_settled(sorter, ordinal)) &&
            !snq_confirms(sorter->call, record, element_of(sorter, pair[0]),
                          element_of(sorter, pair[1])))
            return false;
    }
    return true;
}

/* Moves `width` bytes of each element, from `offset` on, by way of the ordinals' room. */
SNQ_INLINE void move_slices(const struct sorter *sorter, size_t offset, size_t width, size_t size)
{
    char *const held = (char *)sorter->ordinals, *const first = sorter->call->base + offset;
    const uint32_t *words = sorter->words, flip = sorter->flip;
    const size_t n = sorter->call->n;
#pragma GCC unroll 1
    for (size_t i = 0; i < n; i++)
        snq_copy(held + i * width, first + ((words[i] ^ flip) & INDEX_MASK) * size, width);
#pragma GCC unroll 1
    for (size_t i = 0; i < n; i++) {
        snq_copy(first + i * size, held + i * width, width);
        __asm__(""); /* a call of memcpy would take longer */
    }
}

SNQ_INLINE size_t slice_for(size_t size)
{
    return size >= 32 ? 32 : size > 8 ? 16 + 16 * (size > 16) : 8;
}

SNQ_INLINE void move(const struct sorter *sorter)
{
    const size_t n = sorter->call->n, size = sorter->call->size;
    size_t misplaced =
        index_of(sorter, sorter->words[0]) | (index_of(sorter, sorter->words[n - 1]) ^ (n - 1));
    for (size_t i = 1; i < n && !misplaced; i++)
        misplaced = index_of(sorter, sorter->words[i]) ^ i;
    if (!misplaced) /* the array may be read-only */
        return;
    if (size == 8)
        move_slices(sorter, 0, 8, 8);
    else if (size == 4)
        move_slices(sorter, 0, 4, 4);
    else if (size == 16)
        move_slices(sorter, 0, 16, 16);
    else
        for (size_t offset = 0; offset < size; offset += 32)
            if (size - offset >= 32)
                move_slices(sorter, offset, 32, size);
            else
                move_slices(sorter, offset, size - offset, size);
}

static SNQ_NOINLINE bool sort_short(const struct snq_call *call, const struct snq_direct *direct)
{
    const size_t n = call->n, room = n * slice_for(call->size);
    uint64_t *ordinals = __builtin_alloca(room + n * sizeof(uint32_t));
    const struct sorter sorter = {call, direct, ordinals,
                                  (uint32_t *)(ordinals + room / sizeof *ordinals),
                                  direct->finding->ties == SNQ_TIES_REVERSE ? INDEX_MASK : 0};
    struct snq_range range;
    if (!(direct->finding->summary.text_order ? read_texts(&sorter, &range)
                                              : read_numbers(&sorter, &range)) ||
        !order(&sorter, range) ||
        (SNQ_UNLIKELY(snq_pairs_to_confirm(direct->record, n)) && !is_confirmed(&sorter)))
        return false;
    move(&sorter);
    return true;
}

bool snq_sort_by_any_access(const struct snq_call *call, const struct snq_direct *direct,
                            bool has_failed)
{
    const struct snq_finding *finding = direct->finding;
    _Atomic uint8_t *to_skip = &((struct snq_archived *)direct->record)->sorts_to_skip;
    const uint8_t waiting = atomic_load_explicit(to_skip, memory_order_relaxed);
    /* Where the networks of few.c do not serve, the shortest arrays are merged sooner. */
    const bool tries = !waiting && !(has_failed && call->n < SNQ_FEW);
    if (snq_is_bare(call, finding) && call->n <= UINT32_MAX && (tries || call->n > SNQ_MAX_FEW)) {
        const enum snq_verdict verdict = snq_sort_proved(
            call, snq_fetched_field(finding), direct->record, finding->ties, &finding->conditions);
        if (verdict != SNQ_NEEDS_POSITIONS)
            return verdict == SNQ_AGREED;
    }
    if (call->n > MAX_SHORT || call->size > SNQ_MAX_DIRECT_SIZE)
        return false;
    if (tries && sort_short(call, direct))
        return true;
    atomic_store_explicit(to_skip, waiting ? waiting - 1 : SORTS_SKIPPED, memory_order_relaxed);
    return false;
}
