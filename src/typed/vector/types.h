/* The vector types of a tier that has defined LANES. */
#pragma once

#include "typed/word.h"

typedef word vec __attribute__((vector_size(LANES * sizeof(word))));
typedef signed_word signed_vec __attribute__((vector_size(sizeof(vec))));

/* A comparator in each lane. */
typedef void order_fn(vec *low, vec *high);

/* Shuffles go through floating-point vectors, for which x86 has more two-source instructions. */
#if WORD_BITS == 16 || defined(__aarch64__)
typedef vec shuffle_vec;
#elif WORD_BITS == 32
typedef float shuffle_vec __attribute__((vector_size(sizeof(vec))));
#else
typedef double shuffle_vec __attribute__((vector_size(sizeof(vec))));
#endif

/* Picks lanes by constant numbers; those of `b` count from LANES. */
#ifdef __clang__
#define VEC_SHUFFLE(a, b, ...)                                                                     \
    ((vec)__builtin_shufflevector((shuffle_vec)(a), (shuffle_vec)(b), __VA_ARGS__))
#else
#define VEC_SHUFFLE(a, b, ...)                                                                     \
    ((vec)__builtin_shuffle((shuffle_vec)(a), (shuffle_vec)(b), (vec){__VA_ARGS__}))
#endif
