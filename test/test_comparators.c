/* Promises 2 to 5 and 9 of docs/contract.md: what comparators see, and what they may do. */
#include "arrays.h"
#include "plan/table.h"
#include "snqsort.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const size_t sizes[] = {4, 8, 12, 16, 40};
static const size_t lengths[] = {2, 3, 4, 7, 16, 100, 1000, 5000};

/* A model whose comparator also looks at the whole array, or gives way to other answers. */
struct spy {
    struct model model;
    const char *input;
    size_t calls, honest_calls;
    uint64_t answers;
    int constant;
    jmp_buf escape;
};

static int demand_unmoved(const void *a, const void *b, void *arg)
{
    struct spy *spy = arg;
    const size_t offset = random_below(spy->model.n) * spy->model.size;
    assert_true(memcmp(spy->model.base + offset, spy->input + offset, spy->model.size) == 0);
    return model_compare(a, b, &spy->model);
}

/* The model checks the arguments of every call, here and in the differential tests. */
static void promise_2_large_elements_stay_put(void **state)
{
    for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        struct spy spy = {.model = one_key(33, I32, 3)};
        spy.model.n = 5000;
        char *base = make_array(&spy.model, spy.model.n, pattern);
        char *input = copy_of(base, spy.model.n * spy.model.size);
        spy.model.base = base;
        spy.input = input;
        snqsort_r(base, spy.model.n, spy.model.size, demand_unmoved, &spy);
        assert_int_equal(spy.model.bad_arguments, 0);
        free(input);
    }
}

static int escape_in_time(const void *a, const void *b, void *arg)
{
    struct spy *spy = arg;
    if (spy->calls++ == spy->honest_calls)
        longjmp(spy->escape, 1);
    return model_compare(a, b, &spy->model);
}

static bool escapes(struct spy *spy, char *base, size_t n)
{
    if (setjmp(spy->escape))
        return true;
    snqsort_r(base, n, spy->model.size, escape_in_time, spy);
    return false;
}

static void promise_3_longjmp_leaves_a_permutation(void **state)
{
    for (size_t round = 0; round < 4 * COUNT(sizes); round++) {
        struct spy spy = {.model = one_key(sizes[round / 4], I32, 0)};
        const size_t n = round % 4 ? 4500 : 60;
        spy.model.keys[0].twist = round % 4 == 1 ? PLAIN : SCRAMBLED;
        for (bool escaped = true; escaped; spy.honest_calls += 1 + spy.honest_calls / 2) {
            char *base = make_array(&spy.model, n, round % 4 == 3 ? TWENTY_VALUES : RANDOM);
            char *input = copy_of(base, n * spy.model.size);
            spy.calls = 0;
            heap.last_block = NULL;
            heap.refuse_from = random_below(4) == 0;
            escaped = escapes(&spy, base, n);
            heap.refuse_from = 0;
            if (escaped) /* longjmp leaks the scratch, as it does in glibc */
                free(heap.last_block);
            assert_same_elements(base, input, n, spy.model.size);
            free(input);
        }
    }
}

static int turn_dishonest(const void *a, const void *b, void *arg)
{
    struct spy *spy = arg;
    const int honest = model_compare(a, b, &spy->model);
    if (spy->calls++ < spy->honest_calls)
        return honest;
    return spy->answers ? (int)(next_random(&spy->answers) % 3) - 1 : spy->constant;
}

static int subtract(const void *a, const void *b, void *arg)
{
    unsigned x, y;
    memcpy(&x, a, sizeof x);
    memcpy(&y, b, sizeof y);
    model_compare(a, b, &((struct spy *)arg)->model);
    return (int)(x - y);
}

static int compare_floats_naively(const void *a, const void *b, void *arg)
{
    float x, y;
    memcpy(&x, a, sizeof x);
    memcpy(&y, b, sizeof y);
    model_compare(a, b, &((struct spy *)arg)->model);
    return (x > y) - (x < y);
}

/* Sorts twice, as two runs of a program would. */
static void assert_safe(struct spy spy, int (*compare)(const void *, const void *, void *),
                        char *base, size_t n)
{
    const size_t bytes = n * spy.model.size;
    char *input = copy_of(base, bytes), *first_result = copy_of(base, bytes);
    const bool without_memory = random_below(4) == 0;
    spy.model.base = base;
    spy.model.n = n;
    for (int run = 0; run < 2; run++) {
        struct spy trial = spy;
        memcpy(first_result, base, bytes);
        memcpy(base, input, bytes);
        snq_forget_plans();
        heap.refuse_from = without_memory;
        snqsort_r(base, n, spy.model.size, compare, &trial);
        heap.refuse_from = 0;
        assert_int_equal(trial.model.bad_arguments, 0);
        assert_true((double)trial.model.calls <= 3 * (double)n * log2((double)n));
    }
    assert_true(memcmp(base, first_result, bytes) == 0);
    assert_same_elements(base, input, n, spy.model.size);
    free(input);
    free(first_result);
}

