/* The public sorts of records, pairs and indices. Each makes a plan of the caller's keys. */
#include "base/layout.h"
#include "base/permute.h"
#include "order/order.h"
#include "records/top.h"
#include "snqsort.h"
#include "typed/kernel.h"

static bool is_valid(struct snqsort_key key, size_t size)
{
    static const uint8_t widths[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, sizeof(char *)};
    _Static_assert(SNQ_COUNT(widths) == SNQSORT_CHARS, "each type without a length has a width");
    if ((unsigned)key.type > SNQSORT_BYTES || (key.flags & ~SNQSORT_DESCENDING))
        return false;
    const size_t width = key.type < SNQSORT_CHARS ? widths[key.type] : key.length;
    return width <= size && key.offset <= size - width;
}

static bool all_valid(const struct snqsort_key *keys, size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++)
        if (!is_valid(keys[i], size))
            return false;
    return true;
}

static struct snq_key declared(const void *base, size_t size, struct snqsort_key key)
{
    struct snq_key ours = snq_key_of(
        base, size,
        (struct snq_field){.offset = key.offset, .descending = key.flags & SNQSORT_DESCENDING});
    if (key.type <= SNQSORT_UINT64) {
        ours.field.bytes = (uint8_t)(1U << key.type / 2);
        ours.field.number = key.type % 2 ? SNQ_UNSIGNED : SNQ_SIGNED;
    } else if (key.type <= SNQSORT_DOUBLE) {
        ours.field.bytes = key.type == SNQSORT_FLOAT ? sizeof(float) : sizeof(double);
        ours.field.number = SNQ_FLOAT;
    } else {
        const bool is_pointer = key.type == SNQSORT_STRING;
        ours.text = (struct snq_text){.order = key.type == SNQSORT_BYTES ? SNQ_MEMCMP : SNQ_STRCMP,
                                      .indirect = is_pointer,
                                      .has_missing = is_pointer,
                                      .limit = is_pointer ? SIZE_MAX : key.length};
    }
    return ours;
}

struct workspace {
    struct snq_scratch scratch;
    struct snq_ordering ordering;
    struct snq_buffer buffer;
    struct snq_plan only_key; /* a longer plan goes in the head of the scratch */
};

/* On failure there is nothing to release. */
static bool prepare(struct workspace *space, const void *base, size_t n, size_t size,
                    const struct snqsort_key *keys, size_t key_count, struct snq_needs needs)
{
    needs.head_size = snq_bytes_for(key_count > 1 ? key_count : 0, sizeof(struct snq_plan), 0);
    snq_scratch_init(&space->scratch, SIZE_MAX);
    if (!snq_lay_out(&space->scratch, needs))
        return false;
    struct snq_plan *plan =
        key_count == 1 ? &space->only_key : (struct snq_plan *)space->scratch.bytes;
    for (size_t i = 0; i < key_count; i++)
        plan[i] = (struct snq_plan){declared(base, size, keys[i]),
                                    .if_tied = i + 1 < key_count ? &plan[i + 1] : NULL};
    space->ordering =
        (struct snq_ordering){key_count ? plan : NULL, snq_index_mask(n), &space->buffer};
    return true;
}

static struct snq_permutation order_in(const struct workspace *space)
{
    return (struct snq_permutation){space->scratch.words, space->ordering.index_mask};
}

static int sort_records(void *base, size_t n, size_t size, const struct snqsort_key *keys,
                        size_t key_count)
{
    if (!all_valid(keys, key_count, size))
        return EINVAL;
    if (n < 2 || size == 0 || key_count == 0)
        return 0;
    struct workspace space;
    if (!prepare(&space, base, n, size, keys, key_count,
                 (struct snq_needs){.words = n, snq_permute_scratch(n, size), size}))
        return ENOMEM;
    snq_order_all(&space.ordering, space.scratch.words, n);
    snq_permute(base, n, size, order_in(&space), space.scratch.spare, space.scratch.spare_size);
    snq_scratch_release(&space.scratch);
    return 0;
}

