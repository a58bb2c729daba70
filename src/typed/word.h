/* The word that a kernel sorts. The build sets WORD_BITS to 16, 32 or 64. */
#pragma once

#include "typed/kernel.h"

/* Words are unsigned so that arithmetic wraps, and are compared as signed. */
#if WORD_BITS == 16
typedef uint16_t word;
typedef int16_t signed_word;
typedef snq_any16 slot;
#elif WORD_BITS == 32
typedef uint32_t word;
typedef int32_t signed_word;
typedef snq_any32 slot;
#else
typedef uint64_t word;
typedef int64_t signed_word;
typedef snq_any64 slot;
#endif

#define LEAST_ORDINAL ((word)((word)1 << (WORD_BITS - 1)))
#define GREATEST_ORDINAL ((word)(LEAST_ORDINAL - 1))

SNQ_INLINE bool ordinal_less(word a, word b)
{
    return (signed_word)a < (signed_word)b;
}

/* The paper's comparator. Compilers turn a signed minimum and maximum into conditional moves. */
SNQ_INLINE void order_ordinals(word *low, word *high)
{
    signed_word a = (signed_word)*low, b = (signed_word)*high;
    *low = (word)(a < b ? a : b);
    *high = (word)(a < b ? b : a);
}

SNQ_INLINE word fold_negative(word bits, const struct snq_map *map)
{
    return bits ^ ((word)((signed_word)bits >> (WORD_BITS - 1)) & (word)map->fold);
}

SNQ_INLINE word to_ordinal(word bits, const struct snq_map *map)
{
    return map ? (word)((fold_negative(bits, map) ^ (word)map->flip) - (word)map->bias) : bits;
}

SNQ_INLINE word from_ordinal(word ordinal, const struct snq_map *map)
{
    return map ? fold_negative((word)((ordinal + (word)map->bias) ^ (word)map->flip), map)
               : ordinal;
}

SNQ_INLINE void swap_slots(slot *a, slot *b)
{
    word held = *a;
    *a = *b;
    *b = held;
}
