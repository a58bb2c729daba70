/* The networks as straight-line code on registers, after sections 5 and 6 of the paper. */
#include "typed/portable/scalar_networks.h"

#include "networks.h"

SNQ_INLINE void load_ordinals(word *ordinals, const slot *from, size_t n)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        ordinals[i] = from[i];
}

SNQ_INLINE void store_ordinals(slot *to, const word *ordinals, size_t n)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        to[i] = ordinals[i];
}

#define NETWORK_NAME(n) SNQ_PASTE(network_##n##_of_, WORD_BITS)
#define COMPARATOR(i, j) order_ordinals(&ordinals[i], &ordinals[j]);
#define DEFINE_NETWORK(n)                                                                          \
    static void NETWORK_NAME(n)(slot * a)                                                          \
    {                                                                                              \
        word ordinals[n];                                                                          \
        load_ordinals(ordinals, a, n);                                                             \
        SNQ_NETWORK_##n(COMPARATOR) store_ordinals(a, ordinals, n);                                \
    }
SNQ_EACH_NETWORK(DEFINE_NETWORK)

#define TABLE_ENTRY(n) [n] = NETWORK_NAME(n),
void (*const SCALAR_NETWORKS[SCALAR_NETWORK_MAX + 1])(slot *) = {SNQ_EACH_NETWORK(TABLE_ENTRY)};
