/* Key guessing: that it finds each kind of key, and that nothing fools it into a wrong result. */
#include "arrays.h"
#include "route/budget.h"
#include "snqsort.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONG = 100000, MEDIUM = 9000 };

/* Skips libc's sort, which would take most of the time: other tests compare with it. */
static void assert_calls_at_most(double per_element, struct model *model, char *base, size_t n)
{
    model->base = base;
    model->n = n;
    model->calls = 0;
    snqsort_r(base, n, model->size, model_compare, model);
    if ((double)model->calls > per_element * (double)n)
        fail_msg("n %zu, size %zu, key type %d at %zu: %.2f calls an element", n, model->size,
                 model->keys[0].type, model->keys[0].offset, (double)model->calls / (double)n);
    for (size_t i = 1; i < n; i++)
        assert_true(model_compare(base + (i - 1) * model->size, base + i * model->size, model) <=
                    0);
}

static bool is_guessable(enum key_type type)
{
    /* A sanitizer has its own strncmp, in which a trace finds one byte and forestalls the guess. */
    if (type == NAME && snq_may_trace() && !EXPECTS_TRACES)
        return false;
    return type != LONG_DOUBLE || LDBL_MANT_DIG == 64;
}

static void each_kind_of_key_takes_the_fast_path(void **state)
{
    for (enum key_type type = 0; type < KEY_TYPES; type++) {
        const size_t width = key_size(type);
        const size_t layouts[][2] = {{width, 0}, {2 * width, width}, {width + 9, 5}, {64, 32}};
        for (size_t i = 0; i < COUNT(layouts) && is_guessable(type); i++) {
            struct model model = one_key(layouts[i][0], type, layouts[i][1]);
            model.keys[0].descending = (type + i) % 2;
            /* Two-byte records are merged from four pieces, to keep within their scratch. */
            const double by_key = model.size == 2 && i ? 3.3 : 2.2;
            /* Ties that are not identical get glibc's merges: half a call for each level. */
            const double of_ties = width == 1 && i ? log2(LONG / 256.0) / 2 : 0;
            assert_calls_at_most(by_key + of_ties, &model, make_array(&model, LONG, RANDOM), LONG);
        }
    }
    struct model far = one_key(400, F64, 248);
    assert_calls_at_most(2.2, &far, make_array(&far, MEDIUM, RANDOM), MEDIUM);
}

static void each_kind_of_key_matches_libc(void **state)
{
    for (enum key_type type = 0; type < KEY_TYPES; type++)
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
            const size_t extra = random_below(2) * random_below(40);
            struct model model = one_key(key_size(type) + extra, type, random_below(extra + 1));
            model.keys[0].descending = random_below(2);
            model.ties = (enum tie_style)random_below(TIE_STYLES);
            assert_like_libc(&model, make_array(&model, 4500, pattern), 4500);
        }
}

static void further_keys_are_guessed_in_turn(void **state)
{
    snq_forget_plans(); /* the same code has had other keys */
    /* Where few groups meet, all may do so in input order, and the guess must pass all the same. */
    const size_t counts[] = {2, 2, 2, 2, 2, 2, 3, 3, 90, 2700, 81000};
    for (size_t round = 0; round < COUNT(counts); round++) {
        const size_t cells = counts[round];
        struct model model = {.size = 24, .key_count = 2};
        model.keys[0] = (struct key){.type = I32, .offset = 0, .descending = true};
        model.keys[1] = (struct key){.type = F64, .offset = 16};
        char *base = make_array(&model, LONG, RANDOM);
        for (size_t i = 0; i < LONG; i++) {
            store_key(base + i * model.size, model.keys[0], (int64_t)random_below(cells));
            store_key(base + i * model.size, model.keys[1], (int64_t)next_random(&rng));
        }
        assert_like_libc(&model, base, LONG);
        assert_true(model.calls < 3 * (size_t)LONG);
    }
}

