/* Promise 11: a sort does little more than glibc's, where a key does not pay or cannot be found. */
#include "harness.h"
#include "plan/table.h"
#include "route.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_N = 30000 };

static char paths[MAX_N][48];
static const char *texts[MAX_N];
static double numbers[MAX_N];
static const double *pointers[MAX_N];
static size_t calls;

#define TEXT(slot) (*(const char *const *)(slot))
#define TARGET(slot) (*(const double *const *)(slot))
#define ORDER(x, y) (((x) > (y)) - ((x) < (y)))

struct work {
    size_t ours, glibcs; /* as the comparator has counted it in `calls` */
    size_t attempts;     /* sorts that took more scratch than the merges need */
    enum snq_path path;  /* of the last sort */
};

static void sort_both_ways(struct work *work, const void *input, size_t n, size_t size,
                           compare_fn *compare)
{
    char *ours = copy_of(input, n * size), *theirs = copy_of(input, n * size);
    struct snq_outcome outcome;
    calls = heap.largest = 0;
    snq_route(ours, n, size, (struct snq_comparator){compare, NULL}, &outcome);
    work->ours += calls;
    work->attempts += heap.largest > n * size;
    work->path = outcome.path;
    calls = 0;
    reference_sort(theirs, n, size, compare, NULL);
    work->glibcs += calls;
    assert_true(memcmp(ours, theirs, n * size) == 0);
    free(ours);
    free(theirs);
}

static void assert_at_most(double factor, struct work work, size_t n)
{
    if ((double)work.ours > factor * (double)work.glibcs)
        fail_msg("n = %zu: %zu against glibc's %zu", n, work.ours, work.glibcs);
}

static int forget(void **state)
{
    snq_forget_plans();
    return 0;
}

static void spell_paths(const char *prefix, enum pattern pattern, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const uint32_t key = (uint32_t)pattern_key(pattern, i, n, &rng);
        const uint32_t spread = pattern == RANDOM ? key : key * (UINT32_MAX / 16 / (uint32_t)n);
        snprintf(paths[i], sizeof *paths, "%s%x/directory/%07x", prefix, spread >> 28,
                 spread & 0xfffffff);
        texts[i] = paths[i];
    }
}

static int nulls_last(const void *a, const void *b, void *arg)
{
    calls++;
    return !TARGET(a) || !TARGET(b) ? !TARGET(a) - !TARGET(b) : ORDER(*TARGET(a), *TARGET(b));
}

static void point_at_numbers(size_t n, size_t one_in)
{
    for (size_t i = 0; i < n; i++) {
        numbers[i] = (double)random_below(1000000000);
        pointers[i] = random_below(one_in) ? NULL : &numbers[i];
    }
}

static void mostly_empty_tables_are_merged(void **state)
{
    for (size_t n = 12; n <= MAX_N; n = n * 7 / 2) {
        struct work work = {0};
        snq_forget_plans();
        const size_t rounds = 20 + 50000 / n;
        for (size_t round = 0; round < rounds; round++) {
            point_at_numbers(n, 40);
            sort_both_ways(&work, pointers, n, sizeof *pointers, nulls_last);
        }
        assert_in_range(work.attempts, 0, 2 + rounds / 40);
        assert_at_most(1.1, work, n);
    }
}

static int by_strcasecmp(const void *a, const void *b, void *arg)
{
    calls++;
    return strcasecmp(TEXT(a), TEXT(b));
}

static void nearly_sorted_paths_are_merged(void **state)
{
    for (size_t n = 40; n <= MAX_N; n = n * 7 / 2)
        for (size_t quarter = 0; quarter <= 4; quarter++) {
            struct work work = {0};
            snq_forget_plans();
            spell_paths("/usr/share/", SORTED, n);
            texts[snq_min(n * quarter / 4, n - 1)] = quarter ? "/usr/share/0" : "/usr/share/z";
            sort_both_ways(&work, texts, n, sizeof *texts, by_strcasecmp);
            assert_int_not_equal(work.path, SNQ_BY_TRACE);
            /* Under a proof, an appended one needs a scan, and then a merge at each level of the
             * tree. */
            assert_at_most(quarter == 4 && n > 1000 && EXPECTS_TRACES ? 0.6 : 1.12, work, n);
        }
}

