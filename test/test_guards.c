/* Paths that ordinary inputs never take: the typed depth guard, and indices of over 32 bits. */
#define KERNEL_NAME counted
#define TIER_HEADER "typed/portable/tier.h"
#define SMALL_SORT_HEADER "typed/portable/small_sort.h"
#define PARTITION_HEADER "counted_partition.h"
#include "typed/quicksort_tmpl.c" /* NOLINT(bugprone-suspicious-include) */

#include "harness.h"
#include "order/order.h"
#include "snqsort.h"

#include <stdlib.h>

enum { N = 20000 };

/*
 * Plays the sort through, giving each sampled key the least value not yet used. Until then a key is
 * N plus its place in the input, and so goes right.
 */
static void build_against_pivot_rule(const struct snq_kernel *kernel, int *input)
{
    static int played[N];
    for (int i = 0; i < N; i++)
        input[i] = played[i] = N + i;
    const size_t count = snq_min(kernel->base_case_max, 64);
    int next_value = 0;
    for (size_t start = 0; N - start >= 16 * kernel->base_case_max;) {
        int sample[64];
        for (size_t i = 0; i < count; i++) {
            int *key = &played[start + snq_sample_position(i, (N - start) / count)];
            if (*key >= N) {
                input[*key - N] = next_value;
                *key = next_value++;
            }
            sample[i] = *key;
        }
        snqsort_int(sample, count);
        start += kernel->partition(played + start, N - start, (uint64_t)sample[count / 2], NULL);
    }
}

/* The keys go in as the words of a map, and must come out as such. */
static void assert_sorts(const struct snq_kernel *kernel, const int *input,
                         const struct snq_map *map)
{
    int *a = copy_of(input, N * sizeof *a);
    for (size_t i = 0; i < N; i++)
        a[i] = (int)from_ordinal((word)a[i], map);
    kernel->sort(a, N, map);
    for (size_t i = 0; i < N; i++)
        a[i] = (int)to_ordinal((word)a[i], map);
    for (size_t i = 1; i < N; i++)
        assert_true(a[i - 1] < a[i]);
    assert_same_elements(a, input, N, sizeof *a);
    free(a);
}

static void input_built_against_the_pivot_rule_stays_n_log_n(void **state)
{
    static int input[N];
    const size_t bound = (size_t)N * (2 * snq_bit_width(N / SMALL_SORT_MAX) + 4);
    build_against_pivot_rule(&snq_kernel_counted, input);
    assert_true(keys_partitioned > 10 * bound); /* what it would take unguarded */
    const struct snq_map floats = snq_map_for(SNQ_FLOAT, 32, true),
                         descending = snq_map_for(SNQ_SIGNED, 32, true);
    const struct snq_map *const maps[] = {NULL, &floats, &descending};
    for (size_t i = 0; i < COUNT(maps); i++) {
        keys_partitioned = 0;
        assert_sorts(&snq_kernel_counted, input, maps[i]);
        assert_in_range(keys_partitioned, bound * 9 / 10, bound + bound / 10);
    }
    build_against_pivot_rule(snq_kernel(32), input);
    for (size_t i = 0; i < COUNT(maps); i++)
        assert_sorts(snq_kernel(32), input, maps[i]);
}

static void selecting_the_median_partitions_little_more_than_one_and_a_half_times(void **state)
{
    enum { LONG = 100000, ROUNDS = 20 };
    static int a[LONG];
    keys_partitioned = 0;
    for (int round = 0; round < ROUNDS; round++) {
        fill_random(a, sizeof a);
        snq_kernel_counted.sort_ranks(a, LONG, LONG / 2, LONG / 2 + 1, NULL);
    }
    assert_in_range(keys_partitioned / ROUNDS, LONG * 3 / 2, LONG * 7 / 4);
}

/* Partitions alone would read each key over ten times. */
static void a_dense_range_is_counted(void **state)
{
    enum { LONG = 100000 };
    static int a[LONG];
    for (int span = 1900; span <= 2200; span += 50) {
        for (size_t i = 0; i < LONG; i++)
            a[i] = (int)random_below((size_t)span) - 300;
        int *input = copy_of(a, sizeof a);
        keys_partitioned = 0;
        snq_kernel_counted.sort(a, LONG, NULL);
        assert_in_range(keys_partitioned, LONG, 5 * LONG);
        snq_kernel_counted.sort_with_buffer(input, LONG, NULL, NULL);
        assert_memory_equal(a, input, sizeof a);
        free(input);
    }
}

static void each_counted_ordinal_has_a_counter_of_its_own(void **state)
{
    static int a[N];
    for (word span = COUNTERS - 1; span <= COUNTERS; span++) {
        for (size_t i = 0; i < N; i++)
            a[i] = (int)(i % (span + 1));
        const bool is_counted = take_shortcut((struct range){(slot *)a, N, 0, span}, NULL, NULL,
                                              &(struct shortcuts){&(struct snq_buffer){{0}}});
        assert_true(is_counted ? a[0] == 0 && a[N - 1] == (int)span : span == COUNTERS);
    }
}

static void falling_keys_do_not_stall_a_partial_sort(void **state)
{
    static int a[N];
    for (int i = 0; i < N; i++)
        a[i] = N - i + i % 2 * 3;
    keys_partitioned = 0;
    snq_kernel_counted.sort_ranks(a, N, 0, 3, NULL);
    assert_true(a[0] == 2 && a[1] == 4 && a[2] == 4);
    assert_true(keys_partitioned < (size_t)5 * N);
}

/* The words are packed as they would be for 2^33 to 2^60 records. */
static void wide_indices_leave_the_order_exact(void **state)
{
    static uint64_t keys[N], order[N];
    const struct snq_field field = {.bytes = 8, .number = SNQ_UNSIGNED};
    for (unsigned index_bits = 33; index_bits <= 60; index_bits += 9) {
        for (size_t i = 0; i < N; i++)
            keys[i] = next_random(&rng) & UINT64_C(0xc003000c00300c03);
        const struct snq_plan plan = {snq_key_of(keys, sizeof *keys, field)};
        const struct snq_ordering records = {&plan, (UINT64_C(1) << index_bits) - 1};
        snq_order_all(&records, order, N);
        for (size_t i = 1; i < N; i++) {
            const uint64_t a = order[i - 1] & records.index_mask, b = order[i] & records.index_mask;
            assert_true(keys[a] < keys[b] || (keys[a] == keys[b] && a < b));
        }
    }
}

RUN_TESTS(cmocka_unit_test(input_built_against_the_pivot_rule_stays_n_log_n),
          cmocka_unit_test(selecting_the_median_partitions_little_more_than_one_and_a_half_times),
          cmocka_unit_test(a_dense_range_is_counted),
          cmocka_unit_test(each_counted_ordinal_has_a_counter_of_its_own),
          cmocka_unit_test(falling_keys_do_not_stall_a_partial_sort),
          cmocka_unit_test(wide_indices_leave_the_order_exact))
