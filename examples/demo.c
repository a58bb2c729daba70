/* An ordinary qsort program, for ./dev run. It prints a digest, and its time on standard error. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { N = 2000000 };

struct sale {
    long customer;
    double amount;
};

static int by_amount(const void *a, const void *b)
{
    const struct sale *x = a, *y = b;
    if (x->amount < y->amount)
        return -1;
    return x->amount > y->amount;
}

int main(void)
{
    static struct sale sales[N];
    unsigned long long state = 1, digest = 0;
    for (long i = 0; i < N; i++) {
        state = state * 6364136223846793005ULL + 1;
        sales[i] = (struct sale){i, (double)(state >> 40) / 100};
    }
    const clock_t began = clock();
    qsort(sales, N, sizeof *sales, by_amount);
    fprintf(stderr, "%.0f ms\n", 1000.0 * (double)(clock() - began) / CLOCKS_PER_SEC);
    for (long i = 0; i < N; i++)
        digest = digest * 31 + (unsigned long long)sales[i].customer;
    printf("%llx\n", digest);
    return 0;
}
