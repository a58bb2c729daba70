/* Each rule of docs/verification.md, on an input that only that rule catches. */
#include "harness.h"
#include "route/attempt.h"
#include "verify/rules.h"

#include <math.h>
#include <stdlib.h>

enum { N = 64 };

struct record {
    int64_t key, second;
};

static struct record records[N];
static int64_t numbers[N];

/* A sound comparator, but for what a test sets here. */
static struct flaw {
    bool has_pair, has_odd_one, subtracts, narrows, only_greater, only_differs;
    int64_t pair[2]; /* these two keys, in this order or either, get `answer` */
    int64_t odd_one; /* as does anything beside this key */
    int answer;
    bool either_order;
    int64_t reach; /* keys further apart than this, but for the ends, compare the wrong way round */
    int64_t tolerance;     /* of the second key */
    int shift;             /* of a difference */
    ptrdiff_t late_offset; /* the element there belongs after those with the next key */
} flaw;

static size_t calls;

static int compare(const void *a, const void *b, void *base)
{
    calls++;
    const int64_t x = *(const int64_t *)a, y = *(const int64_t *)b;
    if (flaw.late_offset)
        return (int)(2 * (x - y)) + 3 * ((const char *)a - (char *)base == flaw.late_offset) -
               3 * ((const char *)b - (char *)base == flaw.late_offset);
    if ((flaw.has_pair && ((x == flaw.pair[0] && y == flaw.pair[1]) ||
                           (flaw.either_order && y == flaw.pair[0] && x == flaw.pair[1]))) ||
        (flaw.has_odd_one && (x == flaw.odd_one || y == flaw.odd_one)))
        return flaw.answer;
    if (x == y && flaw.tolerance) {
        const int64_t difference = ((const int64_t *)a)[1] - ((const int64_t *)b)[1];
        return (int)(difference / flaw.tolerance);
    }
    if (flaw.reach && llabs(x - y) > flaw.reach && x != 0 && y != 0 && x != N - 1 && y != N - 1)
        return x < y ? 1 : -1;
    return flaw.narrows        ? (int8_t)(x - y)
           : flaw.subtracts    ? (int)((uint64_t)(x - y) << flaw.shift)
           : flaw.only_greater ? x > y
           : flaw.only_differs ? x != y
                               : (x > y) - (x < y);
}

static bool is_traced = true;

/* An attempt that fails must leave the input, and one that succeeds must have libc's result. */
static bool accepts(void *base, size_t size)
{
    struct snq_scratch scratch;
    struct snq_refutation why;
    snq_scratch_init(&scratch, SIZE_MAX);
    void *copy = copy_of(base, N * size), *expected = copy_of(base, N * size);
    const struct snq_call call = {copy, N, size, {compare, copy}, &scratch};
    struct snq_attempts attempts = {.inquiry = {&call, &why}};
    const struct snq_plan plan =
        snq_plan_of(&call, (struct snq_field){.bytes = 8}, is_traced ? SNQ_TRACED : SNQ_GUESSED);
    const bool agreed = snq_attempt(&attempts, &plan) == SNQ_AGREED;
    if (agreed)
        reference_sort(expected, N, size, compare, expected);
    assert_memory_equal(copy, expected, N * size);
    snq_scratch_release(&scratch);
    free(copy);
    free(expected);
    return agreed;
}

#define ACCEPTS_RECORDS() accepts(records, sizeof *records)
#define ACCEPTS_NUMBERS() accepts(numbers, sizeof *numbers)

/* Key k stands at position (k * multiplier + 5) % N; or in order. */
static void arrange(size_t multiplier, int64_t spacing)
{
    for (size_t k = 0; k < N; k++) {
        const size_t at = multiplier == 1 ? k : (k * multiplier + 5) % N;
        records[at] = (struct record){numbers[at] = (int64_t)k * spacing, (int64_t)at};
    }
}

static int reset(void **state)
{
    flaw = (struct flaw){0};
    is_traced = true;
    arrange(27, 1);
    return 0;
}

