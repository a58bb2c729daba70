/* Sorts 2^32 + 5 one-byte elements through qsort. It needs 9 GB, so no suite runs it. */
#include "patterns.h"

#include <stdio.h>
#include <stdlib.h>

static int compare(const void *a, const void *b)
{
    return *(const unsigned char *)a - *(const unsigned char *)b;
}

int main(void)
{
    const uint64_t count = (UINT64_C(1) << 32) + 5;
    const size_t n = (size_t)count;
    unsigned char *a = n == count ? malloc(n) : NULL;
    if (!a) {
        fputs("not enough memory\n", stderr);
        return 2;
    }
    size_t counts[256] = {0};
    uint64_t seed = 1;
    for (size_t i = 0; i < n; i++)
        counts[a[i] = (unsigned char)next_random(&seed)]++;
    qsort(a, n, 1, compare);
    size_t wrong = 0;
    for (size_t value = 0, i = 0; value < 256; value++)
        for (size_t end = i + counts[value]; i < end; i++)
            wrong += a[i] != value;
    printf("%zu elements, %zu out of place\n", n, wrong);
    free(a);
    return wrong != 0;
}
