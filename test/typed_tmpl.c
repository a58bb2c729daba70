/* The typed family against a plain reference, compiled once for each TYPE and NAME. */
#include "base/common.h"
#include "harness.h"
#include "snqsort.h"

#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

typedef TYPE T;
#define SORT SNQ_PASTE(snqsort_, NAME)
#define DESC SNQ_PASTE(snqsort_desc_, NAME)
#define SELECT SNQ_PASTE(snqsort_select_, NAME)
#define PARTIAL SNQ_PASTE(snqsort_partial_, NAME)
#define ARGSORT SNQ_PASTE(snqsort_argsort_, NAME)
#define PAIRS SNQ_PASTE(snqsort_pairs_, NAME)
#define RANKS SNQ_PASTE(snqsort_ranks_, NAME)
#define PARALLEL SNQ_PASTE(snqsort_parallel_, NAME)
#define BY SNQ_PASTE(snqsort_by_, NAME)

enum {
    EXTREMES = PATTERN_COUNT,
    ANY_BITS,
    TWO_EXTREMES,
    CLUSTERED,
    NESTED,
    AT_A_SPAN,
    INPUT_KINDS
};

static bool is_nan(const T *x)
{
    return isnan((double)*x);
}

static int ascending(const void *a, const void *b)
{
    T x, y;
    memcpy(&x, a, sizeof x);
    memcpy(&y, b, sizeof y);
    if (is_nan(&x) || is_nan(&y))
        return is_nan(&x) - is_nan(&y);
    return x == y ? !!signbit((double)y) - !!signbit((double)x) : (x > y) - (x < y);
}

static int descending(const void *a, const void *b)
{
    return is_nan(a) || is_nan(b) ? ascending(a, b) : ascending(b, a);
}

/* As floats: zeros, denormals, the largest numbers, infinities and the NaNs beside them. */
static uint64_t extreme_bits(uint64_t choice)
{
    const uint64_t sign = UINT64_C(1) << (8 * sizeof(T) - 1);
    const uint64_t infinity = sizeof(T) == 4 ? 0x7f800000 : UINT64_C(0x7ff) << 52;
    const uint64_t magnitudes[] = {0, 1, infinity - 1, infinity, infinity + 1, sign - 2, sign - 1};
    return magnitudes[choice / 2 % COUNT(magnitudes)] | (choice % 2 ? sign : 0);
}

static T *make_input(size_t n, int kind)
{
    T *a = beside_guard_page(n * sizeof(T), random_below(2));
    const uint64_t two[] = {next_random(&rng), next_random(&rng)};
    const uint64_t span = (UINT64_C(1) << 32) - 1 + random_below(3);
    for (size_t i = 0; i < n; i++) {
        uint64_t bits = next_random(&rng);
        if (kind == EXTREMES || kind == TWO_EXTREMES)
            bits = extreme_bits(kind == EXTREMES ? bits : two[bits % 2]);
        if (kind == CLUSTERED) /* keys that differ only in bits for which a prefix has no room */
            bits = two[bits % 2] + (bits >> 55);
        if (kind == NESTED) /* clusters within clusters */
            bits &= UINT64_C(0x8000002000008007);
        if (kind == AT_A_SPAN) /* a third of the keys lie at each end */
            bits = two[0] + (bits % 3 ? bits % 3 / 2 * span : bits / 3 % span);
        memcpy(&a[i], &bits, sizeof(T));
        if (kind < PATTERN_COUNT)
            a[i] = (T)pattern_key((enum pattern)kind, i, n, &rng);
    }
    return a;
}

static void assert_ranks(const T *a, const T *sorted, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++)
        if (ascending(&a[i], &sorted[i]) != 0)
            fail_msg("position %zu is wrong", i);
}

typedef void check_fn(T *a, const T *input, const T *sorted, size_t n);