static void sound_comparators_pass(void **state)
{
    for (int style = 0; style < 3; style++) {
        flaw = (struct flaw){.subtracts = style == 1, .only_greater = style == 2};
        arrange(27, 1000);
        assert_true(ACCEPTS_RECORDS() && ACCEPTS_NUMBERS());
    }
}

static void every_pair_of_neighbours_needs_a_strict_answer(void **state)
{
    for (int64_t k = 0; k + 1 < N; k++) {
        flaw = (struct flaw){.has_pair = true, .pair = {k, k + 1}, .either_order = true};
        arrange(27, 1);
        assert_false(ACCEPTS_RECORDS() || ACCEPTS_NUMBERS());
        flaw.answer = 1; /* numbers must be right whichever came first */
        flaw.either_order = false;
        assert_false(ACCEPTS_NUMBERS());
    }
}

static void differences_may_not_add_up_to_more_than_an_int(void **state)
{
    for (int round = 0; round < 4; round++) {
        flaw = (struct flaw){.subtracts = true, .shift = round / 2};
        const int64_t unit = INT64_C(1) << (29 - flaw.shift);
        arrange(round % 2 ? 27 : 1, 1);
        /* Three neighbouring gaps, which no far pair parts, and whose answers add up to 2^32. */
        for (size_t i = 0; i < N; i++)
            records[i].key = numbers[i] +=
                unit * (3 * (numbers[i] > 6) + 3 * (numbers[i] > 7) + 2 * (numbers[i] > 8));
        assert_false(ACCEPTS_RECORDS() || ACCEPTS_NUMBERS());
    }
}

/* The numbers are one group of ties. Returns the comparator's calls on it. */
static size_t calls_on_group(bool is_proved_order)
{
    uint64_t words[N], spare[N];
    for (size_t i = 0; i < N; i++)
        words[i] = i;
    struct snq_scratch scratch = {.spare = (char *)spare, .spare_size = sizeof spare};
    const struct snq_call call = {(char *)numbers, N, sizeof *numbers, {compare, NULL}, &scratch};
    struct snq_verification verification = {
        .inquiry =
            &(struct snq_inquiry){&call, .is_traced = true, .is_proved_order = is_proved_order},
        .group = {&call, N - 1, words, N},
        .plan = &(struct snq_plan){.key.origin = SNQ_TRACED}};
    calls = 0;
    assert_int_equal(snq_break_ties(&verification), SNQ_AGREED);
    return calls;
}

static void neighbours_speak_for_a_group_only_if_identical_or_under_a_proved_order(void **state)
{
    arrange(1, 0);
    assert_int_equal(calls_on_group(false), N - 1);
    arrange(1, 1);
    assert_int_equal(calls_on_group(true), N - 1);
    assert_true(calls_on_group(false) >= (size_t)N / 2 * 6);
}

static void identical_large_records_may_differ_by_address(void **state)
{
    static int64_t large[N][5];
    for (size_t i = 0; i < N; i++)
        large[i][0] = numbers[i] / 2;
    assert_true(accepts(large, sizeof *large));
    for (size_t i = 1; i < N; i++) {
        flaw.late_offset = (ptrdiff_t)(i * sizeof *large);
        assert_true(large[i][0] == N / 2 - 1 || !accepts(large, sizeof *large));
    }
}

static void narrowed_differences_fail_at_the_ends(void **state)
{
    flaw.narrows = true;
    for (size_t i = 0; i < N; i++) /* the same three gaps, which add up to 256 */
        records[i].key = numbers[i] +=
            (numbers[i] > 6) * 96 + (numbers[i] > 7) * 96 + (numbers[i] > 8) * 64;
    assert_false(ACCEPTS_RECORDS() || ACCEPTS_NUMBERS());
}

static void an_end_that_always_gets_one_answer_is_caught(void **state)
{
    for (int round = 0; round < 200; round++) {
        for (size_t i = N - 2; i > 1;
             i--) { /* it stays off the input's ends, where it would be in order */
            const size_t j = 1 + random_below(i);
            const struct record held = records[i];
            records[i] = records[j];
            records[j] = held;
        }
        flaw = (struct flaw){.has_odd_one = true,
                             .odd_one = round % 2 ? 0 : N - 1,
                             .answer = round % 4 < 2 ? 1 : -1};
        assert_false(ACCEPTS_RECORDS() || ACCEPTS_NUMBERS());
    }
}

