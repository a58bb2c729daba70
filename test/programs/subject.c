/* An ordinary program, built without snqsort, for test_preload.py. argv[1] picks a scene. */
#include <dlfcn.h>
#include <pthread.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 10000 };

struct reading {
    const char *unit;
    char padding[24 - sizeof(char *)];
    double value;
};

int by_value(const void *a, const void *b)
{
    const double x = ((const struct reading *)a)->value, y = ((const struct reading *)b)->value;
    return (x > y) - (x < y);
}

int by_overflowing_difference(const void *a, const void *b)
{
    return (int)(*(const unsigned *)a - *(const unsigned *)b);
}

static int by_key_in_table(const void *a, const void *b, void *table)
{
    const unsigned *keys = table;
    return keys[*(const unsigned *)a] > keys[*(const unsigned *)b];
}

static unsigned next(unsigned *state)
{
    return *state = *state * 1664525 + 1013904223;
}

static void *sort_readings(void *print)
{
    struct reading *readings = malloc(N * sizeof *readings); /* the other bytes stay unset */
    unsigned state = 1;
    for (size_t i = 0; i < N; i++)
        readings[i].value = next(&state) / 7.0;
    qsort(readings, N, sizeof *readings, by_value);
    if (print)
        printf("%.0f %.0f\n", readings[0].value, readings[N / 2].value);
    free(readings);
    return NULL;
}

static void sort_numbers(int overflow)
{
    static unsigned keys[N], numbers[N];
    unsigned state = 2, digest = 0;
    for (unsigned i = 0; i < N; i++) {
        keys[i] = next(&state) >> 24;
        numbers[i] = overflow ? state : i;
    }
    if (overflow)
        qsort(numbers, N, sizeof *numbers, by_overflowing_difference);
    else
        qsort_r(numbers, N, sizeof *numbers, by_key_in_table, keys);
    for (size_t i = 0; i < N; i++)
        digest = digest * 31 + numbers[i];
    printf("%u\n", digest);
}

static void print_provider(const char *symbol)
{
    Dl_info info;
    if (dladdr(dlsym(RTLD_DEFAULT, symbol), &info))
        puts(info.dli_fname);
}

static void sort_in_threads(void)
{
    pthread_t threads[8];
    for (size_t i = 0; i < 8; i++)
        pthread_create(&threads[i], NULL, sort_readings, NULL);
    for (size_t i = 0; i < 8; i++)
        pthread_join(threads[i], NULL);
}

static void sort_around_fork(void)
{
    sort_readings(NULL);
    if (fork() == 0) {
        sort_readings(NULL);
        sort_readings(NULL);
    }
    wait(NULL);
}

int sorted_by_constructor(void);

int main(int argc, char **argv)
{
    const char *scene = argc > 1 ? argv[1] : "";
    if (strcmp(scene, "providers") == 0) {
        print_provider("qsort");
        print_provider("qsort_r");
    } else if (strcmp(scene, "threads") == 0) {
        sort_in_threads();
    } else if (strcmp(scene, "fork") == 0) {
        sort_around_fork();
    } else if (strcmp(scene, "overflow") == 0) {
        sort_numbers(1);
    } else if (strcmp(scene, "constructor") == 0) {
        return !sorted_by_constructor();
    } else {
        sort_readings(argv);
        sort_numbers(0);
    }
    if (strcmp(scene, "close") == 0) {
        close(STDERR_FILENO);
        return chdir("/");
    }
    return 0;
}
