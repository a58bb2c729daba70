/*
 * Reads text eight bytes at a time. A comparator's text may lack a terminator and end where memory
 * does, so a read stops at the end of a page unless the caller knows that the text goes on.
 */
#pragma once

#include "order/collation.h"
#include "plan/plan.h"

/* What SNQ_STRCOLL and SNQ_WEIGHTED need to order bytes. */
union snq_rules {
    struct snq_collation *collation;
    const struct snq_weights *weights;
};

#define SNQ_NO_RULES ((union snq_rules){NULL})

/* One element's text. */
struct snq_span {
    const char *start;
    size_t length; /* at most */
};

SNQ_INLINE struct snq_span snq_span_of(const struct snq_key *key, uint64_t index)
{
    const size_t limit = key->text.limit;
    return (struct snq_span){snq_text_at(key, index),
                             key->text.lengths && key->text.lengths[index] < limit
                                 ? (size_t)key->text.lengths[index]
                                 : limit};
}

/* The commonest key: an array of pointers to terminated text, in strcmp's order. */
SNQ_INLINE bool snq_is_plain_text(const struct snq_key *key)
{
    return key->text.order == SNQ_STRCMP && key->text.indirect && key->stride == sizeof(char *) &&
           !key->field.offset && !key->text.lengths && key->text.limit == SIZE_MAX;
}

/* A copy of such a key in which the compiler can see all that. */
SNQ_INLINE struct snq_key snq_as_plain_text(const struct snq_key *key)
{
    return (struct snq_key){key->base,
                            sizeof(char *),
                            {.descending = key->field.descending},
                            {SNQ_STRCMP, true, key->text.has_missing, SIZE_MAX, NULL, NULL},
                            key->origin};
}

/* The first byte becomes the lowest. It may read beyond the text, so no sanitizer may watch. */
__attribute__((no_sanitize("address", "thread"))) static inline uint64_t
snq_load_eight(const char *at)
{
    const uint64_t bytes = *(const snq_any64 *)at;
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? bytes : __builtin_bswap64(bytes);
}

/* The same within eight bytes of the end of a page, one byte at a time. */
struct snq_chunk snq_load_at_page_end(const char *at, size_t count, size_t sure, bool ends_at_zero);

/* ASCII letters alone. A locale that has others gives its text weights instead. */
SNQ_INLINE uint64_t snq_fold_case(uint64_t bytes)
{
    const uint64_t ones = UINT64_MAX / 0xff, tops = ones << 7, ascii = bytes & ~tops;
    const uint64_t capitals = (ascii + (0x80 - 'A') * ones) & ~(ascii + (0x7f - 'Z') * ones);
    return bytes | (capitals & ~bytes & tops) >> 2;
}

/* The first weight becomes the highest. That of the text's last byte fills the rest. */
SNQ_INLINE struct snq_chunk snq_weigh_chunk(const struct snq_weights *weights, struct snq_chunk raw)
{
    struct snq_chunk chunk = {0, raw.known};
    SNQ_UNROLL
    for (unsigned shift = 0; shift < 64; shift += 8)
        chunk.bytes |= (uint64_t)weights->of[(uint8_t)(raw.bytes >> shift)] << shift;
    if (snq_ends_early(weights)) {
        const uint64_t filling = weights->of_last * (UINT64_MAX / 0xff);
        chunk.bytes = snq_up_to_zero(chunk.bytes ^ filling) ^ filling;
    }
    chunk.bytes = __builtin_bswap64(chunk.bytes);
    if (SNQ_UNLIKELY(raw.known < SNQ_CHUNK)) {
        const bool has_ended = snq_ends_early(weights) && (uint8_t)chunk.bytes == weights->of_last;
        chunk = has_ended
                    ? (struct snq_chunk){chunk.bytes, SNQ_CHUNK}
                    : (struct snq_chunk){chunk.bytes & ~(UINT64_MAX >> 8 * raw.known), raw.known};
    }
    return chunk;
}

/*
 * The chunk from `depth`, before which the text has no terminator. Its first `sure` bytes, at least
 * one, may be read on any page. So may all that the length given to memcmp covers.
 */
