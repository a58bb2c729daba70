/* An ordinary program, built without snqsort, for the scripts beside it. argv[1] picks a scene. */
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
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

static int by_coin(const void *a, const void *b, void *state)
{
    return next(state) >> 31 ? 1 : -1;
}

/* Its first 29 sorts are of two elements, and so may come out alike. */
static void shuffle(void)
{
    for (size_t round = 0; round < 50; round++) {
        int numbers[100];
        for (int i = 0; i < 100; i++)
            numbers[i] = i;
        qsort_r(numbers, round < 29 ? 2 : 100, sizeof *numbers, by_coin, &(unsigned){round});
        printf("%d\n", numbers[1]);
    }
}

struct marked {
    unsigned key, marks;
};

int marking_duplicates(const void *a, const void *b)
{
    struct marked *x = (struct marked *)a, *y = (struct marked *)b;
    y->marks += x->key == y->key;
    return (x->key > y->key) - (x->key < y->key);
}

static void sort_marking(void)
{
    static struct marked items[N];
    unsigned state = 3;
    for (size_t i = 0; i < N; i++)
        items[i].key = next(&state) >> 24;
    qsort(items, N, sizeof *items, marking_duplicates);
}

static volatile unsigned calls;

static int counting_calls(const void *a, const void *b)
{
    calls++;
    return (*(const unsigned *)a > *(const unsigned *)b) -
           (*(const unsigned *)a < *(const unsigned *)b);
}

static void sort_counting_calls(void)
{
    static unsigned numbers[N];
    unsigned state = 4;
    for (size_t i = 0; i < N; i++)
        numbers[i] = next(&state);
    qsort(numbers, N, sizeof *numbers, counting_calls);
}

int sorting_inside(const void *a, const void *b)
{
    for (int i = 0; i < 20; i++)
        sort_readings(NULL);
    return 0;
}

/* The descriptors that the report holds get reused for a file of the program's own. */
static void reuse_descriptors(const char *path)
{
    const int file = open(path, O_WRONLY | O_CREAT, 0600);
    for (int number = STDERR_FILENO; number < 300; number++)
        dup2(file, number);
}

static void sort_before_libc_starts(int argc, char **argv, char **environment)
{
    if (argc > 1 && strcmp(argv[1], "preinit") == 0)
        sort_readings(NULL);
}

__attribute__((section(".preinit_array"),
               used)) static void (*const early)(int, char **, char **) = sort_before_libc_starts;

int sorted_by_constructor(void);

static int end_by(const char *scene, char **argv)
{
    if (strcmp(scene, "_exit") == 0)
        _exit(0);
    if (strcmp(scene, "exec") == 0)
        execlp("true", "true", (char *)NULL);
    if (strcmp(scene, "sigpipe") == 0)
        raise(SIGPIPE);
    if (strcmp(scene, "reuse") == 0)
        reuse_descriptors(argv[2]);
    if (strcmp(scene, "close") == 0) {
        close(STDERR_FILENO);
        return chdir("/");
    }
    return 0;
}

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
    } else if (strcmp(scene, "shuffle") == 0) {
        shuffle();
    } else if (strcmp(scene, "marks") == 0) {
        sort_marking();
    } else if (strcmp(scene, "counted") == 0) {
        sort_counting_calls();
    } else if (strcmp(scene, "nested") == 0) {
        qsort((int[]){1, 2}, 2, sizeof(int), sorting_inside);
    } else if (strcmp(scene, "constructor") == 0) {
        return !sorted_by_constructor();
    } else {
        sort_readings(argv);
        sort_numbers(0);
    }
    return end_by(scene, argv);
}