static void check_on_input(check_fn *check, size_t n, int kind)
{
    T *a = make_input(n, kind), *input = copy_of(a, n * sizeof(T));
    T *sorted = copy_of(a, n * sizeof(T));
    qsort(sorted, n, sizeof(T), ascending);
    check(a, input, sorted, n);
    assert_same_elements(a, input, n, sizeof(T));
    free(input);
    free(sorted);
}

/* Calls `check` for every n to 600, and for longer arrays of every kind. */
static void for_each_input(check_fn *check)
{
    for (size_t round = 0; round < 2 * 601 + 3 * INPUT_KINDS; round++) {
        size_t n = round / 2;
        int kind = round % 2 ? ANY_BITS : (int)random_below(INPUT_KINDS);
        if (n > 600) {
            n = (round % 3 == 0 ? 20000 : round % 3 == 1 ? 3000 : 300) + random_below(100);
            kind = (int)(round / 3 % INPUT_KINDS);
        }
        check_on_input(check, n, kind);
    }
}

static void check_sorts(T *a, const T *input, const T *sorted, size_t n)
{
    const size_t requests = heap.requests;
    SORT(a, n);
    assert_ranks(a, sorted, 0, n);
    for (int presorted = 1; presorted >= 0; presorted--) {
        if (!presorted)
            memcpy(a, input, n * sizeof(T));
        DESC(a, n);
        for (size_t i = 1; i < n; i++)
            assert_true(descending(&a[i - 1], &a[i]) <= 0);
    }
    assert_int_equal(heap.requests, requests);
}

static void check_select_and_partial(T *a, const T *input, const T *sorted, size_t n)
{
    const size_t ranks[] = {0, n / 1000, random_below(n + 1), n - !!n, n};
    for (const size_t *k = ranks; k < ranks + COUNT(ranks); k++) {
        memcpy(a, input, n * sizeof(T));
        assert_int_equal(SELECT(a, n, *k), *k < n ? 0 : EINVAL);
        for (size_t i = 0; i < n && *k < n; i++) {
            int order = ascending(&a[i], &sorted[*k]);
            assert_true(i < *k ? order <= 0 : i > *k ? order >= 0 : order == 0);
        }
        if (*k == ranks[1])
            assert_same_elements(a, input, n, sizeof(T));
        memcpy(a, input, n * sizeof(T));
        assert_int_equal(PARTIAL(a, n, *k), 0);
        assert_ranks(a, sorted, 0, *k);
    }
}

static void check_argsort(T *a, const T *input, const T *sorted, size_t n)
{
    size_t *index = calloc(n + !n, sizeof *index);
    assert_int_equal(ARGSORT(a, n, index), 0);
    assert_true(memcmp(a, input, n * sizeof(T)) == 0);
    for (size_t i = 0; i < n; i++) {
        assert_true(index[i] < n && ascending(&a[index[i]], &sorted[i]) == 0);
        assert_true(i == 0 || ascending(&sorted[i - 1], &sorted[i]) || index[i - 1] < index[i]);
    }
    free(index);
}

static int ascending_at(const void *a, const void *b, void *offset)
{
    return ascending((const char *)a + *(size_t *)offset, (const char *)b + *(size_t *)offset);
}

static void check_by(T *a, const T *input, const T *sorted, size_t n)
{
    const size_t sizes[] = {sizeof(T), sizeof(T) + 1, 8, 16, 40, 200};
    size_t size = sizes[random_below(COUNT(sizes))], offset = random_below(size - sizeof(T) + 1);
    char *block = calloc(n * size + 1, 1), *records = block + 1;
    fill_random(records, n * size);
    for (size_t i = 0; i < n; i++)
        memcpy(records + i * size + offset, &input[i], sizeof(T));
    char *expected = copy_of(records, n * size);
    qsort_r(expected, n, size, ascending_at, &offset);
    heap.refuse_from = n % 3 ? 0 : 8 * n + size + 1; /* room for the least that it needs */
    assert_int_equal(BY(records, n, size, offset), 0);
    heap.refuse_from = 0;
    assert_true(memcmp(records, expected, n * size) == 0);
    free(block);
    free(expected);
}

