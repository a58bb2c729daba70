/* Promises 6 to 8 of docs/contract.md: memory, unwinding, threads and the caller's state. */
#include "arrays.h"
#include "snqsort.h"
#include "throw.h"

#include <errno.h>
#include <fenv.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static struct heap_use heap_use_of(struct model model, size_t n)
{
    char *base = make_array(&model, n, RANDOM);
    heap = (struct heap_use){0};
    snqsort_r(base, n, model.size, model_compare, &model);
    assert_int_equal(heap.live_blocks, 0);
    return heap;
}

static void promise_6_no_heap_where_glibc_uses_none(void **state)
{
    for (size_t size = 1; size <= 992; size += 1 + size / 16) {
        const size_t n = size <= 32 ? 1024 / size : (1024 - size) / 16;
        for (int round = 0; round < 20; round++) /* the later ones have a plan */
            assert_int_equal(heap_use_of(one_key(size, U8, 0), n).requests, 0);
    }
}

/* The library holds one block at a time, so the largest is the peak. */
static void promise_6_scratch_is_bounded(void **state)
{
    enum { N = 10001 };
    for (enum twist twist = PLAIN; twist <= SCRAMBLED; twist += SCRAMBLED) {
        for (enum key_type type = I8; type <= F64; type++) {
            struct model model = one_key(key_size(type), type, 0);
            model.keys[0].twist = twist;
            assert_in_range(heap_use_of(model, N).largest, 1, N * model.size);
        }
        for (size_t size = 3; size < 400; size += 1 + size / 3) {
            struct model model = one_key(size, I16, 1);
            model.keys[0].twist = twist;
            assert_in_range(heap_use_of(model, N).largest, 1, 2 * (size > 16 ? size : 16) * N);
        }
    }
}

static void promise_7_a_throw_frees_the_scratch(void **state)
{
    enum { N = 4500 };
    for (size_t round = 0; round < 6; round++) {
        struct model model = one_key((size_t[]){4, 16, 40}[round / 2], I32, 0);
        model.keys[0].twist = round % 2 ? SCRAMBLED : PLAIN;
        bool thrown = true, had_scratch = false;
        for (size_t calls = 0; thrown; calls = 2 * calls + 1) {
            char *base = make_array(&model, N, RANDOM), *input = copy_of(base, N * model.size);
            heap = (struct heap_use){0};
            thrown = sort_and_catch(base, N, model.size, model_compare, &model, calls);
            had_scratch |= thrown && heap.requests;
            assert_int_equal(heap.live_blocks, 0);
            assert_same_elements(base, input, N, model.size);
            free(input);
        }
        assert_true(had_scratch);
    }
}

struct doomed_sort {
    struct model model;
    char *base;
    size_t calls_left;
    struct heap_use at_end;
};

/* ASan is not told of a cancellation, and would take the abandoned frames for live ones. */
void __asan_handle_no_return(void) __attribute__((weak)); /* NOLINT(bugprone-reserved-identifier) */

static int cancel_in_time(const void *a, const void *b, void *arg)
{
    struct doomed_sort *sort = arg;
    if (sort->calls_left-- == 0) {
        if (__asan_handle_no_return)
            __asan_handle_no_return();
        pthread_cancel(pthread_self());
        pthread_testcancel();
    }
    return model_compare(a, b, &sort->model);
}

static void note_heap_use(void *arg)
{
    ((struct doomed_sort *)arg)->at_end = heap;
}

static void *sort_until_cancelled(void *arg)
{
    struct doomed_sort *sort = arg;
    pthread_cleanup_push(note_heap_use, sort);
    snqsort_r(sort->base, 5000, sort->model.size, cancel_in_time, sort);
    pthread_cleanup_pop(0);
    return NULL;
}

