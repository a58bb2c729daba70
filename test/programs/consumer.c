/* Uses the installed interface, from C99 or C++, and says through its status whether that works. */
#include <snqsort.h>

#include <stdio.h>
#include <stdlib.h>

enum { N = 10000 };

static size_t calls;

static int compare(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    calls++;
    return (x > y) - (x < y);
}

int main(void)
{
    static double by_qsort[N], typed[N];
    for (int i = 0; i < N; i++)
        by_qsort[i] = typed[i] = i * 2003 % N;
    qsort(by_qsort, N, sizeof(double), compare);
    snqsort_double(typed, N);
    for (int i = 0; i < N; i++)
        if (by_qsort[i] != i || typed[i] != i)
            return 1;
    printf("snqsort %s on %s\n", snqsort_version(), snqsort_isa());
    return calls < (size_t)3 * N ? 0 : 2; /* libc's qsort needs far more */
}