SNQ_INLINE struct snq_chunk snq_chunk_of(struct snq_span text, size_t depth, size_t sure,
                                         enum snq_text_order order, union snq_rules rules)
{
    if (order == SNQ_STRCOLL)
        return snq_collated_chunk(rules.collation, text.start, depth, sure);
    struct snq_chunk chunk = {0, SNQ_CHUNK};
    if (depth >= text.length)
        return chunk;
    const char *at = text.start + depth;
    const bool is_endless = __builtin_constant_p(text.length) && text.length == SIZE_MAX;
    const size_t count = is_endless ? SNQ_CHUNK : snq_min(text.length - depth, SNQ_CHUNK);
    if (SNQ_UNLIKELY(snq_left_in_page(at) < SNQ_CHUNK)) {
        chunk = snq_load_at_page_end(at, count, order == SNQ_MEMCMP ? SNQ_CHUNK : sure,
                                     order != SNQ_MEMCMP);
    } else {
        chunk.bytes = snq_load_eight(at) & UINT64_MAX >> 8 * (SNQ_CHUNK - count);
        chunk.bytes = order == SNQ_MEMCMP ? chunk.bytes : snq_up_to_zero(chunk.bytes);
    }
    if (order == SNQ_WEIGHTED)
        return snq_weigh_chunk(rules.weights, chunk);
    chunk.bytes =
        __builtin_bswap64(order == SNQ_STRCASECMP ? snq_fold_case(chunk.bytes) : chunk.bytes);
    return chunk;
}

enum { SNQ_STRIDE = 32 };

/* Advances `depth` by whole strides in which two texts agree and neither ends. Not for strcoll. */
size_t snq_skip_strides(struct snq_span a, struct snq_span b, size_t depth, size_t bound,
                        enum snq_text_order order);

/*
 * Where two texts that agree up to `depth` first differ; `bound` if that is no sooner;
 * SNQ_TEXTS_TIE if they end alike before it. It reads no page that a comparison of the two would
 * not.
 */
SNQ_INLINE size_t snq_first_difference(struct snq_span a, struct snq_span b, size_t depth,
                                       size_t bound, enum snq_text_order order,
                                       union snq_rules rules)
{
    /* A comparator may answer 0 for equal pointers unread, and such a text need not have an end. */
    if (a.start == b.start && a.length == b.length)
        return SNQ_TEXTS_TIE;
    if (order == SNQ_STRCOLL)
        return snq_collated_difference(rules.collation, a.start, b.start, bound);
    const size_t end = snq_min(snq_max(a.length, b.length), bound), strides_from = depth + 16;
    /* Most texts differ or end within eight bytes, far from the end of a page. */
    if (order == SNQ_STRCMP && depth < end && snq_min(a.length, b.length) >= depth + SNQ_CHUNK &&
        snq_min(snq_left_in_page(a.start + depth), snq_left_in_page(b.start + depth)) >=
            SNQ_CHUNK) {
        const uint64_t x = snq_load_eight(a.start + depth), ends = snq_zero_bytes(x);
        const uint64_t differences = (x ^ snq_load_eight(b.start + depth)) & (ends ^ (ends - 1));
        if (differences)
            return snq_min(depth + (size_t)__builtin_ctzll(differences) / 8, bound);
        if (ends)
            return depth + (size_t)__builtin_ctzll(ends) / 8 < bound ? SNQ_TEXTS_TIE : bound;
        depth += SNQ_CHUNK;
    }
    while (depth < end) {
        const struct snq_chunk x = snq_chunk_of(a, depth, 1, order, rules),
                               y = snq_chunk_of(b, depth, 1, order, rules);
        const size_t known = snq_min(x.known, y.known);
        const size_t same = (64 - snq_bit_width(x.bytes ^ y.bytes)) / 8;
        if (same < known)
            return snq_min(depth + same, bound);
        /* The two end here. Only the bytes that they have count towards the bound. */
        const uint8_t last = (uint8_t)x.bytes;
        if (order != SNQ_MEMCMP && known == SNQ_CHUNK &&
            (order == SNQ_WEIGHTED ? last == rules.weights->of[0] || last == rules.weights->of_last
                                   : last == 0)) {
            const uint64_t own = x.bytes ^ last * (UINT64_MAX / 0xff);
            const size_t length = own ? SNQ_CHUNK - (size_t)__builtin_ctzll(own) / 8 : 0;
            return depth + length < bound ? SNQ_TEXTS_TIE : bound;
        }
        depth += known;
        if (depth >= strides_from && depth + SNQ_STRIDE <= end &&
            !(order == SNQ_WEIGHTED && snq_ends_early(rules.weights)))
            depth = snq_skip_strides(a, b, depth, end, order);
    }
    return end == bound ? bound : SNQ_TEXTS_TIE;
}
