/* Promise 1 byte for byte against libc, with guessing on and off, and the number of calls. */
#include "arrays.h"
#include "snqsort.h"

#include <stdlib.h>

static const size_t sizes[] = {1, 2, 3, 4, 7, 8, 12, 16, 24, 32, 33, 40, 320};

static struct model model_of_size(size_t size)
{
    const enum key_type type = size >= 4 ? I32 : size >= 2 ? I16 : U8;
    struct model model = one_key(size, type, random_below(size - key_size(type) + 1));
    model.ties = (enum tie_style)random_below(TIE_STYLES);
    return model;
}

static void short_arrays_match_libc(void **state)
{
    for (const size_t *size = sizes; size < sizes + COUNT(sizes); size++)
        for (enum tie_style ties = 0; ties < TIE_STYLES; ties++) {
            struct model model = model_of_size(*size);
            model.ties = ties;
            for (size_t n = 0; n <= 150; n++)
                assert_like_libc(&model, make_array(&model, n, random_below(PATTERN_COUNT)), n);
        }
}

static void every_pattern_matches_libc(void **state)
{
    for (const size_t *size = sizes; size < sizes + COUNT(sizes); size++)
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
            struct model model = model_of_size(*size);
            for (size_t n = 300 + random_below(300); n < 12000; n *= 4)
                assert_like_libc(&model, make_array(&model, n, pattern), n);
        }
}

static void the_result_is_the_same_without_memory(void **state)
{
    const size_t more_sizes[] = {1, 4, 7, 8, 16, 24, 40, 600, 3000};
    for (const size_t *size = more_sizes; size < more_sizes + COUNT(more_sizes); size++)
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
            struct model model = model_of_size(*size);
            const size_t n = (*size > 100 ? 100 : 4500) + random_below(200);
            char *base = make_array(&model, n, pattern);
            heap.refuse_from = pattern % 3 ? 1 : 17 * n; /* nothing, or less than it likes */
            assert_like_libc(&model, base, n);
            heap.refuse_from = 0;
        }
}

static size_t calls;

static int compare_pointed_to(const void *a, const void *b)
{
    const int64_t x = **(const int64_t *const *)a, y = **(const int64_t *const *)b;
    calls++;
    return (x > y) - (x < y);
}

static double calls_for(void (*sort)(void *, size_t, size_t, int (*)(const void *, const void *)),
                        size_t n, enum pattern pattern)
{
    int64_t *keys = calloc(n, sizeof *keys), **pointers = calloc(n, sizeof *pointers);
    uint64_t same_input = rng;
    for (size_t i = 0; i < n; i++) {
        keys[i] = pattern_key(pattern, i, n, &same_input);
        pointers[i] = &keys[i];
    }
    calls = 0;
    sort(pointers, n, sizeof *pointers, compare_pointed_to);
    for (size_t i = 1; i < n; i++)
        assert_true(*pointers[i - 1] < *pointers[i] ||
                    (*pointers[i - 1] == *pointers[i] && pointers[i - 1] < pointers[i]));
    free(keys);
    free(pointers);
    return (double)calls;
}

static void no_input_takes_more_calls_than_libc_to_speak_of(void **state)
{
    for (size_t n = 2; n < 200000; n += 1 + n / 2)
        assert_true(calls_for(snqsort, n, RANDOM) <=
                    (keys_are_on() ? 1.03 * calls_for(qsort, n, RANDOM) + 150
                                   : (n < 256 ? 1 : 1.015) * calls_for(qsort, n, RANDOM)));
}

static void presorted_input_takes_one_pass(void **state)
{
    if (!traces_are_on())
        skip();
    for (size_t n = 100; n <= 100000; n *= 10) {
        assert_true(calls_for(snqsort, n, SORTED) <= (double)n + 32);
        assert_true(calls_for(snqsort, n, REVERSED) <= (double)n + 32);
    }
}

/* `a ^ b` says of any array that it falls, so neighbours alone show nothing. */
static void without_a_proof_presorted_input_takes_libcs_calls(void **state)
{
    for (size_t n = 100; n <= 100000; n *= 10)
        for (enum pattern pattern = SORTED; pattern <= REVERSED; pattern++)
            assert_true(calls_for(snqsort, n, pattern) <= calls_for(qsort, n, pattern) + 32);
}

static void a_new_tail_is_merged_into_long_sorted_input(void **state)
{
    for (size_t size = 12; size <= 40; size += 28)
        for (size_t n = 70000; n < 70003; n++) {
            struct model model = one_key(size, I32, 0);
            assert_like_libc(&model, make_array(&model, n, RANDOM_TAIL), n);
            assert_true(model.calls < 4 * n || !keys_are_on());
        }
}

RUN_TESTS(cmocka_unit_test(a_new_tail_is_merged_into_long_sorted_input),
          cmocka_unit_test(short_arrays_match_libc), cmocka_unit_test(every_pattern_matches_libc),
          cmocka_unit_test(the_result_is_the_same_without_memory),
          cmocka_unit_test(no_input_takes_more_calls_than_libc_to_speak_of),
          cmocka_unit_test(presorted_input_takes_one_pass),
          cmocka_unit_test(without_a_proof_presorted_input_takes_libcs_calls))
