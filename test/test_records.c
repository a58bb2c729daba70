/* snqsort_records and snqsort_top against a plain comparator, and the sorts of 16-bit keys. */
#include "harness.h"
#include "snqsort.h"
#include "tangle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_KEYS = 4, TYPES = SNQSORT_BYTES + 1, TEXT = 24, WORDS = 300 };

struct layout {
    struct snqsort_key keys[MAX_KEYS];
    size_t count, size;
};

static const size_t widths[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, sizeof(char *)};

#define EACH_INTEGER(X)                                                                            \
    X(SNQSORT_INT8, int8_t)                                                                        \
    X(SNQSORT_UINT8, uint8_t)                                                                      \
    X(SNQSORT_INT16, int16_t)                                                                      \
    X(SNQSORT_UINT16, uint16_t)                                                                    \
    X(SNQSORT_INT32, int32_t)                                                                      \
    X(SNQSORT_UINT32, uint32_t)                                                                    \
    X(SNQSORT_INT64, int64_t)                                                                      \
    X(SNQSORT_UINT64, uint64_t)

#define LOAD(T, at)                                                                                \
    (*(T *)memcpy(&(T){0}, at, sizeof(T))) /* NOLINT(bugprone-macro-parentheses)                   \
                                            */

static int compare_floats(double x, double y, int direction)
{
    if (isnan(x) || isnan(y))
        return !!isnan(x) - !!isnan(y);
    return direction * (x == y ? !!signbit(y) - !!signbit(x) : (x > y) - (x < y));
}

static int compare_key(const char *a, const char *b, struct snqsort_key key)
{
    const int direction = key.flags & SNQSORT_DESCENDING ? -1 : 1;
#define COMPARE_CASE(name, T)                                                                      \
    case name:                                                                                     \
        return direction * ((LOAD(T, a) > LOAD(T, b)) - (LOAD(T, a) < LOAD(T, b)));
    switch (key.type) {
        EACH_INTEGER(COMPARE_CASE)
    case SNQSORT_FLOAT:
        return compare_floats(LOAD(float, a), LOAD(float, b), direction);
    case SNQSORT_DOUBLE:
        return compare_floats(LOAD(double, a), LOAD(double, b), direction);
    case SNQSORT_STRING:
        a = LOAD(char *, a), b = LOAD(char *, b);
        if (!a || !b)
            return !a - !b;
        return direction > 0 ? strcmp(a, b) : strcmp(b, a);
    default:
        if (key.type == SNQSORT_CHARS)
            return direction > 0 ? strncmp(a, b, key.length) : strncmp(b, a, key.length);
        return direction > 0 ? memcmp(a, b, key.length) : memcmp(b, a, key.length);
    }
}

static int compare_records(const void *a, const void *b, void *arg)
{
    const struct layout *layout = arg;
    int order = 0;
    for (const struct snqsort_key *key = layout->keys; key < layout->keys + layout->count && !order;
         key++)
        order = compare_key((const char *)a + key->offset, (const char *)b + key->offset, *key);
    return order;
}

/* Few values for each byte, so that keys tie, share prefixes, and hold zeros and extremes. */
static void fill_sparsely(char *bytes, size_t size, size_t variety)
{
    static const char values[] = {'a', 0, (char)0xff, (char)0x80, 0x7f, (char)0xf0};
    for (size_t i = 0; i < size; i++)
        bytes[i] = (char)(variety ? values[random_below(variety) ? 0 : random_below(COUNT(values))]
                                  : (char)next_random(&rng));
}