static void promise_7_cancellation_frees_the_scratch(void **state)
{
    for (size_t size = 4; size <= 64; size *= 4) {
        struct doomed_sort sort = {.model = one_key(size, I32, 0), .calls_left = 3000};
        sort.base = make_array(&sort.model, 5000, RANDOM);
        pthread_t thread;
        void *result;
        assert_int_equal(pthread_create(&thread, NULL, sort_until_cancelled, &sort), 0);
        pthread_join(thread, &result);
        assert_ptr_equal(result, PTHREAD_CANCELED);
        assert_true(sort.at_end.requests > 0);
        assert_int_equal(sort.at_end.live_blocks, 0);
    }
}

static int sort_inside(const void *a, const void *b, void *outer)
{
    struct model inner = one_key(8, I32, 4 * random_below(2));
    uint64_t elements[40];
    fill_random(elements, sizeof elements);
    if (random_below(20) == 0)
        assert_like_libc(&inner, elements, COUNT(elements));
    return model_compare(a, b, outer);
}

static void promise_7_a_comparator_may_sort(void **state)
{
    struct model model = one_key(8, I32, 0);
    for (size_t n = 100; n < 10000; n *= 4) {
        char *base = make_array(&model, n, RANDOM), *expected = copy_of(base, n * 8);
        qsort_r(expected, n, 8, model_compare, &model);
        snqsort_r(base, n, 8, sort_inside, &model);
        assert_memory_equal(base, expected, n * 8);
        free(expected);
    }
}

static void *sort_many(void *arg)
{
    uint64_t seed = *(uint64_t *)arg, elements[5000];
    struct model model = one_key(8, seed % 2 ? I32 : U64, 0);
    for (size_t n = 0; n < COUNT(elements); n += 1 + n / 8) {
        for (size_t i = 0; i < n; i++)
            elements[i] = next_random(&seed);
        if (!sorts_like_libc(&model, elements, n))
            return NULL;
    }
    return arg;
}

static void promise_7_threads_may_sort_at_once(void **state)
{
    pthread_t threads[4];
    uint64_t seeds[COUNT(threads)];
    for (size_t i = 0; i < COUNT(threads); i++) {
        seeds[i] = rng + i;
        assert_int_equal(pthread_create(&threads[i], NULL, sort_many, &seeds[i]), 0);
    }
    for (size_t i = 0; i < COUNT(threads); i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
}

static int compare_bits_and_set_errno(const void *a, const void *b, void *value)
{
    int64_t x, y;
    memcpy(&x, a, sizeof x);
    memcpy(&y, b, sizeof y);
    errno = value ? *(int *)value : errno;
    return (x > y) - (x < y);
}

/* Random bits include signalling NaNs and denormals, which guesses read as floats. */
static void promise_8_errno_and_floating_point_state_are_kept(void **state)
{
    for (size_t round = 0; round < 12; round++) {
        struct model model = one_key(round % 3 * 16 + 8, I64, 0);
        char *base = make_array(&model, 5000, RANDOM);
        int set_by_comparator = EDOM;
        heap.refuse_from = round / 3 % 2;
        fesetround(FE_UPWARD);
        feclearexcept(FE_ALL_EXCEPT);
        errno = EPERM;
        snqsort_r(base, 5000, model.size, compare_bits_and_set_errno,
                  round < 6 ? NULL : &set_by_comparator);
        assert_int_equal(errno, round < 6 ? EPERM : EDOM);
        assert_int_equal(fetestexcept(FE_ALL_EXCEPT), 0);
        assert_int_equal(fegetround(), FE_UPWARD);
        fesetround(FE_TONEAREST);
        heap.refuse_from = 0;
    }
}

RUN_TESTS(cmocka_unit_test(promise_7_threads_may_sort_at_once),
          cmocka_unit_test(promise_6_no_heap_where_glibc_uses_none),
          cmocka_unit_test(promise_6_scratch_is_bounded),
          cmocka_unit_test(promise_7_a_throw_frees_the_scratch),
          cmocka_unit_test(promise_7_cancellation_frees_the_scratch),
          cmocka_unit_test(promise_7_a_comparator_may_sort),
          cmocka_unit_test(promise_8_errno_and_floating_point_state_are_kept))