static void a_key_that_holds_only_nearby_is_caught(void **state)
{
    flaw.reach = N / 2 + 12;
    assert_false(ACCEPTS_RECORDS() || ACCEPTS_NUMBERS());
    arrange(1, 1);
    assert_false(ACCEPTS_RECORDS());
}

static void ties_are_merged_as_they_fall_in_the_whole_array(void **state)
{
    flaw.tolerance = 10;
    for (int round = 0; round < 3000; round++) {
        const size_t keys = 2 + random_below(20), spread = 11 + random_below(20);
        for (size_t i = 0; i < N; i++)
            records[i] =
                (struct record){(int64_t)random_below(keys), (int64_t)random_below(spread)};
        assert_true(ACCEPTS_RECORDS());
    }
}

static void a_guess_whose_ties_look_like_a_tolerance_is_refused(void **state)
{
    flaw.tolerance = 10;
    for (size_t i = 0; i < N; i++)
        records[i] = (struct record){(int64_t)i % 8, (int64_t)(N - i) * 3 / 4};
    assert_true(ACCEPTS_RECORDS());
    is_traced = false;
    assert_false(ACCEPTS_RECORDS());
}

static void a_guess_on_which_all_agree_is_no_key(void **state)
{
    arrange(27, 0);
    assert_false(ACCEPTS_RECORDS());
}

static void a_guess_needs_pairs_that_swap_and_pairs_that_do_not(void **state)
{
    is_traced = false;
    for (size_t i = 0; i < N; i++)
        records[i].key = (int64_t)(N - i);
    assert_true(ACCEPTS_RECORDS());
    flaw.only_differs = true;
    assert_false(ACCEPTS_RECORDS());
    flaw.only_differs = false;
    arrange(1, 1);
    assert_false(ACCEPTS_RECORDS());
}

/* A NaN beside which this comparator always says "less" suits its neighbours here. */
static int greater_or_less(const void *a, const void *b, void *unused)
{
    return *(const double *)a > *(const double *)b ? 1 : -1;
}

static void records_with_a_nan_are_not_sorted_by_key(void **state)
{
    struct {
        double key, unused;
    } a[N];
    for (size_t i = 0; i < N; i++)
        a[i].key = i == N - 1 ? NAN : (double)(i * 27 % N);
    struct snq_scratch scratch;
    snq_scratch_init(&scratch, 0);
    const struct snq_call call = {(char *)a, N, sizeof *a, {greater_or_less, NULL}, &scratch};
    struct snq_attempts attempts = {.inquiry = {&call, &(struct snq_refutation){0}}};
    const struct snq_plan plan =
        snq_plan_of(&call, (struct snq_field){.bytes = 8, .number = SNQ_FLOAT}, SNQ_GUESSED);
    assert_int_equal(snq_attempt(&attempts, &plan), SNQ_UNCONFIRMED);
}

#define RULE(test) cmocka_unit_test_setup(test, reset)

RUN_TESTS(RULE(sound_comparators_pass), RULE(every_pair_of_neighbours_needs_a_strict_answer),
          RULE(differences_may_not_add_up_to_more_than_an_int),
          RULE(neighbours_speak_for_a_group_only_if_identical_or_under_a_proved_order),
          RULE(narrowed_differences_fail_at_the_ends),
          RULE(identical_large_records_may_differ_by_address),
          RULE(an_end_that_always_gets_one_answer_is_caught),
          RULE(a_key_that_holds_only_nearby_is_caught),
          RULE(ties_are_merged_as_they_fall_in_the_whole_array),
          RULE(a_guess_whose_ties_look_like_a_tolerance_is_refused),
          RULE(a_guess_on_which_all_agree_is_no_key),
          RULE(a_guess_needs_pairs_that_swap_and_pairs_that_do_not),
          RULE(records_with_a_nan_are_not_sorted_by_key))
