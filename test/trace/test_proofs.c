/* A proof that tidy data has left must not change the result, or an effect, for any other data. */
#include "proofs.h"
#include "tangle.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <strings.h>
#include <sys/mman.h>

/* Each key has a slot of 16 bytes. An element is a copy of it, a record around it, or a handle. */
static union slot {
    int16_t i16;
    int32_t i32;
    int64_t i64;
    float f32;
    double f64;
    long double f80;
    uint16_t words[8];
} slots[MAX_N];

enum layout { BARE, RECORD, WIDE_RECORD, POINTER, INDEX, LAYOUTS };

struct keyed {
    compare_fn *inside, *by_pointer, *by_index;
    size_t size;
};

#define COMPARATOR(name, member, ...)                                                              \
    static int name##_inside(const void *a, const void *b, void *arg)                              \
    {                                                                                              \
        const __typeof__(slots->member) x = *(const __typeof__(slots->member) *)a,                 \
                                        y = *(const __typeof__(slots->member) *)b;                 \
        __VA_ARGS__;                                                                               \
    }                                                                                              \
    static int name##_by_pointer(const void *a, const void *b, void *arg)                          \
    {                                                                                              \
        return name##_inside(*(void *const *)a, *(void *const *)b, arg);                           \
    }                                                                                              \
    static int name##_by_index(const void *a, const void *b, void *arg)                            \
    {                                                                                              \
        const union slot *middle = arg;                                                            \
        return name##_inside(middle + *(const int *)a, middle + *(const int *)b, arg);             \
    }                                                                                              \
    static const struct keyed name = {name##_inside, name##_by_pointer, name##_by_index,           \
                                      sizeof slots->member};

static _Alignas(16) char elements[MAX_N * 48];

/* Makes the elements for the slots. Records carry their position, so that a lost tie shows. */
static struct sorting lay_out(struct keyed keyed, enum layout layout, size_t n)
{
    const size_t size = (size_t[]){keyed.size, 2 * keyed.size, 48, 8, 4}[layout];
    for (int i = 0; i < (int)n; i++) {
        char *element = elements + (size_t)i * size;
        const union slot *pointer = &slots[i];
        const int index = i - MAX_N / 2;
        memcpy(element + size - 2, &i, 2);
        if (layout == POINTER)
            memcpy(element, &pointer, size);
        else
            memcpy(element, layout == INDEX ? (const void *)&index : pointer,
                   layout == INDEX ? size : keyed.size);
    }
    return (struct sorting){layout == POINTER ? keyed.by_pointer
                            : layout == INDEX ? keyed.by_index
                                              : keyed.inside,
                            size, slots + MAX_N / 2};
}

#define FILL(member, value)                                                                        \
    for (size_t i = 0; i < MAX_N; i++)                                                             \
    slots[i].member = (__typeof__(slots->member))(value)

/* After tidy keys, each length gets each pair of the odd ones. They are few, or else frequent. */
#define ASSERT_SURVIVES(keyed, member, ...)                                                        \
    for (enum layout layout = 0; layout < LAYOUTS; layout++) {                                     \
        const __typeof__(slots->member) odd[] = {__VA_ARGS__};                                     \
        union slot odd_slots[COUNT(odd)] = {0};                                                    \
        for (size_t i = 0; i < COUNT(odd); i++)                                                    \
            odd_slots[i].member = odd[i];                                                          \
        FILL(member, 1 + random_below(499));                                                       \
        assert_survives(keyed, layout, odd_slots, COUNT(odd));                                     \
    }

