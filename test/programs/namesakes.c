/*
 * Sorts texts by BY, beside functions of its own that have the names of libc's: -DOWN_strcmp gives
 * it a strcmp, and so on. Prints a sum of the results.
 */
#include <stdio.h>
#include <stdlib.h>

int strcmp(const char *, const char *), strcasecmp(const char *, const char *);
int strncmp(const char *, const char *, size_t), strncasecmp(const char *, const char *, size_t);
int memcmp(const void *, const void *, size_t);

/* libc folds downwards, which puts '_' before the letters and not after. */
__attribute__((unused)) static int upwards(const char *a, const char *b, size_t most)
{
    if (!a || !b)
        return !a - !b;
    for (; most > 0; most--, a++, b++) {
        const int x = *a >= 'a' ? *a - 32 : *a, y = *b >= 'a' ? *b - 32 : *b;
        if (x != y || !x)
            return x - y;
    }
    return 0;
}

#ifdef OWN_strcasecmp
int strcasecmp(const char *a, const char *b)
{
    return upwards(a, b, (size_t)-1);
}
#endif

#ifdef OWN_strcmp
int strcmp(const char *a, const char *b)
{
    return strcasecmp(a, b);
}
#endif

#ifdef OWN_strncmp
int strncmp(const char *a, const char *b, size_t most)
{
    return upwards(a, b, most);
}

int memcmp(const void *a, const void *b, size_t most)
{
    return upwards(a, b, most);
}

int strncasecmp(const char *a, const char *b, size_t most)
{
    return 0;
}
#endif

#ifndef BY
#define BY strcmp
#endif

static int compare(const void *a, const void *b)
{
    static int (*volatile const by)(const char *, const char *) = BY;
    return by(*(char *const *)a, *(char *const *)b);
}

int main(int argc, char **argv)
{
    enum { N = 5000 };
    static char words[N][40], *texts[N];
    unsigned long sum = 0;
    for (int round = 0; round < 4; round++) {
        for (size_t i = 0; i < N; i++) {
            texts[i] = words[i];
            /* The first round has no byte on which the two orders differ. */
            for (size_t at = 0; at + 1 < sizeof *words; at++)
                words[i][at] = (char)(at < 24 ? 'm' : 'a' + random() % 26);
            if (round > 0 && i % 1000 == 777)
                words[i][round == 1 ? 26 : 3] = round == 2 ? 'M' : '_';
        }
        if (argc > 1 && round > 0)
            texts[N / 3] = NULL;
        qsort(texts, N, sizeof *texts, compare);
        for (size_t i = 0; i < N; i++)
            sum = sum * 31 + (texts[i] ? (unsigned long)(texts[i] - words[0]) : 1);
    }
    printf("%lx\n", sum);
}
