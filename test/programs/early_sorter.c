/* A library that sorts in its constructor, which runs before a preloaded library's own. */
#include <stdlib.h>

enum { N = 5000 };

static int numbers[N];
static size_t calls;

static int compare(const void *a, const void *b)
{
    calls++;
    return *(const int *)a - *(const int *)b;
}

__attribute__((constructor)) static void sort_early(void)
{
    if (!getenv("SORT_EARLY"))
        return;
    for (int i = 0; i < N; i++)
        numbers[i] = i * 2003 % N;
    qsort(numbers, N, sizeof *numbers, compare);
}

/* Only a guessed key needs so few calls, so this also tells whose qsort ran. */
int sorted_by_constructor(void)
{
    for (int i = 0; i < N; i++)
        if (numbers[i] != i)
            return 0;
    return calls < (size_t)3 * N;
}
