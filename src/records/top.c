/*
 * Candidates gather behind the best k so far. Whenever the words are full they are ordered, and the
 * k-th becomes the bound that later elements must beat.
 */
#include "records/top.h"

#include "order/read_text.h"

enum {
    /* So that a small k does not sort again after every few candidates. */
    LEAST_CANDIDATES = 64,
    /* From this share of the elements on, ordering them all is quicker. */
    WHOLE_ORDER_DIVISOR = 8,
};

size_t snq_words_for_top(size_t n, size_t k)
{
    return k >= n / WHOLE_ORDER_DIVISOR ? n : snq_min(2 * k + LEAST_CANDIDATES, n);
}

/* As much of a key as fits 64 bits. Missing text counts as the greatest. */
static uint64_t leading_ordinal(const struct snq_key *key, size_t index)
{
    if (key->text.order == SNQ_NOT_TEXT) {
        const struct snq_reader reader = snq_reader_for(key->field);
        return snq_ordinal(&reader, snq_row(key, index));
    }
    if (snq_is_missing(key, index))
        return UINT64_MAX;
    const struct snq_chunk chunk =
        snq_chunk_of(snq_span_of(key, index), 0, SNQ_CHUNK,
                     key->text.order == SNQ_MEMCMP ? SNQ_MEMCMP : SNQ_STRCMP, SNQ_NO_RULES);
    return chunk.bytes ^ (key->field.descending ? UINT64_MAX : 0);
}

/* A later element that ties with the bound does not beat it. Texts that start alike might. */
static bool may_beat(const struct snq_ordering *ordering, size_t index, size_t bound)
{
    for (const struct snq_plan *plan = ordering->plan; plan; plan = plan->if_tied) {
        const struct snq_key *key = &plan->key;
        const uint64_t own = leading_ordinal(key, index), limit = leading_ordinal(key, bound);
        if (own != limit || key->text.order != SNQ_NOT_TEXT)
            return own <= limit;
    }
    return false;
}

SNQ_INLINE size_t skip_numbers(const struct snq_key *key, size_t at, size_t n, uint64_t limit,
                               unsigned bytes, bool is_float)
{
    const struct snq_reader reader = snq_reader_for(key->field);
    const size_t stride = key->stride;
    for (const char *row = snq_row(key, at); at < n; at++, row += stride)
        if ((is_float ? snq_ordinal_as(&reader, row, SNQ_NATIVE, bytes)
                      : snq_integer_ordinal(&reader, row, bytes)) <= limit)
            break;
    return at;
}

/* The first element from `at` whose first key does not rule it out, or n. */
static size_t skip_greater(const struct snq_key *key, size_t at, size_t n, uint64_t limit)
{
    if (key->text.order != SNQ_NOT_TEXT) {
        while (at < n && leading_ordinal(key, at) > limit)
            at++;
        return at;
    }
    const bool is_float = key->field.number == SNQ_FLOAT;
    if (key->field.bytes == 4)
        return is_float ? skip_numbers(key, at, n, limit, 4, true)
                        : skip_numbers(key, at, n, limit, 4, false);
    if (key->field.bytes == 8)
        return is_float ? skip_numbers(key, at, n, limit, 8, true)
                        : skip_numbers(key, at, n, limit, 8, false);
    return skip_numbers(key, at, n, limit, key->field.bytes, false);
}

void snq_order_top(const struct snq_ordering *ordering, uint64_t *words, size_t n, size_t k)
{
    const size_t capacity = snq_words_for_top(n, k);
    snq_order_all(ordering, words, capacity);
    for (size_t at = capacity; at < n && ordering->plan;) {
        const size_t bound = (size_t)(words[k - 1] & ordering->index_mask);
        const uint64_t limit = leading_ordinal(&ordering->plan->key, bound);
        size_t count = k;
        for (; count < capacity && (at = skip_greater(&ordering->plan->key, at, n, limit)) < n;
             at++)
            if (may_beat(ordering, at, bound))
                words[count++] = at;
        snq_order_some(ordering, words, count);
    }
}