static void assert_survives(struct keyed keyed, enum layout layout, const union slot *odd,
                            size_t count)
{
    static union slot tidy[MAX_N];
    memcpy(tidy, slots, sizeof tidy);
    snq_forget_plans();
    learn(lay_out(keyed, layout, MAX_N), elements);
    FOR_EACH_LENGTH (n)
        for (size_t pair = 0; pair < count * count; pair += n < 100 ? 1 : 1 + random_below(count)) {
            memcpy(slots, tidy, n * sizeof *slots);
            for (size_t i = random_below(2) ? 1 : n / 2; i > 0; i--) {
                slots[random_below(n)] = odd[pair / count];
                slots[random_below(n)] = odd[pair % count];
            }
            assert_like_libc(lay_out(keyed, layout, n), elements, n);
        }
    assert_int_equal(count_retired_proofs(), 0);
}

COMPARATOR(with_exception, i32, return x == 500 ? -1 : ORDER(x, y))
COMPARATOR(with_wildcard, i32, return x == 500 || y == 500 ? 0 : ORDER(x, y))

static void a_value_that_always_gets_one_answer(void **state)
{
    ASSERT_SURVIVES(with_exception, i32, 500, 501, 999);
    ASSERT_SURVIVES(with_wildcard, i32, 500, 501, 999);
    for (size_t at = 0; at < MAX_N; at += 1 + at / 4) { /* and without a lesson */
        FILL(i32, i == at ? 500 : (501 + random_below(999)) % 1000);
        snq_forget_plans();
        assert_like_libc(lay_out(with_exception, BARE, MAX_N), elements, MAX_N);
    }
}

COMPARATOR(subtracting, i32, return (int)((uint32_t)x - (uint32_t)y))
COMPARATOR(narrowing, i64, return (int)((uint64_t)y - (uint64_t)x))
COMPARATOR(shortening, i32, return (short)((uint32_t)x - (uint32_t)y))
COMPARATOR(scaling, i32, return (int)(((uint32_t)x - (uint32_t)y) * 1000))
COMPARATOR(short_subtracting, i16, return (signed char)((x >> 2) - (y >> 2)))

static void differences_that_fit_and_those_that_just_do_not(void **state)
{
    ASSERT_SURVIVES(subtracting, i32, 0, -1, -2, INT_MAX, INT_MAX - 1, INT_MIN, INT_MIN + 400);
    ASSERT_SURVIVES(narrowing, i64, 0, -1, INT_MAX, INT64_C(1) << 32, (INT64_C(1) << 32) + 7,
                    INT64_MIN);
    ASSERT_SURVIVES(shortening, i32, 0, -1, -2, 32767, 32768, 65536 + 7);
    ASSERT_SURVIVES(scaling, i32, 0, -1, INT_MAX / 1000, INT_MAX / 1000 + 1, INT_MAX / 2);
    ASSERT_SURVIVES(short_subtracting, i16, 0, -1, 511, 512, -32768);
}

COMPARATOR(never_zero, i32, return x < y ? -1 : 1)
COMPARATOR(wide_falling, i64, return x < y)
COMPARATOR(unsigned_rising, i32, return ORDER((uint32_t)x, (uint32_t)y))

static void extremes_and_ties(void **state)
{
    ASSERT_SURVIVES(never_zero, i32, 0, -1, INT_MAX, INT_MIN);
    ASSERT_SURVIVES(unsigned_rising, i32, 0, -1, INT_MAX, INT_MIN);
    ASSERT_SURVIVES(wide_falling, i64, 0, -1, INT64_MAX, INT64_MAX - 1, INT64_MIN, INT64_MIN + 1);
}

COMPARATOR(floats, f32, return ORDER(x, y))
COMPARATOR(falling_doubles, f64, return x > y ? -1 : 1)
COMPARATOR(by_difference, f64, const double d = x - y; return d < 0 ? -1 : d != 0)
COMPARATOR(narrowed_doubles, f64, return ORDER((float)x, (float)y))
COMPARATOR(long_doubles, f80, return ORDER(x, y))

