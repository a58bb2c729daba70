#include "route/few.h"

#include "base/move.h"
#include "networks.h"

#define WORD_BITS 64
#include "typed/portable/scalar_networks.h"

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

SNQ_INLINE void run_network(int64_t *keys, size_t n)
{
#define ORDER(i, j) order_pair(&keys[i], &keys[j]);
#define CASE(length)                                                                               \
    case length:                                                                                   \
        SNQ_NETWORK_##length(ORDER) break;
    switch (n) {
        SNQ_EACH_NETWORK(CASE)
    }
}

SNQ_INLINE bool are_within(const struct snq_scale *scale, int64_t least, int64_t greatest)
{
    return (least >= scale->least) & (greatest <= scale->greatest) &
           ((uint64_t)greatest - (uint64_t)least <= scale->max_span);
}

SNQ_INLINE bool sort_numbers_as(char *base, const struct snq_scale *scale, size_t n, unsigned size,
                                bool is_float)
{
    const int64_t fold = is_float ? scale->fold : 0, flip = scale->flip;
    int64_t keys[SCALAR_NETWORK_MAX];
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
    /* An array in order may be read-only. A branch on that would often be mispredicted. */
    char unused[SNQ_MAX_FEW * sizeof *keys], *to = unused;
    __asm__("" : "+r"(to));
    to = (char *)snq_at_address((uintptr_t)to ^
                                (((uintptr_t)to ^ (uintptr_t)base) & -(uintptr_t)falls));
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

#define EACH_LENGTH(X) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12)

#define DEFINE_NUMBERS(n, size)                                                                    \
    static bool sort_##n##_of_##size(const struct snq_call *call, const struct snq_direct *direct) \
    {                                                                                              \
        const struct snq_scale *scale = &direct->finding->scale;                                   \
        return scale->fold ? sort_numbers_as(call->base, scale, n, size, true)                     \
                           : sort_numbers_as(call->base, scale, n, size, false);                   \
    }
#define DEFINE_BOTH(n) DEFINE_NUMBERS(n, 4) DEFINE_NUMBERS(n, 8)
EACH_LENGTH(DEFINE_BOTH)

#define NARROW(n) [n] = sort_##n##_of_4,
#define WIDE(n) [n] = sort_##n##_of_8,
snq_few_fn *const snq_few_numbers[2][SNQ_MAX_FEW + 1] = {{EACH_LENGTH(NARROW)},
                                                         {EACH_LENGTH(WIDE)}};

/* A record's word is its key, with its index in place of the lowest bits. */
enum { INDEX_MASK = 15 };

SNQ_INLINE void read_as(int64_t *words, const struct snq_call *call,
                        const struct snq_direct *direct, unsigned hop_bytes, unsigned bytes)
{
    const struct snq_finding *finding = direct->finding;
    const int64_t fold = finding->scale.fold, flip = finding->scale.flip;
    const char *element = call->base;
#pragma GCC unroll 1
    for (size_t i = 0, n = call->n; i < n; i++, element += call->size) {
        const int64_t bits = load_at_top(
            snq_place_of_key(&finding->access, direct->table, element, hop_bytes), bytes);
        /* The two zeros of a float end up as one. */
        const int64_t key = (folded(bits, fold) + (bits >> 63 & fold & -fold)) ^ flip;
        words[i] = (key & ~(int64_t)INDEX_MASK) | (int64_t)i;
    }
}

SNQ_INLINE void read_by(int64_t *words, const struct snq_call *call,
                        const struct snq_direct *direct, unsigned hop_bytes)
{
    const unsigned bytes = direct->finding->summary.bytes;
    if (bytes == 4)
        read_as(words, call, direct, hop_bytes, 4);
    else if (bytes == 8)
        read_as(words, call, direct, hop_bytes, 8);
    else
        read_as(words, call, direct, hop_bytes, bytes);
}

SNQ_INLINE void move_as(char *base, const int64_t *words, size_t n, size_t size)
{
    char held[SNQ_MAX_FEW * SNQ_MAX_MOVED_SIZE];
#pragma GCC unroll 1
    for (size_t i = 0; i < n; i++)
        snq_copy(held + i * size, base + (size_t)(words[i] & INDEX_MASK) * size, size);
#pragma GCC unroll 1
    for (size_t i = 0; i < n; i++) {
        snq_copy(base + i * size, held + i * size, size);
        __asm__(""); /* a call of memcpy would take longer */
    }
}

bool snq_sort_few_records(const struct snq_call *call, const struct snq_direct *direct)
{
    const struct snq_finding *finding = direct->finding;
    const size_t n = call->n, size = call->size;
    const unsigned hop_bytes = finding->access.hop_bytes;
    int64_t words[SNQ_MAX_FEW];
    if (hop_bytes == 0)
        read_by(words, call, direct, 0);
    else if (hop_bytes == 8)
        read_by(words, call, direct, 8);
    else if (hop_bytes == 4)
        read_by(words, call, direct, 4);
    else
        return false;
    SCALAR_NETWORKS[n]((slot *)words);
    uint64_t moved = (uint64_t)words[0],
             borrow = 0; /* only neighbours whose keys seem to tie have one */
#pragma GCC unroll 1
    for (size_t i = 1; i < n; i++) {
        moved |= (uint64_t)words[i] ^ i;
        borrow |= (((uint64_t)words[i - 1] ^ (uint64_t)words[i]) >> 4) - 1;
    }
    const bool are_ties_right = finding->summary.bytes < 8 && finding->ties == SNQ_TIES_KEEP_ORDER;
    if (SNQ_UNLIKELY((borrow >> 63 > are_ties_right) |
                     !are_within(&finding->scale, words[0] & ~(int64_t)INDEX_MASK,
                                 words[n - 1] | INDEX_MASK)))
        return false;
    if (!(moved & INDEX_MASK)) /* the array may be read-only */
        return true;
    if (size == 8)
        move_as(call->base, words, n, 8);
    else if (size == 4)
        move_as(call->base, words, n, 4);
    else if (size == 16)
        move_as(call->base, words, n, 16);
    else
        move_as(call->base, words, n, size);
    return true;
}