static void ties_may_be_broken_by_anything(void **state)
{
    for (enum tie_style ties = 0; ties < TIE_STYLES; ties++)
        for (size_t size = 4; size <= 64; size *= 2) {
            struct model model = one_key(size, U8, 1);
            model.keys[model.key_count++] = (struct key){I16, 2, false, SCRAMBLED};
            model.ties = ties;
            assert_like_libc(&model, make_array(&model, MEDIUM, ties % 2 ? ZIPF : RANDOM), MEDIUM);
        }
}

/* Eight-byte records get no scratch beyond their order, and leave long groups to merging. */
static void long_groups_without_scratch_match_libc(void **state)
{
    struct model model = one_key(8, I32, 0);
    model.keys[model.key_count++] = (struct key){I32, 4, false, SCRAMBLED};
    for (size_t n = 5000; n <= 40000; n *= 2)
        assert_like_libc(&model, make_array(&model, n, TWO_VALUES), n);
}

static void short_sorts_reuse_the_guess(void **state)
{
    for (size_t size = 8; size <= 56; size += 24) {
        struct model model = one_key(size, F64, size - 8);
        for (int round = 0; round < 200; round++)
            assert_like_libc(&model, make_array(&model, 100, RANDOM), 100);
        assert_true(model.calls < 240);
    }
}

/* Spoils a few elements of an array that the plain order of its key would otherwise sort. */
typedef void spoiler(char *element, const struct model *model);

static void assert_not_fooled(enum key_type type, enum twist twist, enum pattern pattern,
                              spoiler *spoil)
{
    for (enum tie_style ties = 0; ties < TIE_STYLES; ties++)
        for (size_t extra = 0; extra <= 40; extra += 8 + 3 * extra) {
            struct model model = one_key(key_size(type) + extra, type, extra / 2);
            model.ties = ties;
            /* A long sort guesses afresh; the plain short one leaves a plan for the next. */
            const size_t lengths[] = {MEDIUM, 3000, 3000, 40};
            for (size_t i = 0; i < COUNT(lengths); i++) {
                char *base = make_array(&model, lengths[i], pattern);
                model.keys[0].twist = i == 1 ? PLAIN : twist;
                for (int spoilt = 0; spoilt < 4 && spoil && i != 1; spoilt++)
                    spoil(base + random_below(lengths[i]) * model.size, &model);
                assert_like_libc(&model, base, lengths[i]);
            }
        }
}

static void make_negative(char *element, const struct model *model)
{
    store_key(element, model->keys[0], -(int64_t)random_below(2000000));
}

static void make_forty_two(char *element, const struct model *model)
{
    store_key(element, model->keys[0], 41 + (int64_t)random_below(2));
}

static void capitalise(char *element, const struct model *model)
{
    element[model->keys[0].offset + 4] &= ~0x20;
}

static void make_signed_zero(char *element, const struct model *model)
{
    const struct key key = model->keys[0];
    store_key(element, key, 0);
    element[key.offset + key_size(key.type) - 1] = (char)(random_below(2) << 7);
}

static void coarser_orders_do_not_fool_it(void **state)
{
    assert_not_fooled(I32, TENTHS, ZIPF, make_forty_two);
    assert_not_fooled(I32, TENTHS, NARROW_RANGE, NULL);
    assert_not_fooled(F32, PLAIN, RANDOM, make_signed_zero);
    assert_not_fooled(F64, PLAIN, RANDOM, make_signed_zero);
}

static void rare_exceptions_do_not_fool_it(void **state)
{
    assert_not_fooled(I32, ABSOLUTE, NARROW_RANGE, make_negative);
    assert_not_fooled(I32, FORTY_TWO_LAST, RANDOM, make_forty_two);
    assert_not_fooled(I64, PLAIN, ZIPF, make_negative);
    assert_not_fooled(U32, PLAIN, ZIPF, make_negative);
    assert_not_fooled(NAME, CASELESS, RANDOM, capitalise);
}