static void floats_of_every_kind(void **state)
{
    ASSERT_SURVIVES(floats, f32, 0.F, -0.F, NAN, -NAN, INFINITY, -INFINITY, FLT_TRUE_MIN,
                    -FLT_TRUE_MIN, -FLT_MAX);
    ASSERT_SURVIVES(falling_doubles, f64, 0., -0., NAN, -NAN, INFINITY, -INFINITY, -DBL_TRUE_MIN,
                    1 + DBL_EPSILON, 1);
    ASSERT_SURVIVES(by_difference, f64, 0., -0., NAN, INFINITY, -INFINITY, DBL_MAX, -DBL_MAX);
    ASSERT_SURVIVES(narrowed_doubles, f64, 1 + DBL_EPSILON, 1, DBL_MAX, INFINITY, -DBL_MIN, 0);
    ASSERT_SURVIVES(long_doubles, f80, 0.L, -0.L, NAN, -INFINITY, 1 + LDBL_EPSILON, 1,
                    -1 - LDBL_EPSILON, -1, LDBL_TRUE_MIN);
}

/* The x87 takes most numbers with a wrong integer bit for NaN, and one kind for a small number. */
static void malformed_long_doubles(void **state)
{
    const union slot odd[] = {{.words = {1, 0, 0, 0x4000, 0x4005}},
                              {.words = {0, 0, 0, 0, 0x7fff}},
                              {.words = {5, 0, 0, 0x8000, 0}},
                              {.words = {3, 0, 0, 0x8000, 1}}};
    for (enum layout layout = 0; layout < LAYOUTS; layout++) {
        FILL(f80, random_below(499));
        assert_survives(long_doubles, layout, odd, COUNT(odd));
    }
}

static void a_sorted_array_may_be_read_only(void **state)
{
    const struct keyed keyeds[] = {subtracting, wide_falling, floats, long_doubles};
    for (size_t i = 0; i < COUNT(keyeds) * LAYOUTS; i++) {
        const size_t kind = i / LAYOUTS;
        for (union slot *slot = slots; slot < slots + MAX_N; slot++) {
            const int key = (int)random_below(300);
            *slot = kind < 2    ? (union slot){.i64 = key}
                    : kind == 2 ? (union slot){.f32 = (float)key}
                                : (union slot){.f80 = key};
        }
        const struct sorting sorting = lay_out(keyeds[kind], i % LAYOUTS, MAX_N);
        learn(sorting, elements);
        char *table = mmap(NULL, sizeof elements, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        FOR_EACH_LENGTH (n) {
            assert_int_equal(mprotect(table, sizeof elements, PROT_READ | PROT_WRITE), 0);
            reference_sort(memcpy(table, elements, n * sorting.size), n, sorting.size,
                           sorting.compare, sorting.arg);
            assert_int_equal(mprotect(table, sizeof elements, PROT_READ), 0);
            sort_in_place(sorting, table, n);
        }
        munmap(table, sizeof elements);
    }
}

static volatile size_t effects;
static jmp_buf escape;

static SNQ_NOINLINE _Noreturn void give_up(void)
{
    effects = 1;
    longjmp(escape, 1);
}

COMPARATOR(counting, i32, effects++; return ORDER(x, y))
COMPARATOR(marking_ties, i32, if (x == y) effects = 1; return ORDER(x, y))
COMPARATOR(marking_a_value, i32, if (x == 7 || y == 7) effects = 1; return ORDER(x, y))
COMPARATOR(leaving_on_ties, i32, if (x == y) give_up(); return ORDER(x, y))
COMPARATOR(leaving_on_a_value, i32, if (x < 8 || y < 8) give_up(); return ORDER(x, y))

static bool has_effect(struct sorting sorting, size_t n)
{
    effects = 0;
    if (!setjmp(escape))
        sort_in_place(sorting, elements, n);
    return effects > 0;
}

/* Two 7s are both a tie and an odd value. A sort that is left by longjmp leaks its scratch. */
static void an_effect_happens_if_the_data_leads_to_it(void **state)
{
    const struct keyed keyeds[] = {counting, marking_ties, marking_a_value, leaving_on_ties,
                                   leaving_on_a_value};
    for (size_t at = 0; at < COUNT(keyeds) * LAYOUTS; at++)
        FOR_EACH_LENGTH (n) {
            FILL(i32, 10 + i * 7919 % MAX_N);
            for (int round = 0; round < 3; round++)
                assert_int_equal(
                    has_effect(lay_out(keyeds[at / LAYOUTS], at % LAYOUTS, MAX_N), MAX_N),
                    at < LAYOUTS);
            const size_t first = random_below(n);
            slots[first].i32 = slots[(first + 1 + random_below(n - 1)) % n].i32 = 7;
            const size_t blocks = heap.live_blocks;
            assert_true(has_effect(lay_out(keyeds[at / LAYOUTS], at % LAYOUTS, MAX_N), n));
            if (heap.live_blocks > blocks)
                free(heap.last_block);
        }
}

static char words[MAX_N][12];
static const char *texts[MAX_N];

#define TEXT(slot) (*(const char *const *)(slot))

static void spell_words(size_t short_ones, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        for (size_t at = 0; at < 11; at++)
            words[i][at] = (char)('a' + random_below(at < 8 ? 2 : 26));
        texts[i] = words[i];
    }
    for (size_t i = 0; i < short_ones; i++)
        words[random_below(n)][1 + random_below(10)] = '\0';
}

