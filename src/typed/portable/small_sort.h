/* The portable base case. */
#pragma once

#include "typed/portable/scalar_networks.h"

/* The paper's experiment (bench/paper) gains up to the largest network. */
enum { SMALL_SORT_MAX = SCALAR_NETWORK_MAX };

SNQ_INLINE void small_sort(slot *a, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    scalar_sort(a, n, in, out);
}