static int find_top(const void *base, size_t n, size_t size, const struct snqsort_key *keys,
                    size_t key_count, size_t *index, size_t k)
{
    if (!all_valid(keys, key_count, size) || k > n)
        return EINVAL;
    if (k == 0)
        return 0;
    const bool fits_index = k == n && __builtin_types_compatible_p(size_t, uint64_t);
    const size_t count = snq_words_for_top(n, k);
    struct workspace space;
    if (!prepare(&space, base, n, size, keys, key_count,
                 (struct snq_needs){.words = fits_index ? 0 : count}))
        return ENOMEM;
    uint64_t *words = fits_index ? (void *)index : space.scratch.words;
    snq_order_top(&space.ordering, words, n, k);
    for (size_t i = 0; i < k; i++)
        index[i] = (size_t)(words[i] & space.ordering.index_mask);
    snq_scratch_release(&space.scratch);
    return 0;
}

static int sort_pairs(void *keys, size_t n, void *values, size_t value_size, struct snqsort_key key,
                      size_t key_size)
{
    if (n < 2)
        return 0;
    struct workspace space;
    const size_t keys_size = snq_bytes_for(n, key_size, 0);
    const size_t spare = snq_max(keys_size, value_size);
    if (!prepare(&space, keys, n, key_size, &key, 1,
                 (struct snq_needs){
                     .words = n, snq_max(spare, snq_permute_scratch(n, value_size)), spare}))
        return ENOMEM;
    snq_order_all(&space.ordering, space.scratch.words, n);
    snq_gather(keys, n, key_size, order_in(&space), space.scratch.spare);
    if (value_size > 0)
        snq_permute(values, n, value_size, order_in(&space), space.scratch.spare,
                    space.scratch.spare_size);
    snq_scratch_release(&space.scratch);
    return 0;
}

SNQ_EXPORT int snqsort_records(void *base, size_t n, size_t size, const struct snqsort_key *keys,
                               size_t key_count)
{
    return sort_records(base, n, size, keys, key_count);
}

SNQ_EXPORT int snqsort_top(const void *base, size_t n, size_t size, const struct snqsort_key *keys,
                           size_t key_count, size_t *index, size_t k)
{
    return find_top(base, n, size, keys, key_count, index, k);
}

SNQ_INLINE struct snqsort_key key_for(enum snq_number number, size_t bytes, size_t offset)
{
    const enum snqsort_type narrow = number == SNQ_FLOAT    ? SNQSORT_FLOAT
                                     : number == SNQ_SIGNED ? SNQSORT_INT32
                                                            : SNQSORT_UINT32;
    const enum snqsort_type wide = number == SNQ_FLOAT    ? SNQSORT_DOUBLE
                                   : number == SNQ_SIGNED ? SNQSORT_INT64
                                                          : SNQSORT_UINT64;
    return (struct snqsort_key){.type = bytes == 4 ? narrow : wide, .offset = offset};
}

/* NOLINTBEGIN(bugprone-macro-parentheses): T is a type */
#define DEFINE_FAMILY(name, T, number)                                                             \
    SNQ_EXPORT int snqsort_argsort_##name(const T *a, size_t n, size_t *index)                     \
    {                                                                                              \
        const struct snqsort_key key = key_for(number, sizeof(T), 0);                              \
        return find_top(a, n, sizeof(T), &key, 1, index, n);                                       \
    }                                                                                              \
    SNQ_EXPORT int snqsort_by_##name(void *base, size_t n, size_t size, size_t key_offset)         \
    {                                                                                              \
        const struct snqsort_key key = key_for(number, sizeof(T), key_offset);                     \
        return sort_records(base, n, size, &key, 1);                                               \
    }                                                                                              \
    SNQ_EXPORT int snqsort_pairs_##name(T *keys, size_t n, void *values, size_t value_size)        \
    {                                                                                              \
        return sort_pairs(keys, n, values, value_size, key_for(number, sizeof(T), 0), sizeof(T));  \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

SNQ_EACH_TYPE(DEFINE_FAMILY)