static int by_prefix(const void *a, const void *b, void *arg)
{
    return strncmp(TEXT(a), TEXT(b), strlen(TEXT(b)));
}

static int by_text(const void *a, const void *b, void *arg)
{
    return strcmp(TEXT(b), TEXT(a));
}

static void a_length_from_one_side_is_no_key(void **state)
{
    for (size_t round = 0; round < 40; round++) {
        const struct sorting sorting = {round % 4 ? by_prefix : by_text, sizeof *texts};
        snq_forget_plans();
        spell_words(0, MAX_N);
        for (size_t lessons = round % 3 * 2; lessons > 0; lessons--)
            assert_like_libc(sorting, texts, MAX_N);
        for (size_t n = MAX_N; n >= 2; n = n * 2 / 3) {
            spell_words(1 + round % 5, n);
            tangle(texts, round % 8 < 4 ? n : 0, 4, &rng);
            assert_like_libc(sorting, texts, n);
        }
    }
}

/* A program's own function of this name need not be libc's order. */
SNQ_NOINLINE int strcasecmp(const char *a, const char *b)
{
    return *a == 'c' || *b == 'c' ? ORDER(*b, *a) : strcmp(a, b);
}

static int by_own_function(const void *a, const void *b, void *arg)
{
    static int (*volatile compare)(const char *, const char *) = strcasecmp;
    return compare(TEXT(a), TEXT(b));
}

static void a_function_is_not_known_by_its_name(void **state)
{
    const struct sorting sorting = {by_own_function, sizeof *texts};
    for (size_t round = 0; round < 8; round++) {
        spell_words(0, MAX_N);
        words[0][0] = words[9][0] = round < 4 ? 'a' : 'c';
        assert_like_libc(sorting, texts, round < 4 ? MAX_N : 20);
    }
}

static int by_wrapping_index(const void *a, const void *b, void *arg)
{
    const uint32_t i = *(const uint32_t *)a + MAX_N / 2, j = *(const uint32_t *)b + MAX_N / 2;
    return ORDER(slots[i].i32, slots[j].i32);
}

static void an_index_wraps_round_at_its_own_width(void **state)
{
    FILL(i32, random_below(1000000));
    lay_out(subtracting, INDEX, MAX_N);
    const struct sorting sorting = {by_wrapping_index, sizeof(uint32_t)};
    learn(sorting, elements);
    FOR_EACH_LENGTH (n)
        assert_like_libc(sorting, elements, n);
}

static const char goes_first[] = "the first", goes_last[] = "a last";