static int by_own_text(const void *a, const void *b, void *arg)
{
    return strcmp(a, b);
}

static void long_orderly_texts_with_uneven_prefixes_are_merged(void **state)
{
    enum { N = 200000, SIZE = 56 };
    char(*names)[SIZE] = calloc(N, SIZE);
    for (size_t i = 0; i < N; i++)
        snprintf(names[i], random_below(50) ? SIZE : 1 + random_below(SIZE), "%0*zx", SIZE - 1, i);
    names[0][0] = '\0';
    struct work work = {0};
    sort_both_ways(&work, names, N, SIZE, by_own_text);
    assert_int_not_equal(work.path, SNQ_BY_TRACE);
    free(names);
}

struct labelled {
    int kind;
    char label[28];
};

static int by_kind_and_label(const void *a, const void *b, void *arg)
{
    const struct labelled *x = a, *y = b;
    return x->kind != y->kind ? ORDER(x->kind, y->kind) : strcmp(x->label, y->label);
}

static void orderly_ties_that_need_a_further_key_are_merged(void **state)
{
    if (!EXPECTS_TRACES)
        skip();
    static struct labelled records[MAX_N];
    for (size_t i = 0; i < MAX_N; i++) {
        const size_t rank = i < MAX_N * 9 / 10 ? i : random_below(MAX_N);
        records[i].kind = rank > MAX_N / 2;
        snprintf(records[i].label, sizeof records[i].label, "%020zu", rank);
    }
    struct work work = {0};
    sort_both_ways(&work, records, MAX_N, sizeof *records, by_kind_and_label);
    assert_true(work.path != SNQ_BY_FIELD && work.path != SNQ_BY_TRACE);
}

static void a_high_price_on_orderly_input_does_not_keep_random_input_from_its_key(void **state)
{
    if (!EXPECTS_TRACES)
        skip();
    enum { N = 5000 };
    struct work work = {0};
    for (int round = 0; round < 4; round++) {
        spell_paths("", RANDOM, N);
        sort_both_ways(&work, texts, N, sizeof *texts, by_strcasecmp);
        assert_int_equal(work.path, SNQ_BY_TRACE);
        const struct snq_call call = {(char *)texts, N, sizeof *texts, {by_strcasecmp, NULL}};
        struct snq_entry entry = snq_entry_for(&call);
        entry.key_cost = (1U << SNQ_COST_BITS) - 1;
        snq_store_entry(&call, entry);
    }
}

static bool seems_pointer(uint64_t word)
{
    uint64_t words[] = {word, word, word, word};
    return snq_holds_pointers(
        &(struct snq_call){(char *)words, COUNT(words), sizeof *words, {nulls_last, NULL}});
}

static void pairs_of_small_ints_are_not_prefetched_through(void **state)
{
    if (sizeof(void *) < sizeof(uint64_t))
        skip();
    size_t mistaken = 0;
    for (size_t i = 0; i < 1000; i++)
        mistaken +=
            seems_pointer((UINT64_C(1) + random_below(65535)) << 32 | random_below(1000000));
    assert_in_range(mistaken, 0, 50);
    assert_true(seems_pointer((uintptr_t)numbers) && seems_pointer((uintptr_t)&mistaken));
    /* A sanitizer's heap lies elsewhere. */
    for (size_t size = 16; size <= 1 << 24 && EXPECTS_TRACES; size <<= 20) {
        void *block = malloc(size);
        assert_true(seems_pointer((uintptr_t)block));
        free(block);
    }
}

static void random_input_is_still_sorted_by_key(void **state)
{
    if (!EXPECTS_TRACES)
        skip();
    struct work work = {0};
    /* The first trace sees little but nulls, and the second must be saved up for. */
    for (size_t round = 0; round < 300; round++) {
        point_at_numbers(1000, round % 2 ? 1 : 40);
        sort_both_ways(&work, pointers, 1000, sizeof *pointers, nulls_last);
        assert_true(round % 2 == 0 || round < 150 || work.path == SNQ_BY_TRACE);
    }
}

