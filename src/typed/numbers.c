/* The kernels take words of 16 bits or more. Bytes are widened for them, or counted. */
#include "typed/numbers.h"

#include <string.h>

enum { BYTE_VALUES = 256, WIDEN_MAX = 96 };

/* XOR with `flip` makes a byte an unsigned ordinal. */
static SNQ_NOINLINE void sort_widened(uint8_t *a, size_t n, uint8_t flip)
{
    uint32_t ordinals[WIDEN_MAX];
    for (size_t i = 0; i < n; i++)
        ordinals[i] = a[i] ^ flip;
    snq_kernel(32)->sort_with_buffer(ordinals, n, NULL, NULL);
    for (size_t i = 0; i < n; i++)
        a[i] = (uint8_t)(ordinals[i] ^ flip);
}

/* Narrow counters keep a short sort's stack small. */
#define DEFINE_COUNTING_SORT(name, counter)                                                        \
    static SNQ_NOINLINE void name(uint8_t *a, size_t n, uint8_t flip)                              \
    {                                                                                              \
        counter counts[BYTE_VALUES] = {0};                                                         \
        for (size_t i = 0; i < n; i++)                                                             \
            counts[a[i] ^ flip]++;                                                                 \
        for (int ordinal = 0; ordinal < BYTE_VALUES; a += counts[ordinal++])                       \
            memset(a, ordinal ^ flip, counts[ordinal]);                                            \
    }
DEFINE_COUNTING_SORT(count_few, uint16_t)
DEFINE_COUNTING_SORT(count_many, uint32_t)

void snq_sort_bytes(uint8_t *a, size_t n, const struct snq_map *map)
{
    SNQ_ASSERT(n <= UINT32_MAX);
    (n <= WIDEN_MAX    ? sort_widened
     : n <= UINT16_MAX ? count_few
                       : count_many)(a, n, (uint8_t)(map->flip ^ 0x80));
}
