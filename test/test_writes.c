/* Promise 3: what a comparator writes survives, and an array in order is not written to. */
#include "arrays.h"
#include "plan/table.h"
#include "snqsort.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const size_t lengths[] = {2, 3, 7, 8, 16, 31, 100, 1000, 5000, 70000};

/* A counter or a mark in the first two bytes, and the key in the last. */
struct writer {
    struct model model;
    size_t writes;
    bool only_on_ties;
};

static int compare_and_count(const void *a, const void *b, void *arg)
{
    struct writer *writer = arg;
    const int order = model_compare(a, b, &writer->model);
    if (order == 0 || !writer->only_on_ties) {
        ++*(uint16_t *)a;
        ++*(uint16_t *)b;
        writer->writes += 2;
    }
    return order;
}

static void sort_and_add_up(struct writer writer, size_t n, enum pattern pattern)
{
    const size_t size = writer.model.size;
    char *base = calloc(n, size);
    for (size_t i = 0; i < n; i++)
        store_key(base + i * size, writer.model.keys[0], pattern_key(pattern, i, n, &rng));
    snqsort_r(base, n, size, compare_and_count, &writer);
    size_t found = 0;
    for (size_t i = 0; i < n; i++) {
        found += *(uint16_t *)(base + i * size);
        assert_true(i == 0 ||
                    model_compare(base + (i - 1) * size, base + i * size, &writer.model) <= 0);
    }
    assert_int_equal(found, writer.writes);
    free(base);
}

static void every_write_to_an_element_survives(void **state)
{
    const size_t sizes[] = {4, 8, 12, 16, 40};
    const enum pattern patterns[] = {RANDOM, NARROW_RANGE, REVERSED, ONE_PERCENT_REPLACED};
    for (size_t i = 0; i < 4 * COUNT(sizes); i++) {
        const size_t size = sizes[i / 4];
        struct writer writer = {.model =
                                    size == 4 ? one_key(4, I16, 2) : one_key(size, I32, size - 4),
                                .only_on_ties = i % 2};
        writer.model.keys[0].twist = i / 2 % 2 ? SCRAMBLED : PLAIN;
        for (size_t j = COUNT(lengths); j-- > 0;) /* so that the short ones have a plan */
            sort_and_add_up(writer, lengths[j], patterns[random_below(COUNT(patterns))]);
    }
}

static void sort_read_only(struct model *model, size_t n, enum pattern pattern)
{
    const size_t bytes = n * model->size;
    char *table = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(table, make_array(model, n, pattern), bytes);
    reference_sort(table, n, model->size, model_compare, model);
    assert_int_equal(mprotect(table, bytes, PROT_READ), 0);
    heap.refuse_from = random_below(5) == 0;
    snqsort_r(table, n, model->size, model_compare, model); /* cmocka reports a fault */
    heap.refuse_from = 0;
    munmap(table, bytes);
}

static void a_sorted_table_may_be_read_only(void **state)
{
    const size_t sizes[] = {4, 8, 16, 24, 40};
    const enum pattern patterns[] = {RANDOM, TWENTY_VALUES, ALL_EQUAL};
    for (size_t i = 0; i < COUNT(sizes) * 4; i++) {
        struct model model = one_key(sizes[i / 4], I32, 0);
        for (size_t j = 0; j < COUNT(lengths); j++) {
            model.ties = THREE_WAY;
            model.keys[0].twist = PLAIN;
            assert_like_libc(&model, make_array(&model, 5000, RANDOM), 5000); /* leaves a plan */
            model.ties = i % 2 ? ONLY_GREATER : THREE_WAY;
            model.keys[0].twist = i / 2 % 2 ? TENTHS : PLAIN;
            sort_read_only(&model, lengths[j], patterns[(i + j) % COUNT(patterns)]);
        }
    }
}

RUN_TESTS(cmocka_unit_test(every_write_to_an_element_survives),
          cmocka_unit_test(a_sorted_table_may_be_read_only))
