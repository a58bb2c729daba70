/* Promise 1 for comparators that define no order, and promise 4 for those that toss a coin. */
#include "base/options.h"
#include "harness.h"
#include "plan/table.h"
#include "sloppy.h"
#include "snqsort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define COMPARATOR(name, T, answer)                                                                \
    static int name(const void *a, const void *b)                                                  \
    {                                                                                              \
        const T x = *(const T *)a, y = *(const T *)b;                                              \
        return answer;                                                                             \
    }

COMPARATOR(three_way, double, (x > y) - (x < y))
COMPARATOR(truncating, double, (int)(x - y))
COMPARATOR(tolerant, double, fabs(x - y) < 0.001 ? 0 : x < y ? -1 : 1)
COMPARATOR(wrapping, int, (int)((unsigned)x - (unsigned)y))
COMPARATOR(narrowing, int64_t, (int)(x - y))
COMPARATOR(with_wildcard, int, x == -1 || y == -1 ? 0 : (x > y) - (x < y))
COMPARATOR(three_way_long, long double, (x > y) - (x < y))

#define ASSERT_UNCHANGED(compare, T, ...)                                                          \
    do {                                                                                           \
        T a[] = {__VA_ARGS__};                                                                     \
        snqsort(a, COUNT(a), sizeof *a, compare);                                                  \
        assert_memory_equal(a, ((T[]){__VA_ARGS__}), sizeof a);                                    \
    } while (0)

static void three_elements_stay_as_under_glibc(void **state)
{
    ASSERT_UNCHANGED(three_way, double, 2, NAN, 1);
    ASSERT_UNCHANGED(truncating, double, 1.2, 0.6, 0);
    ASSERT_UNCHANGED(tolerant, double, 0.0012, 0.0006, 0);
    ASSERT_UNCHANGED(wrapping, int, -2000000000, 0, 2000000000);
    ASSERT_UNCHANGED(narrowing, int64_t, 0, 2000000000, 4000000000);
    ASSERT_UNCHANGED(with_wildcard, int, 2, -1, 1);
}

/* As GNU datamash computes them. */
static void medians_among_nans_are_glibcs(void **state)
{
    long double few[] = {73, 98, 18, 33, 16, NAN, 9};
    static long double many[1000]; /* guessing reads the padding, which Valgrind wants defined */
    snqsort(few, COUNT(few), sizeof *few, three_way_long);
    assert_true(few[3] == 73);
    for (int i = 1; i <= 1000; i++)
        many[i - 1] = i % 20 ? (long double)(i * 37 % 101) : NAN;
    snqsort(many, COUNT(many), sizeof *many, three_way_long);
    assert_true((many[499] + many[500]) / 2 == 61);
}

/* Without a trace, about one sort in 10,000 contradicts a key only where verification does not ask.
 */
static bool relies_on_guesses(void)
{
    return keys_are_on() && !traces_are_on();
}

static void every_flaw_gives_glibcs_bytes(void **state)
{
    size_t sorts = 0;
    assert_in_range(count_sloppy_differences(100000, &rng, &sorts), 0, relies_on_guesses() ? 4 : 0);
    assert_true(sorts > 5000);
}

static void the_plain_model_gives_the_same_bytes(void **state)
{
    for (size_t i = 0; i < flaw_count() * LAYOUTS; i++) {
        const struct sloppy_case c = {
            i / LAYOUTS, 2 + random_below(700), i % LAYOUTS, SCATTERED, false,
            2,           next_random(&rng)};
        assert_true(gives_same_bytes(c, plain_merge_sort) && gives_same_bytes(c, reference_sort));
    }
}

/* Every answer is arbitrary, so any merge that is not glibc's shows. */
static int by_hash_of_pair(const void *a, const void *b, void *size)
{
    uint64_t x = 0, y = 0;
    memcpy(&x, a, *(size_t *)size < 8 ? *(size_t *)size : 8);
    memcpy(&y, b, *(size_t *)size < 8 ? *(size_t *)size : 8);
    return (int)(scramble(x + 3 * scramble(y)) % 3) - 1;
}

static void arbitrary_answers_give_glibcs_bytes(void **state)
{
    size_t sizes[] = {2, 4, 8, 12, 16, 33, 1500};
    for (size_t *size = sizes; size < sizes + COUNT(sizes); size++)
        for (size_t n = 2; n < 3000; n += 1 + n / 16) {
            char *ours = beside_guard_page(n * *size, n % 2);
            fill_random(ours, n * *size);
            char *theirs = copy_of(ours, n * *size);
            snqsort_r(ours, n, *size, by_hash_of_pair, size);
            reference_sort(theirs, n, *size, by_hash_of_pair, size);
            assert_true(memcmp(ours, theirs, n * *size) == 0);
            free(theirs);
        }
}

/* Each field but the key rises with the position, and so looks like a key that reverses. */
struct row {
    wchar_t key[2];
    int group, position;
};

#define KEY(slot) (((const struct row *)(slot))->key)

#define NEVER_NEGATIVE(name, answer)                                                               \
    static int name(const void *a, const void *b, void *unused)                                    \
    {                                                                                              \
        return answer;                                                                             \
    }                                                                                              \
    static int name##_behind(const void *a, const void *b, void *unused)                           \
    {                                                                                              \
        return name(*(void *const *)a, *(void *const *)b, NULL);                                   \
    }                                                                                              \
    static int name##_second(const void *a, const void *b, void *unused)                           \
    {                                                                                              \
        const struct row *p = a, *q = b;                                                           \
        return p->group != q->group ? p->group - q->group : name(a, b, NULL);                      \
    }