/* A trace follows this loop for its first bytes alone. */
static int byte_by_byte(const void *a, const void *b, void *arg)
{
    const char *x = TEXT(a), *y = TEXT(b);
    while (*x > '\n' && *x == *y)
        x++, y++;
    return (uint8_t)*x - (uint8_t)*y;
}

static void a_key_that_tells_little_apart_is_given_up(void **state)
{
    for (size_t n = 200; n <= 5000; n *= 5) {
        struct work work = {0};
        snq_forget_plans();
        for (size_t round = 0; round < 100; round++) {
            spell_paths("/", RANDOM, n);
            for (size_t i = 0; i < n; i++)
                paths[i][1] = (char)(paths[i][1] < '5' ? 'a' : paths[i][1] < 'a' ? 'b' : 'c');
            sort_both_ways(&work, texts, n, sizeof *texts, byte_by_byte);
        }
        assert_in_range(work.attempts, 0, 9);
    }
}

static int with_tolerance(const void *a, const void *b, void *arg)
{
    double x, y;
    memcpy(&x, a, sizeof x);
    memcpy(&y, b, sizeof y);
    return fabs(x - y) < 1 ? 0 : ORDER(x, y);
}

/* The records' attempts show in their scratch. With `is_close`, the comparator refutes any key. */
static void sort_records(struct work *work, size_t n, bool is_close)
{
    static struct record {
        double key;
        char rest[4];
    } __attribute__((packed)) records[MAX_N];
    for (size_t i = 0; i < n; i++)
        records[i].key =
            is_close ? (double)random_below(10 * n) * 0.3 : (double)random_below(1000000000) * 3;
    sort_both_ways(work, records, n, sizeof *records, with_tolerance);
}

static void a_loss_is_remembered_and_then_forgotten(void **state)
{
    for (size_t n = 500; n <= 5000; n *= 10) {
        struct work lost = {0}, regained = {0};
        snq_forget_plans();
        for (size_t round = 0; round < 130; round++)
            sort_records(&lost, n, true);
        assert_in_range(lost.attempts, 1, 10);
        size_t rounds = 0;
        while (regained.path != SNQ_BY_FIELD && rounds++ < 300)
            sort_records(&regained, n, false);
        assert_in_range(rounds, 1, snq_max(32, 131072 / n + 1));
        sort_records(&regained, n, false);
        assert_int_equal(regained.path, SNQ_BY_FIELD);
    }
}

static int by_number_at_index(const void *a, const void *b, void *arg)
{
    return ORDER(numbers[*(const uint32_t *)a], numbers[*(const uint32_t *)b]);
}

/* Each subtree with a NaN fetches its keys anew, so only very few are worth confining. */
static void nans_behind_indices_are_confined_only_if_very_few(void **state)
{
    static uint32_t indices[MAX_N];
    for (size_t nans = 1; nans <= 100; nans *= 100) {
        struct work work = {0};
        snq_forget_plans();
        point_at_numbers(MAX_N, 1);
        for (uint32_t i = 0; i < MAX_N; i++)
            indices[i] = i;
        for (size_t i = 0; i < nans; i++)
            numbers[random_below(MAX_N)] = NAN;
        sort_both_ways(&work, indices, MAX_N, sizeof *indices, by_number_at_index);
        assert_true(work.path == (nans == 1 ? SNQ_BY_TRACE : SNQ_MANY_NANS) || !EXPECTS_TRACES);
    }
}

static size_t column;

static int by_column(const void *a, const void *b, void *arg)
{
    return ORDER(((const int *)a)[column], ((const int *)b)[column]);
}

static void a_remembered_field_in_order_does_not_hide_a_new_key(void **state)
{
    enum { N = 1000 };
    static int rows[N][4];
    struct work work = {0};
    for (size_t round = 0; round < 6; round++) {
        column = round / 3;
        if (round == 3 && !EXPECTS_TRACES) /* a trace through a sanitizer's code leaves a debt */
            snq_empty_archive();
        for (size_t i = 0; i < N; i++) {
            rows[i][0] = (int)i / 100;
            rows[i][column] = (int)random_below(1000000);
        }
        sort_both_ways(&work, rows, N, sizeof *rows, by_column);
        assert_true(round % 3 < 2 || work.path == SNQ_BY_FIELD);
    }
}