/* Records this small are sorted piece by piece, and only the last piece refutes the guess. */
static void a_late_exception_keeps_the_order_of_ties(void **state)
{
    for (enum tie_style ties = 0; ties < TIE_STYLES; ties++)
        for (size_t size = 2; size <= 4; size += 2) {
            struct model model = one_key(size, size == 2 ? I8 : I16, 0);
            model.keys[0].twist = ABSOLUTE;
            model.ties = ties;
            char *base = make_array(&model, MEDIUM, RANDOM);
            for (size_t i = 0; i < MEDIUM; i++)
                store_key(base + i * size, model.keys[0],
                          i == MEDIUM - 9 ? -50 : (int64_t)random_below(100));
            assert_like_libc(&model, base, MEDIUM);
        }
}

static void a_correlated_field_does_not_fool_it(void **state)
{
    for (enum tie_style ties = 0; ties < TIE_STYLES; ties++) {
        struct model model = one_key(16, I32, 0);
        model.keys[0].twist = ABSOLUTE;
        model.ties = ties;
        char *base = make_array(&model, MEDIUM, RANDOM);
        for (size_t i = 0; i < MEDIUM; i++) {
            const int64_t key = (int64_t)random_below(1000000), sign = i % 2 ? 1 : -1;
            store_key(base + 16 * i, model.keys[0], sign * key);
            store_key(base + 16 * i, (struct key){.type = I64, .offset = 8}, key + sign * 20);
        }
        assert_like_libc(&model, base, MEDIUM);
    }
}

static void the_direction_may_flip_between_calls(void **state)
{
    for (size_t size = 4; size <= 20; size += 16) {
        struct model model = one_key(size, I32, 0);
        for (int round = 0; round < 400; round++) {
            model.keys[0].descending ^= random_below(10) == 0;
            model.ties = (enum tie_style)(round / 80);
            assert_like_libc(&model, make_array(&model, 200, RANDOM), 200);
        }
    }
}

static void one_nan_in_a_million_does_not_fool_it(void **state)
{
    enum { MILLION = 1000000 };
    for (size_t size = 8; size <= 12; size += 4) {
        struct model model = one_key(size, F64, 0);
        char *base = make_array(&model, MILLION, ONE_PERCENT_REPLACED);
        memcpy(base + random_below(MILLION) * size, &(double){-NAN}, sizeof(double));
        assert_like_libc(&model, base, MILLION);
    }
}

static void a_wrong_sign_or_a_signed_zero_keeps_the_fast_path(void **state)
{
    struct model sign = one_key(4, U32, 0), zero = one_key(8, F64, 0);
    char *base = make_array(&sign, LONG, ZIPF);
    make_negative(base + 4000, &sign);
    assert_calls_at_most(2.2, &sign, base, LONG);
    base = make_array(&zero, LONG, RANDOM);
    for (size_t i = 0; i < 50; i++)
        make_signed_zero(base + 800 * i, &zero);
    assert_calls_at_most(2.2, &zero, base, LONG);
}

RUN_TESTS(cmocka_unit_test(short_sorts_reuse_the_guess),
          cmocka_unit_test(each_kind_of_key_takes_the_fast_path),
          cmocka_unit_test(each_kind_of_key_matches_libc),
          cmocka_unit_test(further_keys_are_guessed_in_turn),
          cmocka_unit_test(ties_may_be_broken_by_anything),
          cmocka_unit_test(long_groups_without_scratch_match_libc),
          cmocka_unit_test(coarser_orders_do_not_fool_it),
          cmocka_unit_test(rare_exceptions_do_not_fool_it),
          cmocka_unit_test(a_late_exception_keeps_the_order_of_ties),
          cmocka_unit_test(a_correlated_field_does_not_fool_it),
          cmocka_unit_test(the_direction_may_flip_between_calls),
          cmocka_unit_test(one_nan_in_a_million_does_not_fool_it),
          cmocka_unit_test(a_wrong_sign_or_a_signed_zero_keeps_the_fast_path))