static char *make_records(struct layout *layout, size_t n)
{
    static char words[WORDS][TEXT];
    const size_t variety = random_below(3) ? 1 + random_below(20) : 0;
    *layout = (struct layout){.count = random_below(MAX_KEYS + 1), .size = random_below(3)};
    for (struct snqsort_key *key = layout->keys; key < layout->keys + layout->count; key++) {
        *key = (struct snqsort_key){random_below(TYPES), random_below(2), layout->size,
                                    random_below(TEXT)};
        layout->size += key->type < SNQSORT_CHARS ? widths[key->type] : key->length;
    }
    for (size_t i = 0; i < WORDS; i++)
        fill_sparsely(words[i], TEXT - 1, variety);
    char *base = beside_guard_page(n * layout->size, true);
    fill_sparsely(base, n * layout->size, variety);
    for (const struct snqsort_key *key = layout->keys; key < layout->keys + layout->count; key++)
        for (size_t i = 0; i < n && key->type == SNQSORT_STRING; i++) {
            const char *text = random_below(50) ? words[random_below(WORDS)] : NULL;
            tangle(&text, variety % 2, 3, &rng);
            memcpy(base + i * layout->size + key->offset, &text, sizeof text);
        }
    return base;
}

static void records_and_top_follow_their_keys_stably(void **state)
{
    for (size_t round = 0; round < 1500; round++) {
        const size_t n = random_below(round % 100 == 0 ? 30000 : round % 3 ? 60 : 2000);
        const size_t k = random_below(1 + n / (round % 2 ? 1 : 20));
        struct layout layout;
        char *base = make_records(&layout, n), *expected = copy_of(base, n * layout.size);
        reference_sort(expected, layout.size ? n : 0, layout.size, compare_records, &layout);
        size_t *index = calloc(k + 1, sizeof *index);
        assert_int_equal(snqsort_top(base, n, layout.size, layout.keys, layout.count, index, k), 0);
        for (size_t i = 0; i < k; i++) {
            const char *record = base + index[i] * layout.size;
            assert_true(index[i] < n &&
                        memcmp(record, expected + i * layout.size, layout.size) == 0);
            assert_true(i == 0 || index[i - 1] < index[i] ||
                        compare_records(base + index[i - 1] * layout.size, record, &layout));
        }
        assert_int_equal(snqsort_records(base, n, layout.size, layout.keys, layout.count), 0);
        assert_true(memcmp(base, expected, n * layout.size) == 0);
        free(index);
        free(expected);
    }
}

/* Each text is a prefix of the next, which would take a level of recursion for every few. */
static void nested_prefixes_need_little_stack(void **state)
{
    enum { N = 6000 };
    static const char *strings[N];
    char *text = memset(beside_guard_page(N + 1, true), 'a', N);
    text[N] = '\0';
    for (size_t i = 0; i < N; i++)
        strings[i] = text + i * 7 % N;
    assert_int_equal(
        snqsort_records(strings, N, sizeof *strings, &(struct snqsort_key){SNQSORT_STRING}, 1), 0);
    for (size_t i = 0; i < N; i++)
        assert_ptr_equal(strings[i], text + N - 1 - i);
}

/* Long runs that shift either way, with strays between them. */
static void nearly_sorted_records_move_right(void **state)
{
    enum { N = 70000 };
    struct layout layout = {{{SNQSORT_INT64}}, 1, 24};
    for (enum pattern pattern = ONE_PERCENT_REPLACED; pattern <= TEN_RUNS; pattern++) {
        char *base = beside_guard_page(N * layout.size, true);
        fill_random(base, N * layout.size);
        for (size_t i = 0; i < N; i++)
            memcpy(base + i * layout.size, &(int64_t){pattern_key(pattern, i, N, &rng)}, 8);
        char *expected = copy_of(base, N * layout.size);
        reference_sort(expected, N, layout.size, compare_records, &layout);
        assert_int_equal(snqsort_records(base, N, layout.size, layout.keys, 1), 0);
        assert_true(memcmp(base, expected, N * layout.size) == 0);
        free(expected);
    }
}

