/* An array that outgrows the cache is split into buckets only where that cannot show. */
#include "base/distribute.h"
#include "proofs.h"
#include "tangle.h"

#include <limits.h>
#include <math.h>
#include <strings.h>
#include <sys/mman.h>

enum { N = 530001 };

static _Alignas(16) char elements[N * 64];

static void distribution_keeps_the_order_within_each_bucket(void **state)
{
    static uint8_t bucket_of[N];
    static char expected[sizeof elements];
    for (size_t round = 0; round < 12; round++) {
        const size_t size = (size_t[]){4, 8, 16, 5, 24, 64}[round % 6];
        const size_t n = round < 6 ? N : random_below(N), used = 1 + random_below(SNQ_BUCKETS);
        uint32_t counts[SNQ_BUCKETS] = {0}, next[SNQ_BUCKETS] = {0};
        fill_random(elements, n * size);
        for (size_t i = 0; i < n; i++)
            counts[bucket_of[i] = (uint8_t)(round % 5 ? random_below(used) : i / 999 % used)]++;
        for (size_t bucket = 1; bucket < SNQ_BUCKETS; bucket++)
            next[bucket] = next[bucket - 1] + counts[bucket - 1];
        for (size_t i = 0; i < n; i++)
            memcpy(expected + next[bucket_of[i]]++ * size, elements + i * size, size);
        const size_t room = snq_distribution_scratch(n, size);
        snq_distribute(elements, n, size, bucket_of, counts, beside_guard_page(room, true));
        assert_true(memcmp(elements, expected, n * size) == 0);
    }
}

/* Buckets show in the scratch that a sort asks for: without them it is 8 bytes an element, or more.
 */
static bool is_split(struct sorting sorting)
{
    enum { MOST_EACH = 9 };
    heap.largest = 0;
    sort_in_place(sorting, elements, N);
    return heap.largest > (size_t)7 * N && heap.largest < (size_t)MOST_EACH * N;
}

static void assert_split_like_libc(struct sorting sorting)
{
    assert_like_libc(sorting, elements, N);
    assert_true(is_split(sorting) || !EXPECTS_TRACES);
}

#define COMPARATOR(name, T, ...)                                                                   \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        T const x = *(T const *)a;                                                                 \
        T const y = *(T const *)b;                                                                 \
        return __VA_ARGS__;                                                                        \
    }

#define FILL(T, size, value)                                                                       \
    fill_random(elements, (size_t)N *(size));                                                      \
    for (size_t i = 0; i < N; i++)                                                                 \
    *(T *)(elements + i * (size)) = (T)(value)

COMPARATOR(rising, double, ORDER(x, y))
COMPARATOR(reversing_ties, int64_t, x > y ? -1 : 1)
COMPARATOR(extended, long double, ORDER(y, x))
COMPARATOR(subtracting, uint32_t, (int)(x - y))

static void records_with_any_share_of_ties(void **state)
{
    for (size_t values = 20; values < INT_MAX; values *= 400) {
        const size_t size = 16 * (1 + random_below(2));
        FILL(double, size, ((double)random_below(values) - 9) * (random_below(2) ? 0.1 : -0.1));
        assert_split_like_libc((struct sorting){rising, size});
        FILL(int64_t, 24, scramble(random_below(values)));
        assert_split_like_libc((struct sorting){reversing_ties, 24});
        FILL(long double, 16,
             ((long double)random_below(values) - 9) / 7 * (1 + random_below(3) * 0x1p-62L));
        assert_split_like_libc((struct sorting){extended, 16});
    }
}

static void a_few_values_or_a_few_strays(void **state)
{
    FILL(double, 16, random_below(8) ? (double)random_below(3) : (double)random_below(N) - 99);
    assert_split_like_libc((struct sorting){rising, 16});
    for (size_t one_in = 4; one_in < N; one_in *= 4) {
        FILL(double, 16, (random_below(one_in) ? (double)i : (double)random_below(N)) / 3);
        assert_like_libc((struct sorting){rising, 16}, elements, 1000 + random_below(N - 1000));
    }
}