static void check_pairs(T *a, const T *input, const T *sorted, size_t n)
{
    const size_t size = (size_t[]){0, 1, 4, 8, 12, 200}[random_below(6)];
    size_t *index = calloc(n + 1, sizeof *index);
    char *values = calloc(n * size + 1, 1);
    fill_random(values, n * size);
    char *before = copy_of(values, n * size);
    assert_int_equal(ARGSORT(a, n, index) | PAIRS(a, n, size ? values : NULL, size), 0);
    for (size_t i = 0; i < n; i++)
        assert_true(memcmp((char *)&a[i], (const char *)&input[index[i]], sizeof(T)) == 0 &&
                    memcmp(values + i * size, before + index[i] * size, size) == 0);
    free(index);
    free(values);
    free(before);
}

static void check_ranks(T *a, const T *input, const T *sorted, size_t n)
{
    size_t ranks[100];
    const size_t count = n ? random_below(random_below(4) ? 8 : COUNT(ranks)) : 0;
    for (size_t i = 0; i < count; i++)
        ranks[i] = i % 3 == 2 ? (ranks[i - 1] + random_below(2)) % n : random_below(n);
    assert_int_equal(RANKS(a, n, ranks, count), 0);
    for (size_t i = 0; i < count; i++)
        assert_ranks(a, sorted, ranks[i], ranks[i] + 1);
    for (size_t i = 0; i < n && count; i++) {
        const int order = ascending(&a[i], &sorted[ranks[0]]);
        assert_true(i < ranks[0] ? order <= 0 : order >= 0);
    }
}

static void moves_values_with_their_keys(void **state)
{
    for_each_input(check_pairs);
}

static void selects_several_ranks(void **state)
{
    for_each_input(check_ranks);
}

static void sorts_in_parallel_on_as_many_threads_as_start(void **state)
{
    const int kinds[] = {ANY_BITS, RANDOM, TWO_EXTREMES, ALL_EQUAL, REVERSED, ZIPF};
    const unsigned threads[] = {2, 7, 3, 4, 1000, 0};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        const size_t n = 400000 + random_below(100000);
        T *a = make_input(n, kinds[i]), *sorted = copy_of(a, n * sizeof(T));
        SORT(sorted, n);
        thread_starts.count = 0;
        thread_starts.allowed = i == 1 ? 3 : SIZE_MAX;
        PARALLEL(a, n, threads[i]);
        assert_true(memcmp((char *)a, (char *)sorted, n * sizeof(T)) == 0);
        assert_true(thread_starts.count > 0 || threads[i] == 0);
        thread_starts.count = 0;
        PARALLEL(a, n, 1);
        assert_int_equal(thread_starts.count, 0);
        free(sorted);
    }
    PARALLEL(NULL, 0, 0);
}

/* The pivot is 1, and one 2 lies before the split. */
static void threads_exchange_a_single_misplaced_pair(void **state)
{
    enum { HALF = 100000 };
    static T a[2 * HALF];
    for (size_t i = 0; i < COUNT(a); i++)
        a[i] = (T)(i < HALF + HALF / 2 ? 1 : 2);
    a[0] = 2;
    a[COUNT(a) - 1] = 1;
    PARALLEL(a, COUNT(a), 2);
    for (size_t i = 0; i < COUNT(a); i++)
        assert_true(a[i] == (T)(i < HALF + HALF / 2 ? 1 : 2));
}

static void sorts_both_ways_without_allocating(void **state)
{
    for_each_input(check_sorts);
}

/* Such lengths are sorted by prefixes, where those are used. */
static void sorts_keys_that_share_their_leading_bits(void **state)
{
    for (size_t round = 0; round < 600; round++) {
        const size_t n = 30 + random_below(300);
        check_on_input(check_sorts, n, CLUSTERED + (int)(round % 3));
    }
}

static void selects_and_sorts_partially(void **state)
{
    for_each_input(check_select_and_partial);
}

static void argsort_is_stable(void **state)
{
    for_each_input(check_argsort);
}