NEVER_NEGATIVE(unsigned_difference, (unsigned short)(*KEY(a) - *KEY(b)))
NEVER_NEGATIVE(exclusive_or, *KEY(a) ^ *KEY(b))
NEVER_NEGATIVE(differs, wcscmp(KEY(a), KEY(b)) != 0)
NEVER_NEGATIVE(is_equal, *KEY(a) == *KEY(b))

static void assert_like_libc(const void *input, size_t n, size_t size, compare_fn *compare)
{
    char *ours = copy_of(input, n * size), *theirs = copy_of(input, n * size);
    snqsort_r(ours, n, size, compare, NULL);
    reference_sort(theirs, n, size, compare, NULL);
    if (memcmp(ours, theirs, n * size) != 0)
        fail_msg("n = %zu, size %zu", n, size);
    free(ours);
    free(theirs);
}

static void answers_that_are_never_negative_reverse_nothing(void **state)
{
    enum { MAX_N = 3000 };
    static struct row rows[MAX_N], *pointers[MAX_N];
    static wchar_t bare[MAX_N][2];
#define FORMS(name) {name, name##_behind, name##_second}
    compare_fn *const forms[][3] = {FORMS(unsigned_difference), FORMS(exclusive_or), FORMS(differs),
                                    FORMS(is_equal)};
    for (size_t round = 0; round < 400; round++) {
        const size_t n = 32 + random_below(round % 8 < 4 ? 200 : MAX_N - 32);
        if (round % 3 == 0)
            snq_forget_plans();
        for (size_t i = 0; i < n; i++) {
            bare[i][0] = (wchar_t)(1 + random_below(4 * n));
            rows[i] = (struct row){{bare[i][0]}, (int)random_below(3), (int)i};
            pointers[i] = &rows[i];
        }
        compare_fn *const *compare = forms[round % COUNT(forms)];
        assert_like_libc(bare, n, sizeof *bare, compare[0]);
        assert_like_libc(rows, n, sizeof *rows, compare[0]);
        assert_like_libc(pointers, n, sizeof(struct row *), compare[1]);
        assert_like_libc(rows, n, sizeof *rows, compare[2]);
    }
}

static int narrowed_strcmp(const void *a, const void *b, void *unused)
{
    return (signed char)strcmp(a, b);
}

/* Neighbours in strcmp's order are never 128 apart, and few other texts are. */
static void a_narrowed_strcmp_is_no_key(void **state)
{
    static unsigned char texts[2000][8];
    if (relies_on_guesses())
        skip();
    for (size_t round = 0; round < 100; round++) {
        for (size_t i = 0; i < COUNT(texts); i++) {
            texts[i][0] = (unsigned char)('a' + random_below(20));
            texts[i][1] = (unsigned char)(40 + random_below(135));
        }
        assert_like_libc(texts, COUNT(texts), sizeof *texts, narrowed_strcmp);
    }
}

static int toss_coin(const void *a, const void *b, void *coin)
{
    return next_random(coin) % 2 ? 1 : -1;
}

static double mean_displacement(void (*sort)(void *, size_t, size_t, compare_fn *, void *), int n)
{
    static int a[10000];
    double total = 0;
    const int rounds = 100000 / n;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < n; i++)
            a[i] = i;
        sort(a, (size_t)n, sizeof *a, toss_coin, &rng);
        for (int i = 0; i < n; i++)
            total += abs(a[i] - i);
    }
    return total / rounds / n / n;
}

static void a_coin_shuffles_as_well_as_under_glibc(void **state)
{
    for (int n = 10; n <= 10000; n *= 10)
        assert_true(fabs(mean_displacement(snqsort_r, n) - mean_displacement(reference_sort, n)) <
                    0.01);
}

static size_t calls;

static int count_three_way(const void *a, const void *b, void *unused)
{
    calls++;
    return three_way(a, b);
}

static void one_nan_is_confined_to_its_branch(void **state)
{
    enum { N = 100000 };
    for (size_t size = 8; size <= 16; size += 8) {
        double *ours = beside_guard_page(N * size, true);
        for (size_t i = 0; i < N * size / 8; i++)
            ours[i] = (double)random_below(1000000000);
        ours[N / 3 * size / 8] = NAN;
        double *theirs = copy_of(ours, N * size);
        reference_sort(theirs, N, size, count_three_way, NULL);
        calls = 0;
        snqsort_r(ours, N, size, count_three_way, NULL);
        assert_true(memcmp(ours, theirs, N * size) == 0);
        assert_true(calls < (size_t)7 * N || !keys_are_on());
        free(theirs);
    }
}

RUN_TESTS(cmocka_unit_test(three_elements_stay_as_under_glibc),
          cmocka_unit_test(medians_among_nans_are_glibcs),
          cmocka_unit_test(every_flaw_gives_glibcs_bytes),
          cmocka_unit_test(the_plain_model_gives_the_same_bytes),
          cmocka_unit_test(arbitrary_answers_give_glibcs_bytes),
          cmocka_unit_test(answers_that_are_never_negative_reverse_nothing),
          cmocka_unit_test(a_narrowed_strcmp_is_no_key),
          cmocka_unit_test(a_coin_shuffles_as_well_as_under_glibc),
          cmocka_unit_test(one_nan_is_confined_to_its_branch))
