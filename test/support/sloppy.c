#include "sloppy.h"

#include "patterns.h"
#include "plan/table.h"
#include "snqsort.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NONE 0

/* X(name, type, scale at which the flaw shows, the odd value or NONE, the answer for x and y) */
#define EACH_FLAW(X)                                                                               \
    X(nan_ties, double, 1, NAN, (x > y) - (x < y))                                                 \
    X(nan_greater, double, 1, NAN, x < y ? -1 : 1)                                                 \
    X(nan_less, float, 1, NAN, x > y ? 1 : -1)                                                     \
    X(nan_boolean, double, 1, NAN, x > y)                                                          \
    X(truncated, double, 1, NONE, (int)(x - y))                                                    \
    X(truncated_descending, float, 0.01, NONE, (int)(100 * (y - x)))                               \
    X(tolerance, double, 0.001, NONE, fabs(x - y) < 0.001 ? 0 : x < y ? -1 : 1)                    \
    X(boolean_tolerance, double, 0.001, NONE, x > y + 0.001)                                       \
    X(integer_tolerance, int32_t, 5, NONE, x > y + 5 ? 1 : y > x + 5 ? -1 : 0)                     \
    X(shifted, int64_t, 16, NONE, (int)((x - y) / 16))                                             \
    X(wrapping, int32_t, -2147483648.0, NONE, (int)((uint32_t)x - (uint32_t)y))                    \
    X(narrowed, int64_t, -2147483648.0, NONE, (int)(x - y))                                        \
    X(narrowed_to_short, int32_t, -32768, NONE, (short)(x - y))                                    \
    X(wildcard, int32_t, 4, -1, x == -1 || y == -1 ? 0 : (x > y) - (x < y))                        \
    X(always_greater, int32_t, 4, -2000000000,                                                     \
      x == -2000000000 || y == -2000000000 ? 1 : (x > y) - (x < y))

struct second_key {
    int32_t group, unused;
    char key[8];
};

