/* What AVX-512 does alike for each width. docs/architecture.md says what each operation must do. */
#pragma once

#include "base/cpu.h"
#include "typed/vector/types.h"

#include <immintrin.h>

/* The intrinsic for this width: FOR_WIDTH(min, ) may be _mm512_min_epi32. */
#define FOR_WIDTH(name, suffix) SNQ_PASTE(SNQ_PASTE(_mm512_##name##_epi, WORD_BITS), suffix)

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return FOR_WIDTH(cmpgt, _mask)((__m512i)a, (__m512i)b);
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return FOR_WIDTH(cmpeq, _mask)((__m512i)a, (__m512i)b);
}

/* Intel runs a 512-bit minimum or maximum on one port only, and logic on two. */
SNQ_INLINE void vec_order(vec *low, vec *high)
{
    enum { XOR_OF_THREE = 0x96 };
    __m512i a = (__m512i)*low, b = (__m512i)*high;
    *low = (vec)FOR_WIDTH(min, )(a, b);
    *high = (vec)_mm512_ternarylogic_epi32(a, b, (__m512i)*low, XOR_OF_THREE);
}

/* AMD has ports to spare for a minimum and a maximum, and gains if neither waits for the other. */
#define OTHER_ORDER order_at_once
#define PREFERS_OTHER_ORDER atomic_load_explicit(&snq_cpu_is_amd, memory_order_relaxed)

SNQ_INLINE void order_at_once(vec *low, vec *high)
{
    __m512i a = (__m512i)*low, b = (__m512i)*high;
    *low = (vec)FOR_WIDTH(min, )(a, b);
    *high = (vec)FOR_WIDTH(max, )(a, b);
}

SNQ_INLINE vec permute(vec v, vec lanes)
{
    return (vec)FOR_WIDTH(permutexvar, )((__m512i)lanes, (__m512i)v);
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return permute(v, LANES - 1 - LANE_NUMBERS);
}

SNQ_INLINE vec vec_rotate_up(vec v, size_t count)
{
    return permute(v, LANE_NUMBERS - (word)count);
}
