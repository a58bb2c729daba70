/* The portable tier: a "vector" is one word. */
#pragma once

#include "typed/word.h"

#define LANES 1

typedef word vec;
typedef signed_word signed_vec;

SNQ_INLINE unsigned vec_greater(vec a, vec b)
{
    return ordinal_less(b, a);
}

SNQ_INLINE unsigned vec_equal(vec a, vec b)
{
    return a == b;
}

SNQ_INLINE vec vec_reverse(vec v)
{
    return v;
}