static void sorts_records_stably(void **state)
{
    for_each_input(check_by);
}

static void errors_leave_the_data_untouched(void **state)
{
    enum { N = 1000 };
    T *a = make_input(N, RANDOM), *before = copy_of(a, N * sizeof(T));
    assert_int_equal(SELECT(a, N, N), EINVAL);
    assert_int_equal(SELECT(a, N, SIZE_MAX), EINVAL);
    assert_int_equal(PARTIAL(a, N, N + 1), EINVAL);
    assert_int_equal(RANKS(a, N, (size_t[]){5, N}, 2), EINVAL);
    assert_int_equal(BY(a, N, sizeof(T), 1), EINVAL);
    assert_int_equal(BY(a, N, sizeof(T) - 1, 0), EINVAL);
    assert_int_equal(BY(a, N, sizeof(T), SIZE_MAX), EINVAL);
    assert_int_equal(BY(a, SIZE_MAX / 4, sizeof(T), 0), ENOMEM);
    heap.refuse_from = 1;
    assert_int_equal(BY(a, N, sizeof(T), 0), ENOMEM);
    assert_int_equal(PAIRS(a, N, before, sizeof(T)), ENOMEM);
    heap.refuse_from = 0;
    assert_memory_equal(a, before, N * sizeof(T));
    free(before);
    SORT(NULL, 0);
    DESC(NULL, 0);
    assert_int_equal(PAIRS(NULL, 0, NULL, 4) | RANKS(NULL, 0, NULL, 0), 0);
    assert_int_equal(PARTIAL(NULL, 0, 0) | ARGSORT(NULL, 0, NULL) | BY(NULL, 0, sizeof(T), 0), 0);
}

static void check_under_flush_to_zero(T *a, const T *input, const T *sorted, size_t n)
{
#ifdef __SSE2__
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    const unsigned normal = _mm_getcsr();
    _mm_setcsr(normal | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
#endif
    fenv_t before = {0}, after = {0};
    feclearexcept(FE_ALL_EXCEPT);
    fegetenv(&before);
    SORT(a, n);
    fegetenv(&after);
    assert_memory_equal(&before, &after, sizeof before);
#ifdef __SSE2__
    _mm_setcsr(normal);
#endif
    assert_ranks(a, sorted, 0, n);
}

static void ignores_and_keeps_the_floating_point_state(void **state)
{
    for_each_input(check_under_flush_to_zero);
}

static void the_macro_picks_by_type(void **state)
{
    T a[] = {(T)-1, 3, 0, (T)-7}, expected[4];
    memcpy(expected, a, sizeof a);
    qsort(expected, 4, sizeof(T), ascending);
    snqsort_array(a, 4);
    assert_memory_equal(a, expected, sizeof a);
    long longs[] = {2, -1};
    long long long_longs[] = {2, -1};
    unsigned long long unsigned_long_longs[] = {~0ULL, 1}, *once = unsigned_long_longs;
    snqsort_array(longs, 2);
    snqsort_array(long_longs, 2);
    snqsort_array(once++, 2);
    assert_true(longs[0] == -1 && long_longs[0] == -1 && unsigned_long_longs[0] == 1);
    assert_ptr_equal(once, unsigned_long_longs + 1);
}

RUN_TESTS(cmocka_unit_test(sorts_both_ways_without_allocating),
          cmocka_unit_test(sorts_keys_that_share_their_leading_bits),
          cmocka_unit_test(selects_and_sorts_partially), cmocka_unit_test(argsort_is_stable),
          cmocka_unit_test(sorts_records_stably), cmocka_unit_test(errors_leave_the_data_untouched),
          cmocka_unit_test(ignores_and_keeps_the_floating_point_state),
          cmocka_unit_test(moves_values_with_their_keys), cmocka_unit_test(selects_several_ranks),
          cmocka_unit_test(sorts_in_parallel_on_as_many_threads_as_start),
          cmocka_unit_test(threads_exchange_a_single_misplaced_pair),
          cmocka_unit_test(the_macro_picks_by_type))
