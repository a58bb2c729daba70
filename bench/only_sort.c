/*
 * For only_sorts.py: only_sort KIND N makes N random elements, and sorts them by one call of qsort.
 * It prints the nanoseconds of that call, and the bytes by which it raised the peak of memory.
 */
#include "patterns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

enum { TARGET_SIZE = 16 };

static int by_key(const void *a, const void *b)
{
    const int64_t x = *(const int64_t *)a, y = *(const int64_t *)b;
    return (x > y) - (x < y);
}

static int by_target(const void *a, const void *b)
{
    return by_key(*(void *const *)a, *(void *const *)b);
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static const struct kind {
    const char *name;
    size_t size;
    int (*compare)(const void *, const void *);
} kinds[] = {{"numbers", 8, by_key},
             {"16-byte records", 16, by_key},
             {"48-byte records", 48, by_key},
             {"pointers", sizeof(void *), by_target},
             {"strings", sizeof(void *), by_text}};

static void fill(const struct kind *kind, char *elements, char *targets, size_t n)
{
    uint64_t rng = (uint64_t)clock();
    memset(elements, 1, n * kind->size);
    for (size_t i = 0; i < n; i++) {
        char *element = elements + i * kind->size;
        char *key = kind->compare == by_key ? element : targets + i * TARGET_SIZE;
        const uint64_t random = next_random(&rng);
        memcpy(element, &key, sizeof key);
        if (kind->compare != by_text) {
            memcpy(key, &random, sizeof random);
            continue;
        }
        const size_t length = 4 + random % 9;
        for (size_t at = 0; at < length; at++)
            key[at] = (char)('a' + next_random(&rng) % 26);
        key[length] = '\0';
    }
}

static long long now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static long peak_bytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss * 1024;
}

static int sort_once(const struct kind *kind, size_t n)
{
    char *elements = malloc(n * (kind->size + TARGET_SIZE));
    if (!elements)
        return 2;
    fill(kind, elements, elements + n * kind->size, n);
    now_ns(); /* the first call is slow */
    const long before = peak_bytes();
    const long long began = now_ns();
    qsort(elements, n, kind->size, kind->compare);
    const long long took = now_ns() - began;
    printf("%lld %ld\n", took, peak_bytes() - before);
    size_t in_order = 1;
    for (const char *at = elements; in_order < n && kind->compare(at, at + kind->size) <= 0;
         at += kind->size)
        in_order++;
    free(elements);
    return in_order < n;
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 3 && i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(argv[1], kinds[i].name) == 0)
            return sort_once(&kinds[i], strtoul(argv[2], NULL, 10));
    return 2;
}