static void promise_4_random_and_constant_answers_are_safe(void **state)
{
    for (size_t i = 0; i < COUNT(sizes) * COUNT(lengths); i++)
        for (int round = 0; round < 8; round++) {
            const size_t n = lengths[i % COUNT(lengths)];
            struct spy spy = {.model = one_key(sizes[i / COUNT(lengths)], I32, 0)};
            spy.constant = round % 3 - 1;
            spy.answers = round < 4 ? 0 : next_random(&rng);
            spy.honest_calls = round < 3 || round == 4 ? 0 : random_below(3 * n);
            assert_safe(spy, turn_dishonest, make_array(&spy.model, n, round % 2 ? ZIPF : RANDOM),
                        n);
        }
}

static void promise_4_overflow_and_nan_are_safe(void **state)
{
    for (size_t i = 0; i < COUNT(sizes) * COUNT(lengths); i++) {
        const size_t n = lengths[i % COUNT(lengths)], size = sizes[i / COUNT(lengths)];
        struct spy ints = {.model = one_key(size, I32, 0)},
                   floats = {.model = one_key(size, F32, 0)};
        char *base = make_array(&ints.model, n, RANDOM);
        assert_safe(ints, subtract, base, n);
        for (size_t j = 0; j < n; j++)
            store_key(base + j * size, ints.model.keys[0],
                      (int[]){INT_MIN, 0, INT_MAX}[random_below(3)]);
        assert_safe(ints, subtract, base, n);
        base = make_array(&floats.model, n, RANDOM);
        for (size_t j = 0; j <= n / 50; j++)
            memcpy(base + random_below(n) * size, &(float){NAN}, sizeof(float));
        assert_safe(floats, compare_floats_naively, base, n);
    }
}

/* After McIlroy, "A Killer Adversary for Quicksort": keys get their values as late as possible. */
enum { VICTIMS = 20000, UNDECIDED = INT_MAX };
static struct {
    int values[VICTIMS], decided, likely_pivot;
    size_t calls;
} adversary;

static int decide_late(const void *a, const void *b)
{
    const int i = *(const int *)a, j = *(const int *)b;
    int *x = &adversary.values[i], *y = &adversary.values[j];
    adversary.calls++;
    if (*x == UNDECIDED && *y == UNDECIDED)
        *(i == adversary.likely_pivot ? x : y) = adversary.decided++;
    if (*x == UNDECIDED || *y == UNDECIDED)
        adversary.likely_pivot = *x == UNDECIDED ? i : j;
    return (*x > *y) - (*x < *y);
}

static void promise_4_an_adversary_gets_n_log_n_calls(void **state)
{
    static int items[VICTIMS];
    /* Left to itself it makes one run. Keys fixed early break that up, and invite partitions. */
    for (size_t fixed = 0; fixed < 10; fixed += 3) {
        adversary.decided = 3;
        adversary.calls = 0;
        for (int i = 0; i < VICTIMS; i++) {
            items[i] = i;
            adversary.values[i] = random_below(10) < fixed ? (int)random_below(3) : UNDECIDED;
        }
        snqsort(items, VICTIMS, sizeof *items, decide_late);
        assert_true((double)adversary.calls < 2 * VICTIMS * log2(VICTIMS));
        for (size_t i = 1; i < VICTIMS; i++)
            assert_true(adversary.values[items[i - 1]] <= adversary.values[items[i]]);
    }
}

static _Thread_local size_t ties_seen;

static int count_ties(const void *a, const void *b, void *model)
{
    const int order = model_compare(a, b, model);
    ties_seen += order == 0;
    return order;
}

static void promise_5_a_single_tie_is_seen_on_this_thread(void **state)
{
    for (size_t i = 0; i < 3 * COUNT(sizes) * COUNT(lengths); i++) {
        const size_t n = lengths[i % COUNT(lengths)], size = sizes[i / 3 / COUNT(lengths)];
        struct model model = one_key(size, I32, 0);
        char *base = make_array(&model, n, RANDOM);
        const size_t original = random_below(n), twin = (original + 1 + random_below(n - 1)) % n;
        memcpy(base + twin * size, base + original * size, size);
        ties_seen = 0;
        snqsort_r(base, n, size, count_ties, &model);
        assert_true(ties_seen > 0);
    }
}

static int never_called(const void *a, const void *b)
{
    fail();
    return 0;
}

static void promise_9_trivial_calls_return_at_once(void **state)
{
    char *inaccessible = beside_guard_page(0, true);
    snqsort(NULL, 0, 4, never_called);
    snqsort(NULL, 1, 4, never_called);
    snqsort_r(NULL, 0, 0, NULL, NULL);
    snqsort(inaccessible, 1, 100, never_called);
    snqsort(inaccessible, SIZE_MAX, 0, never_called);
}

RUN_TESTS(cmocka_unit_test(promise_2_large_elements_stay_put),
          cmocka_unit_test(promise_3_longjmp_leaves_a_permutation),
          cmocka_unit_test(promise_4_random_and_constant_answers_are_safe),
          cmocka_unit_test(promise_4_overflow_and_nan_are_safe),
          cmocka_unit_test(promise_4_an_adversary_gets_n_log_n_calls),
          cmocka_unit_test(promise_5_a_single_tie_is_seen_on_this_thread),
          cmocka_unit_test(promise_9_trivial_calls_return_at_once))