/* No bucket alone would break the conditions. */
static void conditions_hold_for_the_whole_array(void **state)
{
    FILL(uint32_t, 16, next_random(&rng));
    assert_like_libc((struct sorting){subtracting, 16}, elements, N);
    FILL(uint32_t, 16, INT_MAX - 500000 + random_below(1000000));
    assert_like_libc((struct sorting){subtracting, 16}, elements, N);
    FILL(double, 16, i == N - 7 ? NAN : (double)random_below(N));
    assert_like_libc((struct sorting){rising, 16}, elements, N);
}

COMPARATOR(by_text, const char *, strcmp(x, y))
COMPARATOR(by_text_falling, const char *, strcasecmp(y, x))
COMPARATOR(by_bytes, const char *, memcmp(x, y, 20))

/* Most share a prefix, and a few leave it on either side. Pages end anywhere in them. */
static void texts_with_and_without_a_common_prefix(void **state)
{
    static char texts[N][27];
    compare_fn *const comparators[] = {by_text, by_text_falling, by_bytes};
    for (size_t round = 0; round < 2 * COUNT(comparators); round++) {
        const size_t common = round % 2 * 11;
        for (size_t i = 0; i < N; i++) {
            const size_t length = common + 2 + random_below(14);
            for (size_t at = 0; at < length; at++)
                texts[i][at] = (char)(at < common ? 'm' : "abcAB\xe9"[random_below(6)]);
            texts[i][length] = '\0';
            if (i % 20000 == 77)
                texts[i][random_below(length)] = "\0az"[random_below(3)];
        }
        FILL(const char *, 8, common || i % 99 ? texts[i] : any_tangled_text(&rng).start);
        assert_split_like_libc((struct sorting){comparators[round / 2], 8});
    }
}

static void text_that_ends_with_its_mapping(void **state)
{
    enum { LINE = 6 };
    char *lines = beside_guard_page((size_t)N * LINE, true);
    for (size_t i = 0; i < N; i++)
        for (size_t at = 0, key = i * 7919 % N; at < LINE; at++, key /= 26)
            lines[i * LINE + at] = (char)('a' + key % 26);
    FILL(const char *, 8, lines + (i + N - 1) % N * LINE);
    assert_split_like_libc((struct sorting){by_text, 8});
}

static const int *column;

static int by_column(const void *a, const void *b, void *arg)
{
    return ORDER(column[((const char *)a - elements) / 64],
                 column[((const char *)b - elements) / 64]);
}

/* glibc leaves such elements where they are until its last comparison. */
static void large_elements_whose_key_depends_on_their_place(void **state)
{
    static int keys[N];
    static char expected[sizeof elements], input[sizeof elements];
    fill_random(keys, sizeof keys);
    column = keys;
    for (size_t round = 0; round < 2; round++) {
        const struct sorting sorting = {round ? by_column : by_text, 64};
        FILL(const char *, 64, elements + i * 64 + 8);
        for (size_t i = 0; i < N; i++)
            elements[i * 64 + 20] = '\0';
        memcpy(input, elements, sizeof input);
        reference_sort(elements, N, 64, sorting.compare, NULL);
        memcpy(expected, elements, sizeof expected);
        sort_in_place(sorting, memcpy(elements, input, sizeof input), N);
        assert_true(memcmp(elements, expected, sizeof expected) == 0);
    }
}

static void a_sorted_array_is_not_written_to(void **state)
{
    const size_t bytes = (size_t)N * 16;
    char *table = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    FILL(double, 16, (int)(i / 3));
    assert_int_equal(mprotect(memcpy(table, elements, bytes), bytes, PROT_READ), 0);
    sort_in_place((struct sorting){rising, 16}, table, N);
    munmap(table, bytes);
}

RUN_TESTS(AFRESH(a_few_values_or_a_few_strays),
          AFRESH(distribution_keeps_the_order_within_each_bucket),
          AFRESH(records_with_any_share_of_ties), AFRESH(conditions_hold_for_the_whole_array),
          AFRESH(texts_with_and_without_a_common_prefix), AFRESH(text_that_ends_with_its_mapping),
          AFRESH(large_elements_whose_key_depends_on_their_place),
          AFRESH(a_sorted_array_is_not_written_to))