/* NOLINTBEGIN(bugprone-macro-parentheses): T is a type */
#define DEFINE_FLAW(name, T, scale, odd, answer)                                                   \
    static inline int name(const void *a, const void *b)                                           \
    {                                                                                              \
        T x, y;                                                                                    \
        memcpy(&x, a, sizeof x);                                                                   \
        memcpy(&y, b, sizeof y);                                                                   \
        return answer;                                                                             \
    }                                                                                              \
    static void name##_store(void *at, double value)                                               \
    {                                                                                              \
        const T x = (T)0.5 != 0 ? (T)value : (T)(int64_t)value;                                    \
        memcpy(at, &x, sizeof x);                                                                  \
    }                                                                                              \
    static int name##_inside(const void *a, const void *b, void *arg)                              \
    {                                                                                              \
        return name(a, b);                                                                         \
    }                                                                                              \
    static int name##_pointer(const void *a, const void *b, void *arg)                             \
    {                                                                                              \
        return name(*(void *const *)a, *(void *const *)b);                                         \
    }                                                                                              \
    static int name##_index(const void *a, const void *b, void *table)                             \
    {                                                                                              \
        return name((uint64_t *)table + *(const uint32_t *)a,                                      \
                    (uint64_t *)table + *(const uint32_t *)b);                                     \
    }                                                                                              \
    static int name##_second(const void *a, const void *b, void *arg)                              \
    {                                                                                              \
        const struct second_key *p = a, *q = b;                                                    \
        return p->group != q->group ? (p->group < q->group ? -1 : 1) : name(p->key, q->key);       \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
EACH_FLAW(DEFINE_FLAW)

static const struct flaw {
    const char *name;
    size_t size;
    double scale; /* negative if the flaw shows between distant values, rather than close ones */
    double odd;
    void (*store)(void *, double);
    compare_fn *compare[LAYOUTS];
} flaws[] = {
#define FLAW_ENTRY(name, T, scale, odd, answer)                                                    \
    {#name,                                                                                        \
     sizeof(T),                                                                                    \
     scale,                                                                                        \
     odd,                                                                                          \
     name##_store,                                                                                 \
     {name##_inside, name##_inside, name##_inside, name##_pointer, name##_index, name##_second}},
    EACH_FLAW(FLAW_ENTRY)};

size_t flaw_count(void)
{
    return sizeof flaws / sizeof *flaws;
}

bool keys_may_miss(struct sloppy_case c)
{
    return c.layout == SECOND_KEY || (flaws[c.flaw].scale > 0 && c.shape != SCATTERED);
}

static double uniform(uint64_t *state)
{
    return (double)(next_random(state) >> 11) / (double)(UINT64_C(1) << 53);
}

/* Between 0 and about 1. */
static double position(struct sloppy_case *c, size_t i, double previous)
{
    const double along = (double)i / (double)c->n, noise = uniform(&c->seed);
    switch (c->shape) {
    case WALK:
        return previous + (noise - 0.5) / sqrt((double)c->n);
    case WAVE:
        return 0.5 + sin(along * 17) / 2;
    case RISING:
        return along + noise / (double)c->n;
    case FALLING:
        return 1 - along - noise / (double)c->n;
    case NEARLY_RISING:
        return noise < 0.03 ? uniform(&c->seed) : along;
    default:
        return noise;
    }
}

static void make_keys(struct sloppy_case c, uint64_t *keys)
{
    static const double close[] = {0.001, 0.03, 0.3, 1, 2, 10, 100, 1000};
    static const double distant[] = {0.9, 1.05, 1.3, 1.9, 2.5, 4, 30, 1000};
    const struct flaw *flaw = &flaws[c.flaw];
    const double span = flaw->scale < 0 ? -flaw->scale * distant[c.spacing]
                                        : flaw->scale * close[c.spacing] * (double)c.n;
    double at = 0.5;
    for (size_t i = 0; i < c.n; i++) {
        at = position(&c, i, at);
        const double tidy = (double)(i * 7919 % c.n) * (flaw->scale < 0 ? 1 : 4 * flaw->scale);
        flaw->store(&keys[i], c.tidy ? tidy + fabs(flaw->scale) / 4 : (at - 0.5) * span);
    }
    const size_t odd_ones = flaw->odd == NONE || c.tidy ? 0 : 1 + c.spacing % 3 * c.n / 20;
    for (size_t i = 0; i < odd_ones; i++)
        flaw->store(&keys[next_random(&c.seed) % c.n], flaw->odd);
}

static void make_element(struct sloppy_case *c, char *element, uint64_t *keys, uint32_t i)
{
    const uint64_t *key = &keys[i];
    if (c->layout == POINTER) {
        memcpy(element, &key, sizeof key);
    } else if (c->layout == INDEX) {
        memcpy(element, &i, sizeof i);
    } else if (c->layout == SECOND_KEY) {
        const size_t group_size = (size_t[]){3, 12, 40, 3000}[c->spacing % 4];
        struct second_key record = {(int32_t)(next_random(&c->seed) % (1 + c->n / group_size))};
        memcpy(record.key, key, sizeof record.key);
        memcpy(element, &record, sizeof record);
    } else {
        memcpy(element, key, flaws[c->flaw].size);
        if (c->layout != BARE)
            memcpy(element + 12, &i, sizeof i);
    }
}

bool gives_same_bytes(struct sloppy_case c,
                      void (*reference)(void *, size_t, size_t, compare_fn *, void *))
{
    const struct flaw *flaw = &flaws[c.flaw];
    const size_t size = (size_t[]){flaw->size, 16, 40, sizeof(void *), 4, 16}[c.layout];
    /* A guess may take the bits of a pointer for its key, so those must be the same in every run.
     */
    enum { ALIGNMENT = 1 << 20 };
    static uint64_t *keys;
    if (!keys && !(keys = aligned_alloc(ALIGNMENT, ALIGNMENT)))
        abort();
    memset(keys, 0, c.n * sizeof *keys);
    char *ours = calloc(c.n, size), *theirs = calloc(c.n, size);
    make_keys(c, keys);
    struct sloppy_case drawing = c;
    for (uint32_t i = 0; i < c.n; i++)
        make_element(&drawing, ours + i * size, keys, i);
    memcpy(theirs, ours, c.n * size);
    snqsort_r(ours, c.n, size, flaw->compare[c.layout], keys);
    reference(theirs, c.n, size, flaw->compare[c.layout], keys);
    const bool same = memcmp(ours, theirs, c.n * size) == 0;
    if (!same)
        printf("differs: %s, layout %d, shape %d, n %zu, spacing %u, tidy %d, seed %" PRIu64 "\n",
               flaw->name, c.layout, c.shape, c.n, c.spacing, c.tidy, c.seed);
    free(ours);
    free(theirs);
    return same;
}

static size_t try_with_and_without_entry(struct sloppy_case c)
{
    snq_forget_plans();
    size_t differences = !gives_same_bytes(c, reference_sort);
    if (c.n >= 4096) /* longer sorts use no remembered plan */
        return differences;
    struct sloppy_case lesson = c;
    lesson.tidy = true;
    lesson.shape = SCATTERED;
    lesson.n = 1300;
    snq_forget_plans();
    differences += !gives_same_bytes(lesson, reference_sort);
    return differences + !gives_same_bytes(c, reference_sort);
}

size_t count_sloppy_differences(size_t longest, uint64_t *rng, size_t *sorts)
{
    size_t differences = 0;
    for (size_t i = 0; i < flaw_count() * LAYOUTS * SHAPES; i++) {
        /* The longest sorts take turns, to keep the test quick. */
        const size_t limit = next_random(rng) % 32 == 0 ? longest : longest / 16;
        for (size_t n = 2 + i % 7; n <= 4 * limit; n += 1 + next_random(rng) % (6 * n)) {
            const struct sloppy_case c = {i / LAYOUTS / SHAPES,
                                          n < limit ? n : limit,
                                          i / SHAPES % LAYOUTS,
                                          i % SHAPES,
                                          false,
                                          next_random(rng) % 8,
                                          next_random(rng)};
            differences += try_with_and_without_entry(c);
            *sorts += 1 + (c.n < 4096);
            if (n >= limit)
                break;
        }
    }
    return differences;
}