static void errors_leave_the_data_untouched(void **state)
{
    enum { N = 1000, SIZE = 8 };
    const struct snqsort_key good = {SNQSORT_INT32, 0, 4};
    const struct snqsort_key bad[] = {{(enum snqsort_type)TYPES},  {(enum snqsort_type) - 1},
                                      {SNQSORT_INT8, 2},           {SNQSORT_INT32, 0, 5},
                                      {SNQSORT_BYTES, 0, 1, SIZE}, {SNQSORT_CHARS, 0, 2, SIZE_MAX},
                                      {SNQSORT_INT8, 0, SIZE_MAX}};
    char *base = beside_guard_page((size_t)N * SIZE, true);
    fill_random(base, (size_t)N * SIZE);
    char *before = copy_of(base, (size_t)N * SIZE);
    size_t index[N / 2] = {7};
    for (size_t i = 0; i < COUNT(bad); i++) {
        const struct snqsort_key keys[] = {good, bad[i]};
        assert_int_equal(snqsort_records(base, N, SIZE, keys, 2), EINVAL);
        assert_int_equal(snqsort_top(base, N, SIZE, keys, 2, index, 1), EINVAL);
    }
    assert_int_equal(snqsort_top(base, N, SIZE, &good, 1, index, N + 1), EINVAL);
    heap.refuse_from = 1;
    assert_int_equal(snqsort_records(base, N, SIZE, &good, 1), ENOMEM);
    assert_int_equal(snqsort_top(base, N, SIZE, &good, 1, index, N / 2), ENOMEM);
    heap.refuse_from = 0;
    assert_true(memcmp(base, before, (size_t)N * SIZE) == 0 && index[0] == 7);
    assert_int_equal(snqsort_records(NULL, 0, SIZE, &good, 1) |
                         snqsort_top(NULL, 0, SIZE, &good, 1, NULL, 0),
                     0);
    free(before);
}

static void sixteen_bit_keys_sort_with_and_without_a_sign(void **state)
{
    for (size_t round = 0; round < 1400; round++) {
        const size_t n = round < 1200 ? round / 2 : random_below(round % 50 > 1 ? 5000 : 200000);
        const enum pattern pattern = random_below(2) ? RANDOM : random_below(PATTERN_COUNT);
        struct layout layout = {{{round % 2 ? SNQSORT_INT16 : SNQSORT_UINT16}}, 1, 2};
        uint16_t *a = beside_guard_page(2 * n, random_below(2));
        for (size_t i = 0; i < n; i++)
            a[i] = (uint16_t)pattern_key(pattern, i, n, &rng);
        uint16_t *expected = copy_of(a, 2 * n);
        reference_sort(expected, n, 2, compare_records, &layout);
        if (round % 2)
            snqsort_int16((int16_t *)a, n);
        else
            snqsort_uint16(a, n);
        assert_true(memcmp(a, expected, 2 * n) == 0);
        free(expected);
    }
    snqsort_int16(NULL, 0);
}

/* As docs/interface.md says. */
static void records_take_a_word_each_and_room_to_move_in(void **state)
{
    const size_t sizes[] = {4, 8, 16, 64, 128, 129, 1000}, lengths[] = {1000, 8000, 70000};
    for (size_t i = 0; i < COUNT(sizes) * COUNT(lengths); i++) {
        const size_t size = sizes[i / COUNT(lengths)], n = lengths[i % COUNT(lengths)];
        char *base = calloc(n, size);
        heap.largest = 0;
        assert_int_equal(snqsort_by_int(base, n, size, 0), 0);
        const bool is_copied = size <= 128 && n * size <= 1 << 20;
        const size_t room = size <= 8 ? 0 : is_copied ? n * size : 64 * size;
        assert_in_range(heap.largest, 8 * n + (is_copied ? room : size * (size > 8)), 8 * n + room);
        free(base);
    }
}

RUN_TESTS(cmocka_unit_test(records_take_a_word_each_and_room_to_move_in),
          cmocka_unit_test(records_and_top_follow_their_keys_stably),
          cmocka_unit_test(nested_prefixes_need_little_stack),
          cmocka_unit_test(nearly_sorted_records_move_right),
          cmocka_unit_test(errors_leave_the_data_untouched),
          cmocka_unit_test(sixteen_bit_keys_sort_with_and_without_a_sign))
