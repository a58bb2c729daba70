/* A part of the array that is still to be sorted. */
#pragma once

#include "typed/word.h"

struct range {
    slot *a;
    size_t n;
    word least, greatest; /* bounds on its ordinals, from the pivots so far */
};

SNQ_INLINE struct range whole_range(slot *a, size_t n)
{
    return (struct range){a, n, LEAST_ORDINAL, GREATEST_ORDINAL};
}