static void a_long_sorted_beginning_is_not_sorted_again(void **state)
{
    struct work work = {0};
    point_at_numbers(MAX_N, 1);
    for (size_t i = 0; i < MAX_N - MAX_N / 10; i++)
        numbers[i] = (double)i * 30000;
    sort_both_ways(&work, pointers, MAX_N, sizeof *pointers, nulls_last);
    assert_int_equal(work.attempts, 0);
    assert_at_most(EXPECTS_TRACES ? 0.6 : 1.01, work, MAX_N); /* only a proof shows it sorted */
}

static SNQ_NOINLINE long parsed(const char *text, int side)
{
    static const char *last[2];
    static long values[2];
    if (text != last[side]) {
        values[side] = strtol(last[side] = text, NULL, 16);
        calls++;
    }
    return values[side];
}

static int with_cache(const void *a, const void *b, void *arg)
{
    const long x = parsed(TEXT(a), 0), y = parsed(TEXT(b), 1);
    return ORDER(x, y);
}

static void a_cache_in_the_comparator_misses_no_more_than_under_glibc(void **state)
{
    if (!EXPECTS_TRACES)
        skip();
    for (size_t n = 16; n <= MAX_N; n *= 10) {
        struct work work = {0};
        snq_forget_plans();
        for (size_t round = 0; round <= 50000 / n; round++) {
            for (size_t i = 0; i < n; i++) {
                snprintf(paths[i], sizeof *paths, "%zx", random_below(1000000000));
                texts[i] = paths[i];
            }
            with_cache(&(const char *){"0"}, &(const char *){"0"}, NULL); /* the texts are new */
            sort_both_ways(&work, texts, n, sizeof *texts, with_cache);
        }
        assert_at_most(1.05, work, n);
    }
}

/* Neighbours are in order, but one pair that the merges ask about may not be. */
static struct {
    int direction, low, high;
} flaw;

static int with_one_flaw(const void *a, const void *b, void *arg)
{
    const int x = *(const int *)a, y = *(const int *)b;
    calls++;
    return (x == flaw.low && y == flaw.high ? -1 : 1) * flaw.direction * ORDER(x, y);
}

static void a_short_stretch_spares_its_calls_and_stays_exact(void **state)
{
    enum { N = 45 };
    int records[N][10] = {0};
    for (size_t i = 0; i < N; i++)
        records[i][0] = i + 1 < N ? (int)i : -1;
    for (size_t round = 0; round < (size_t)2 * N * N; round++) {
        struct work work = {0};
        flaw.direction = round % 2 ? 1 : -1;
        flaw.low = (int)(round / 2 / N);
        flaw.high = (int)(round / 2 % N);
        snq_forget_plans();
        sort_both_ways(&work, records, N, sizeof *records, with_one_flaw);
        if (flaw.low >= flaw.high)
            assert_at_most(1.06, work, N);
    }
}

#define FRESH(test) cmocka_unit_test_setup(test, forget)

RUN_TESTS(FRESH(mostly_empty_tables_are_merged), FRESH(nearly_sorted_paths_are_merged),
          FRESH(long_orderly_texts_with_uneven_prefixes_are_merged),
          FRESH(orderly_ties_that_need_a_further_key_are_merged),
          FRESH(a_high_price_on_orderly_input_does_not_keep_random_input_from_its_key),
          FRESH(pairs_of_small_ints_are_not_prefetched_through),
          FRESH(random_input_is_still_sorted_by_key),
          FRESH(a_key_that_tells_little_apart_is_given_up),
          FRESH(a_loss_is_remembered_and_then_forgotten),
          FRESH(a_cache_in_the_comparator_misses_no_more_than_under_glibc),
          FRESH(a_remembered_field_in_order_does_not_hide_a_new_key),
          FRESH(a_long_sorted_beginning_is_not_sorted_again),
          FRESH(nans_behind_indices_are_confined_only_if_very_few),
          FRESH(a_short_stretch_spares_its_calls_and_stays_exact))