static int rank_of(const char *text)
{
    return !strcmp(text, goes_first) ? -1 : !strcmp(text, goes_last);
}

static int with_two_texts_apart(const void *a, const void *b, void *arg)
{
    const int x = rank_of(TEXT(a)), y = rank_of(TEXT(b));
    return x || y ? x - y : strcmp(TEXT(a), TEXT(b));
}

static void an_element_may_be_the_very_text_that_the_code_names(void **state)
{
    const struct sorting sorting = {with_two_texts_apart, sizeof *texts};
    for (size_t step = 5; step < MAX_N / 2; step *= 3) {
        snq_forget_plans();
        spell_words(0, MAX_N);
        for (size_t i = step; i < MAX_N; i += step)
            texts[i] = i / step % 2 ? goes_first : goes_last;
        learn(sorting, texts);
        assert_int_equal(count_retired_proofs(), 0);
    }
}

static jmp_buf on_trap;

static void leave_trap(int signal)
{
    longjmp(on_trap, 1);
}

COMPARATOR(by_reciprocal, i32, return ORDER(INT_MIN / x, INT_MIN / y))

static void a_division_that_traps_still_does(void **state)
{
    FILL(i32, 1 + random_below(100000));
    learn(lay_out(by_reciprocal, POINTER, MAX_N), elements);
    struct sigaction before;
    sigaction(SIGFPE, &(struct sigaction){.sa_handler = leave_trap, .sa_flags = SA_NODEFER},
              &before);
    const size_t blocks = heap.live_blocks;
    for (volatile int divisor = -1; divisor <= 0 && EXPECTS_TRACES; divisor++) {
        slots[MAX_N / 3].i32 = divisor;
        if (!setjmp(on_trap)) {
            sort_in_place(lay_out(by_reciprocal, POINTER, MAX_N), elements, MAX_N);
            fail_msg("no trap for %d", divisor);
        }
        if (heap.live_blocks > blocks)
            free(heap.last_block);
    }
    sigaction(SIGFPE, &before, NULL);
}

COMPARATOR(by_bits_unless_equal, f32,
           return x == y ? 0 : ORDER(*(const snq_any32 *)a, *(const snq_any32 *)b))
COMPARATOR(with_two_mixtures, i32, return (x * y ^ (x | y)) == 77777777 ? -1 : ORDER(x, y))

static int beyond_the_element(const void *a, const void *b, void *arg)
{
    return ORDER(*(const snq_any64 *)((const char *)a + 4),
                 *(const snq_any64 *)((const char *)b + 4));
}

/* Each looks like an order on this data, but is none on other data. */
static void what_only_seems_an_order_is_not_proved(void **state)
{
    const struct sorting sortings[] = {
        {by_bits_unless_equal.inside, 4}, {with_two_mixtures.inside, 4}, {beyond_the_element, 8}};
    for (size_t at = 0; at < 2 * COUNT(sortings); at++) {
        FILL(i32, 1 + i * 7919 % MAX_N);
        lay_out(subtracting, at / 2 < 2 ? BARE : RECORD, MAX_N);
        assert_false(is_proved(sort_in_place(sortings[at / 2], elements, MAX_N)));
    }
}

RUN_TESTS(AFRESH(a_division_that_traps_still_does), AFRESH(an_index_wraps_round_at_its_own_width),
          AFRESH(an_element_may_be_the_very_text_that_the_code_names),
          AFRESH(what_only_seems_an_order_is_not_proved),
          AFRESH(a_value_that_always_gets_one_answer),
          AFRESH(differences_that_fit_and_those_that_just_do_not), AFRESH(extremes_and_ties),
          AFRESH(floats_of_every_kind), AFRESH(malformed_long_doubles),
          AFRESH(a_sorted_array_may_be_read_only),
          AFRESH(an_effect_happens_if_the_data_leads_to_it),
          AFRESH(a_length_from_one_side_is_no_key), AFRESH(a_function_is_not_known_by_its_name))
