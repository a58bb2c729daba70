/* Each length has functions of its own, in which the keys stay in registers. */
#include "route/few.h"

#include "base/move.h"
#include "networks.h"

/* Keys are compared as signed 64-bit numbers, with their own bits at the top. */
SNQ_INLINE int64_t folded(int64_t bits, int64_t fold)
{
    return bits ^ (bits >> 63 & fold);
}

SNQ_INLINE int64_t load_at_top(const char *at, unsigned bytes)
{
    return (int64_t)(snq_load_native(at, bytes) << (64 - 8 * bytes));
}

SNQ_INLINE void order_pair(int64_t *low, int64_t *high)
{
    const int64_t a = *low, b = *high;
    *low = a < b ? a : b;
    *high = a < b ? b : a;
}

#define EACH_LENGTH(X) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12)

SNQ_INLINE void run_network(int64_t *keys, size_t n)
{
#define ORDER(i, j) order_pair(&keys[i], &keys[j]);
#define CASE(length)                                                                               \
    case length:                                                                                   \
        SNQ_NETWORK_##length(ORDER) break;
    switch (n) {
        EACH_LENGTH(CASE)
    }
}

SNQ_INLINE bool are_within(const struct snq_scale *scale, int64_t least, int64_t greatest)
{
    return (least >= scale->least) & (greatest <= scale->greatest) &
           ((uint64_t)greatest - (uint64_t)least <= scale->max_span);
}

/* An array in order may be read-only. A branch on that would often be mispredicted. */
SNQ_INLINE char *destination(char *base, char *unused, bool has_moved)
{
    __asm__("" : "+r"(unused));
    const uintptr_t change = ((uintptr_t)unused ^ (uintptr_t)base) & -(uintptr_t)has_moved;
    return (char *)snq_at_address((uintptr_t)unused ^ change);
}

SNQ_INLINE bool sort_numbers_as(char *base, const struct snq_scale *scale, size_t n, unsigned size,
                                bool is_float)
{
    const int64_t fold = is_float ? scale->fold : 0, flip = scale->flip;
    int64_t keys[SNQ_MAX_FEW];
    bool has_minus_zero = false, falls = false;
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++) {
        const int64_t bits = load_at_top(base + i * size, size);
        has_minus_zero |= is_float & (bits == INT64_MIN); /* it ties with the other zero */
        keys[i] = folded(bits, fold) ^ flip;
        falls |= i > 0 && keys[i] < keys[i - (i > 0)];
    }
    run_network(keys, n);
    if (SNQ_UNLIKELY(has_minus_zero | !are_within(scale, keys[0], keys[n - 1])))
        return false;
    char unused[sizeof keys], *to = destination(base, unused, falls);
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++) {
        const uint64_t bits = (uint64_t)folded(keys[i] ^ flip, fold);
        if (size == 4)
            *(snq_any32 *)(to + i * size) = (uint32_t)(bits >> 32);
        else
            *(snq_any64 *)(to + i * size) = bits;
    }
    return true;
}

SNQ_INLINE bool sort_numbers(const struct snq_call *call, const struct snq_direct *direct, size_t n,
                             unsigned size)
{
    const struct snq_scale *scale = &direct->finding->scale;
    return scale->fold ? sort_numbers_as(call->base, scale, n, size, true)
                       : sort_numbers_as(call->base, scale, n, size, false);
}

/* A record's word is its key, with its index in place of the lowest bits. */
enum { INDEX_MASK = 15 };

SNQ_INLINE void find_keys(const char **places, const struct snq_call *call,
                          const struct snq_direct *direct, size_t n, unsigned hop_bytes)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        places[i] = snq_place_of_key(&direct->finding->access, direct->table,
                                     call->base + i * call->size, hop_bytes);
}

SNQ_INLINE void load_keys(int64_t *words, const char *const *places, size_t n, unsigned bytes)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        words[i] = load_at_top(places[i], bytes);
}

