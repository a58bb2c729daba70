/* The networks as straight-line code on registers, after sections 5 and 6 of the paper. */
#include "typed/portable/scalar_networks.h"

#include "networks.h"

SNQ_INLINE void load_keys(word *keys, const slot *from, size_t n)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        keys[i] = from[i];
}

SNQ_INLINE void store_keys(slot *to, const word *keys, size_t n)
{
    SNQ_UNROLL
    for (size_t i = 0; i < n; i++)
        to[i] = keys[i];
}

#define NETWORK_NAME(n) SNQ_PASTE(network_##n##_of_, KEY_BITS)
#define COMPARATOR(i, j) key_order(&keys[i], &keys[j]);
#define DEFINE_NETWORK(n)                                                                          \
    static void NETWORK_NAME(n)(slot * a)                                                          \
    {                                                                                              \
        word keys[n];                                                                              \
        load_keys(keys, a, n);                                                                     \
        SNQ_NETWORK_##n(COMPARATOR) store_keys(a, keys, n);                                        \
    }
SNQ_EACH_NETWORK(DEFINE_NETWORK)

#define TABLE_ENTRY(n) [n] = NETWORK_NAME(n),
void (*const SCALAR_NETWORKS[SCALAR_NETWORK_MAX + 1])(slot *) = {SNQ_EACH_NETWORK(TABLE_ENTRY)};
