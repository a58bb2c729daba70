/* The kernels take 32-bit and 64-bit words. Narrower integers are counted, or widened for them. */
#include "typed/numbers.h"

enum { BYTE_VALUES = 256, WIDEN_MAX = 256 };

/* XOR with `flip` makes an integer an unsigned key. */
struct small_integers {
    size_t size;
    unsigned flip;
};

SNQ_INLINE unsigned load_key(struct small_integers type, const char *a, size_t i)
{
    return (type.size == 1 ? (uint8_t)a[i] : ((const snq_any16 *)a)[i]) ^ type.flip;
}

SNQ_INLINE void store_key(struct small_integers type, char *a, size_t i, unsigned key)
{
    if (type.size == 1)
        ((uint8_t *)a)[i] = (uint8_t)(key ^ type.flip);
    else
        ((snq_any16 *)a)[i] = (uint16_t)(key ^ type.flip);
}

static SNQ_NOINLINE void sort_widened(struct small_integers type, char *a, size_t n)
{
    uint32_t keys[WIDEN_MAX];
    for (size_t i = 0; i < n; i++)
        keys[i] = load_key(type, a, i);
    snq_kernel(32)->sort(keys, n, NULL);
    for (size_t i = 0; i < n; i++)
        store_key(type, a, i, keys[i]);
}

/* For keys that differ in their low byte only. */
static SNQ_NOINLINE void sort_counted(struct small_integers type, char *a, size_t n)
{
    size_t counts[BYTE_VALUES] = {0};
    const unsigned high = load_key(type, a, 0) / BYTE_VALUES * BYTE_VALUES;
    for (size_t i = 0; i < n; i++)
        counts[load_key(type, a, i) % BYTE_VALUES]++;
    for (unsigned low = 0; low < BYTE_VALUES; a += counts[low++] * type.size)
        for (size_t i = 0; i < counts[low]; i++)
            store_key(type, a, i, high + low);
}

static void sort_bucket(struct small_integers type, char *a, size_t n)
{
    if (n > WIDEN_MAX)
        sort_counted(type, a, n);
    else if (n > 1)
        sort_widened(type, a, n);
}

static SNQ_NOINLINE void sort_by_high_byte(struct small_integers type, char *a, const char *copy,
                                           size_t n)
{
    size_t next[BYTE_VALUES + 1] = {0};
    for (size_t i = 0; i < n; i++)
        next[load_key(type, copy, i) / BYTE_VALUES + 1]++;
    for (size_t high = 1; high < BYTE_VALUES; high++)
        next[high] += next[high - 1];
    for (size_t i = 0; i < n; i++) {
        unsigned key = load_key(type, copy, i);
        store_key(type, a, next[key / BYTE_VALUES]++, key);
    }
    for (size_t high = 0, start = 0; high < BYTE_VALUES; start = next[high++])
        sort_bucket(type, a + start * type.size, next[high] - start);
}

void snq_sort_numbers(void *a, const void *copy, size_t n, size_t size, const struct snq_map *map)
{
    if (size >= 4) {
        snq_kernel(8 * (unsigned)size)->sort(a, n, map);
        return;
    }
    const unsigned sign = size == 1 ? 0x80 : 0x8000;
    const unsigned flip = map ? (unsigned)map->flip & (2 * sign - 1) : 0;
    const struct small_integers type = {size, flip ^ sign};
    if (size == 1 || n <= WIDEN_MAX)
        sort_bucket(type, a, n);
    else
        sort_by_high_byte(type, a, copy, n);
}