SNQ_INLINE void make_words(int64_t *words, const struct snq_call *call,
                           const struct snq_direct *direct, size_t n)
{
    const struct snq_finding *finding = direct->finding;
    const int64_t fold = finding->scale.fold;
    const char *places[SNQ_MAX_FEW];
    if (finding->access.hop_bytes == 0)
        find_keys(places, call, direct, n, 0);
    else if (finding->access.hop_bytes == 8)
        find_keys(places, call, direct, n, 8);
    else
        find_keys(places, call, direct, n, 4);
    if (finding->summary.bytes == 4)
        load_keys(words, places, n, 4);
    else
        load_keys(words, places, n, 8);
    if (fold) {
        SNQ_UNROLL
        for (size_t i = 0; i < n; i++) /* the two zeros end up as one */
            words[i] = folded(words[i], fold) + (words[i] >> 63 & fold & -fold);
    }
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        words[i] = ((words[i] ^ finding->scale.flip) & ~(int64_t)INDEX_MASK) | (int64_t)i;
}

SNQ_INLINE void move_as(char *base, const int64_t *words, size_t n, size_t size, bool has_moved)
{
    char held[SNQ_MAX_FEW][16], unused[sizeof held], *to = destination(base, unused, has_moved);
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        memcpy(held[i], base + (size_t)(words[i] & INDEX_MASK) * size, size);
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        memcpy(to + i * size, held[i], size);
}

/* The indices are 4 bits each, the first one lowest. */
static SNQ_NOINLINE void move_any(const struct snq_call *call, uint64_t indices)
{
    enum { SLICE = 32 };
    const size_t n = call->n, size = call->size;
    char held[SNQ_MAX_FEW][SLICE];
    for (char *first = call->base; first < call->base + size; first += SLICE) {
        const size_t width = snq_min(SLICE, (size_t)(call->base + size - first));
#pragma GCC unroll 1
        for (size_t i = 0; i < n; i++)
            snq_copy(held[i], first + (indices >> 4 * i & INDEX_MASK) * size, width);
#pragma GCC unroll 1
        for (size_t i = 0; i < n; i++)
            snq_copy(first + i * size, held[i], width);
    }
}

SNQ_INLINE bool sort_records(const struct snq_call *call, const struct snq_direct *direct, size_t n)
{
    const struct snq_finding *finding = direct->finding;
    int64_t words[SNQ_MAX_FEW];
    make_words(words, call, direct, n);
    run_network(words, n);
    uint64_t indices = 0, borrow = 0; /* only neighbours whose keys seem to tie have one */
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        indices |= ((uint64_t)words[i] & INDEX_MASK) << 4 * i;
    if (finding->summary.bytes == 8 || finding->ties != SNQ_TIES_KEEP_ORDER) {
        SNQ_UNROLL
        for (size_t i = 1; i < n; i++)
            borrow |= (((uint64_t)words[i - 1] ^ (uint64_t)words[i]) >> 4) - 1;
    }
    if (SNQ_UNLIKELY((borrow >> 63) | !are_within(&finding->scale, words[0] & ~(int64_t)INDEX_MASK,
                                                  words[n - 1] | INDEX_MASK)))
        return false;
    const bool has_moved = indices != (UINT64_C(0xfedcba9876543210) & ((UINT64_C(1) << 4 * n) - 1));
    if (call->size == 8)
        move_as(call->base, words, n, 8, has_moved);
    else if (call->size == 4)
        move_as(call->base, words, n, 4, has_moved);
    else if (call->size == 16)
        move_as(call->base, words, n, 16, has_moved);
    else if (has_moved)
        move_any(call, indices);
    return true;
}

#define DEFINE(name, call_of_it)                                                                   \
    static bool name(const struct snq_call *call, const struct snq_direct *direct)                 \
    {                                                                                              \
        return call_of_it;                                                                         \
    }
#define DEFINE_ALL(n)                                                                              \
    DEFINE(sort_##n##_narrow, sort_numbers(call, direct, n, 4))                                    \
    DEFINE(sort_##n##_wide, sort_numbers(call, direct, n, 8))                                      \
    DEFINE(sort_##n##_records, sort_records(call, direct, n))
EACH_LENGTH(DEFINE_ALL)

#define ROW(n) [n] = {sort_##n##_narrow, sort_##n##_wide, sort_##n##_records},
snq_few_fn *const snq_sorts_of_few[SNQ_MAX_FEW + 1][SNQ_FEW_KINDS] = {EACH_LENGTH(ROW)};
