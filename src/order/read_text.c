#include "order/read_text.h"

struct snq_chunk snq_load_at_page_end(const char *at, size_t count, size_t sure, bool ends_at_zero)
{
    const size_t in_page = snq_left_in_page(at);
    struct snq_chunk chunk = {0, SNQ_CHUNK};
    for (size_t i = 0; i < count; i++) {
        if (i == in_page && i >= sure)
            return (struct snq_chunk){chunk.bytes, i};
        if (ends_at_zero && !at[i])
            break;
        chunk.bytes |= (uint64_t)(uint8_t)at[i] << 8 * i;
    }
    return chunk;
}

typedef uint8_t bytes16 __attribute__((vector_size(16), may_alias, aligned(1)));
typedef uint64_t halves __attribute__((vector_size(16)));

/* A macro, since a 32-bit x86 function cannot take a vector. */
#define FOLDED(bytes) ((bytes) | ((bytes16)((bytes16)((bytes) - 'A') < 26) & ('a' - 'A')))

SNQ_INLINE bool ends_agreement(const bytes16 *a, const bytes16 *b, bool ends_at_zero, bool folds)
{
    bytes16 stops = {0};
    SNQ_UNROLL
    for (size_t i = 0; i < SNQ_STRIDE / sizeof stops; i++) {
        stops |= folds ? FOLDED(a[i]) ^ FOLDED(b[i]) : a[i] ^ b[i];
        if (ends_at_zero)
            stops |= (bytes16)(a[i] == 0);
    }
    return ((halves)stops)[0] | ((halves)stops)[1];
}

/* Where a page holds no stride there is no tracer either, so every text has an end to look for. */
SNQ_INLINE size_t readable(const char *at, size_t length, enum snq_text_order order)
{
    if ((size_t)SNQ_PAGE >= SNQ_STRIDE)
        return snq_min(snq_left_in_page(at), length);
    return order == SNQ_MEMCMP ? length : strnlen(at, snq_min(length, (size_t)8 * SNQ_STRIDE));
}

/* A stride may reach beyond a terminator, though never beyond its page. */
__attribute__((no_sanitize("address", "thread"))) size_t
snq_skip_strides(struct snq_span a, struct snq_span b, size_t depth, size_t bound,
                 enum snq_text_order order)
{
    const struct snq_span shorter = a.length < b.length ? a : b;
    const char *x = (a.length < b.length ? b : a).start + depth;
    /* Beyond its length a text counts as zeros, so the longer one must repeat its last byte. */
    const char *y = depth > shorter.length ? x - 1 : shorter.start + depth;
    const size_t end = depth > shorter.length ? bound : snq_min(shorter.length, bound);
    const size_t most = snq_min(readable(x, end - depth, order), readable(y, end - depth, order)) /
                        SNQ_STRIDE * SNQ_STRIDE;
    size_t at = 0;
#define SKIP(ends_at_zero, folds)                                                                  \
    while (at < most && !ends_agreement((const bytes16 *)(x + at), (const bytes16 *)(y + at),      \
                                        ends_at_zero, folds))                                      \
    at += SNQ_STRIDE
    if (order == SNQ_MEMCMP)
        SKIP(false, false);
    else if (order == SNQ_STRCASECMP)
        SKIP(true, true);
    else
        SKIP(true, false);
    return depth + at;
}
