#include "order/classify.h"

#include "order/numbers.h"
#include "typed/kernel.h"

enum { LONGEST_COMMON = 256, SEARCHES_AT_ONCE = 8, LEVELS = 8 };

/* Binary searches without a branch. Several take turns, so that their loads overlap. */
SNQ_INLINE void search(const uint64_t *tree, const uint64_t *ordinals, size_t count,
                       uint8_t *bucket_of)
{
    size_t nodes[SEARCHES_AT_ONCE] = {1, 1, 1, 1, 1, 1, 1, 1};
    SNQ_UNROLL
    for (size_t level = 0; level < LEVELS; level++) {
        SNQ_UNROLL
        for (size_t i = 0; i < count; i++)
            nodes[i] += nodes[i] + (tree[nodes[i]] < ordinals[i]);
    }
    SNQ_UNROLL
    for (size_t i = 0; i < count; i++)
        bucket_of[i] = (uint8_t)nodes[i];
}

static uint8_t bucket_for(const uint64_t *tree, uint64_t ordinal)
{
    uint8_t bucket;
    search(tree, &ordinal, 1, &bucket);
    return bucket;
}

/* A text that the end of a page cuts short is read on only while a sampled one agrees with it. */
SNQ_INLINE uint64_t ordinal_of_text(const struct snq_classifier *classifier, struct snq_span text,
                                    uint64_t flip, enum snq_text_order order)
{
    const struct snq_span model = classifier->model;
    const size_t common = classifier->common;
    const size_t at =
        common ? snq_first_difference(model, text, 0, common, order, SNQ_NO_RULES) : 0;
    if (SNQ_UNLIKELY(at < common))
        return flip ^ -(uint64_t)(snq_chunk_of(text, at, 1, order, SNQ_NO_RULES).bytes >
                                  snq_chunk_of(model, at, 1, order, SNQ_NO_RULES).bytes);
    struct snq_chunk chunk = snq_chunk_of(text, common, 1, order, SNQ_NO_RULES);
    while (SNQ_UNLIKELY(chunk.known < SNQ_CHUNK) &&
           bucket_for(classifier->tree, chunk.bytes ^ flip) !=
               bucket_for(classifier->tree, (chunk.bytes | UINT64_MAX >> 8 * chunk.known) ^ flip))
        chunk = snq_chunk_of(text, common, chunk.known + 1, order, SNQ_NO_RULES);
    return chunk.bytes ^ flip;
}

SNQ_INLINE void read_texts_as(const struct snq_classifier *classifier, struct snq_key key, size_t n,
                              uint64_t *ordinals, enum snq_text_order order)
{
    const uint64_t flip = key.field.descending ? UINT64_MAX : 0;
    for (size_t i = 0; i < n; i++) {
        snq_prefetch_target(
            (uintptr_t)snq_text_at(&key, snq_min(i + SNQ_PREFETCH_DISTANCE, n - 1)));
        ordinals[i] = ordinal_of_text(classifier, snq_span_of(&key, i), flip, order);
    }
}

void snq_classify(const struct snq_classifier *classifier, const struct snq_key *key, size_t n,
                  uint64_t *ordinals, uint8_t *bucket_of)
{
    if (key->text.order == SNQ_NOT_TEXT)
        snq_read_ordinals(key, ordinals, n);
    else if (snq_is_plain_text(key))
        read_texts_as(classifier, snq_as_plain_text(key), n, ordinals, SNQ_STRCMP);
    else
        read_texts_as(classifier, *key, n, ordinals, key->text.order);
    size_t done = 0;
    for (; done + SEARCHES_AT_ONCE <= n; done += SEARCHES_AT_ONCE)
        search(classifier->tree, ordinals + done, SEARCHES_AT_ONCE, bucket_of + done);
    for (; done < n; done++)
        bucket_of[done] = bucket_for(classifier->tree, ordinals[done]);
}

/* Returns the number of ordinals. It leaves out the texts that a page cuts short. */
static size_t sample_texts(struct snq_classifier *classifier, const struct snq_key *key,
                           uint64_t *ordinals)
{
    const enum snq_text_order order = key->text.order;
    size_t common = SNQ_TEXTS_TIE, count = 0;
    classifier->model = snq_span_of(key, 0);
    for (size_t i = 1; i < SNQ_BUCKET_SAMPLE; i++)
        common = snq_min(common, snq_first_difference(classifier->model, snq_span_of(key, i), 0,
                                                      snq_min(common, LONGEST_COMMON), order,
                                                      SNQ_NO_RULES));
    classifier->common = common;
    for (size_t i = 0; i < SNQ_BUCKET_SAMPLE && common < LONGEST_COMMON; i++) {
        const struct snq_chunk chunk =
            snq_chunk_of(snq_span_of(key, i), common, 1, order, SNQ_NO_RULES);
        ordinals[count] = key->field.descending ? ~chunk.bytes : chunk.bytes;
        count += chunk.known == SNQ_CHUNK;
    }
    return count;
}

bool snq_choose_bounds(struct snq_classifier *classifier, const struct snq_key *key,
                       uint64_t *ordinals)
{
    size_t count = SNQ_BUCKET_SAMPLE;
    if (key->text.order == SNQ_NOT_TEXT)
        snq_read_ordinals(key, ordinals, count);
    else if ((count = sample_texts(classifier, key, ordinals)) < SNQ_BUCKETS)
        return false;
    const struct snq_map map = snq_map_for(SNQ_UNSIGNED, 64, false);
    snq_kernel(64)->sort_with_buffer(ordinals, count, &map, NULL);
    uint64_t *bounds = classifier->bounds;
    for (size_t i = 0; i + 1 < SNQ_BUCKETS; i++)
        bounds[i] = ordinals[(i + 1) * count / SNQ_BUCKETS];
    bounds[SNQ_BUCKETS - 1] = UINT64_MAX;
    /* A frequent ordinal gets a bucket to itself, which then needs no sorting. */
    for (size_t i = 0; i + 1 < SNQ_BUCKETS; i++)
        bounds[i] -= bounds[i] == bounds[i + 1] && bounds[i] > (i ? bounds[i - 1] : 0) &&
                     !snq_is_uniform(classifier, i);
    for (size_t node = 1; node < SNQ_BUCKETS; node++) {
        const unsigned below = LEVELS - snq_bit_width(node);
        classifier->tree[node] = bounds[((2 * node + 1) << below) - SNQ_BUCKETS - 1];
    }
    return true;
}
