/*
 * Promise 11 for text: a sort reads little more than the bytes that tell the texts apart. The files
 * that order text are built into this program with a counter in every block of their code.
 */
#include "harness.h"
#include "order/order.h"
#include "order/text.h"
#include "plan/table.h"
#include "snqsort.h"
#include "tangle.h"

#include <ctype.h>
#include <locale.h>
#include <stdlib.h>
#include <strings.h>

static uint64_t steps;

/* NOLINTBEGIN(bugprone-reserved-identifier): the compiler's and the linker's names */
void __sanitizer_cov_trace_pc(void)
{
    steps++;
}
/* NOLINTEND(bugprone-reserved-identifier) */

enum { MAX_N = 5000, SHARED = 1000, SLOT = SHARED + 24 };

static char room[MAX_N * SLOT];
static const char *texts[MAX_N];
static size_t whole_length; /* of the text whose suffixes are sorted */

static void fill_letters(char *at, size_t count, size_t letters)
{
    for (size_t i = 0; i < count; i++)
        at[i] = (char)('a' + random_below(letters));
    at[count] = '\0';
}

static void take_suffixes(size_t n, size_t period, size_t letters)
{
    memset(room, 0, (size_t)2 * MAX_N);
    fill_letters(room, period, letters);
    for (size_t i = 0; i < n; i++) {
        room[i] = room[i % period];
        texts[i] = room + i;
    }
    whole_length = n;
}

static void ten_letters_repeated(size_t n)
{
    take_suffixes(n, 10, 26);
}

static void one_letter_repeated(size_t n)
{
    take_suffixes(n, 1, 1);
}

static void a_passage_twice(size_t n)
{
    take_suffixes(n, n / 2, 4);
}

static void a_fibonacci_word(size_t n)
{
    take_suffixes(n, 1, 1);
    for (size_t from = 0, to = 0; to < n; from++, to++)
        if (room[from] == 'a' && to + 1 < n)
            room[++to] = 'b';
}

static void a_shared_prefix(size_t n)
{
    for (size_t i = 0; i < n; i++) {
        texts[i] = memset(room + i * SLOT, 'x', SHARED);
        fill_letters(room + i * SLOT + SHARED, 8, 26);
    }
    whole_length = 0;
}

/* Each round of reading could split off only the few texts that leave the prefix next. */
static void a_comb(size_t n)
{
    a_shared_prefix(n);
    for (size_t i = 0; i < n; i++)
        room[i * SLOT + random_below(SHARED)] = (char)(random_below(2) ? 'a' : 'z');
}

static void a_comb_in_mixed_case(size_t n)
{
    a_comb(n);
    for (size_t i = 0; i < n * SLOT; i += 1 + random_below(8))
        room[i] = (char)toupper(room[i]);
}

static void copies_of_twenty(size_t n)
{
    a_comb(20);
    for (size_t i = 20; i < n; i++)
        texts[i] = memcpy(room + i * SLOT, texts[random_below(20)], SLOT);
}

static void tangled_texts(size_t n)
{
    a_comb(n);
    tangle(texts, n, 2, &rng);
}

/* Every pivot gets the shortest text that is left, so it splits off nothing but itself. */
static void built_against_the_pivot(size_t n)
{
    static size_t left[MAX_N];
    take_suffixes(n, 1, 1);
    for (size_t i = 0; i < n; i++)
        left[i] = i;
    for (size_t count = n; count > 0; count--) {
        size_t *pivot = left + snq_sample_position(0, count);
        texts[*pivot] = room + count - 1;
        memmove(pivot, pivot + 1, (size_t)(left + count - 1 - pivot) * sizeof *pivot);
    }
}

#define TEXT(slot) (*(const char *const *)(slot))

static int by_strcmp(const void *a, const void *b, void *arg)
{
    return strcmp(TEXT(a), TEXT(b));
}

static int by_strcasecmp_falling(const void *a, const void *b, void *arg)
{
    return strcasecmp(TEXT(b), TEXT(a));
}

static int by_strcoll(const void *a, const void *b, void *arg)
{
    return strcoll(TEXT(a), TEXT(b));
}

static int by_memcmp(const void *a, const void *b, void *arg)
{
    return memcmp(TEXT(a), TEXT(b), SHARED + 8);
}

static int by_shorter_suffix(const void *a, const void *b, void *end)
{
    const size_t x = (size_t)((char *)end - TEXT(a)), y = (size_t)((char *)end - TEXT(b));
    const int order = memcmp(TEXT(a), TEXT(b), x < y ? x : y);
    return order ? order : (x > y) - (x < y);
}

/* Of sorted texts: what each has in common with a neighbour. */
static uint64_t telling_bytes(const char *const *sorted, size_t n)
{
    uint64_t sum = 0;
    size_t before = 0;
    for (size_t i = 0; i < n; i++) {
        size_t after = 0;
        while (i + 1 < n && sorted[i][after] &&
               tolower(sorted[i][after]) == tolower(sorted[i + 1][after]))
            after++;
        sum += snq_max(before, after);
        before = after;
    }
    return sum;
}

struct budget {
    uint64_t per_stride, per_comparison;
};

/* A null comparator stands for snqsort_records. */
static void assert_within(struct budget budget, compare_fn *compare, size_t n, const char *name)
{
    static const char *ours[MAX_N], *theirs[MAX_N];
    void *const end = room + whole_length;
    memcpy(ours, texts, sizeof texts);
    memcpy(theirs, texts, sizeof texts);
    reference_sort(theirs, n, sizeof *theirs, compare ? compare : by_strcmp, end);
    snq_forget_plans();
    keys_always_pay = true;
    steps = 0;
    if (compare)
        snqsort_r(ours, n, sizeof *ours, compare, end);
    else
        snqsort_records(ours, n, sizeof *ours, &(struct snqsort_key){.type = SNQSORT_STRING}, 1);
    const uint64_t taken = steps,
                   allowed = budget.per_stride * telling_bytes(theirs, n) / SNQ_STRIDE +
                             budget.per_comparison * n * snq_bit_width(n);
    assert_true(memcmp(ours, theirs, n * sizeof *ours) == 0);
    assert_true(taken > 0 || compare);
    /* Memory tags make every 16 bytes a page, and each takes a few steps more. */
    if (taken > allowed * (SNQ_PAGE < 4096 ? 2 : 1))
        fail_msg("%s, n = %zu: %.2f times the steps allowed", name, n,
                 (double)taken / (double)allowed);
}

#define INPUT(make)                                                                                \
    {                                                                                              \
        make, #make                                                                                \
    }
static const struct input {
    void (*make)(size_t n);
    const char *name;
} inputs[] = {INPUT(ten_letters_repeated), INPUT(one_letter_repeated), INPUT(a_passage_twice),
              INPUT(a_fibonacci_word),     INPUT(a_shared_prefix),     INPUT(a_comb),
              INPUT(a_comb_in_mixed_case), INPUT(copies_of_twenty),    INPUT(tangled_texts)};

static const struct budget usual = {16, 60};

static void text_is_read_about_once(void **state)
{
    compare_fn *const comparators[] = {NULL, by_strcmp, by_strcasecmp_falling, by_memcmp,
                                       by_shorter_suffix};
    for (const struct input *input = inputs; input < inputs + COUNT(inputs); input++)
        for (size_t n = MAX_N / 10; n <= MAX_N; n *= 10) {
            input->make(n);
            for (size_t i = 0; i < COUNT(comparators) - !whole_length; i++)
                assert_within(usual, comparators[i], n, input->name);
        }
}

/* Weights are found from a text's start, and a byte at a time, as strcoll itself finds them. */
static void collated_text_is_read_a_few_times(void **state)
{
    if (!setlocale(LC_ALL, "en_US.UTF-8"))
        skip();
    for (const struct input *input = inputs; input < inputs + COUNT(inputs); input++)
        for (size_t n = 150; n <= 1500; n *= 10) {
            input->make(n);
            assert_within((struct budget){(uint64_t)200 * SNQ_STRIDE, 60}, by_strcoll, n,
                          input->name);
        }
    setlocale(LC_ALL, "C");
}

static void input_built_against_the_pivot_takes_n_log_n_comparisons(void **state)
{
    for (size_t n = MAX_N / 10; n <= MAX_N; n *= 10) {
        built_against_the_pivot(n);
        const struct budget comparing = {usual.per_stride * snq_bit_width(n), 200};
        assert_within(comparing, NULL, n, "records");
        assert_within(usual, by_strcmp, n, "strcmp");
    }
}

static void the_last_resort_is_stable_in_either_direction(void **state)
{
    enum { N = 200, INDEX_BITS = 8 };
    uint64_t words[N];
    copies_of_twenty(N);
    for (int descending = 0; descending < 2; descending++) {
        const struct snq_key key = {(const char *)texts,
                                    sizeof *texts,
                                    {.descending = descending},
                                    {.order = SNQ_STRCMP, .indirect = true, .limit = SIZE_MAX}};
        const struct snq_text_round round = {&key, SNQ_NO_RULES, UINT8_MAX, INDEX_BITS,
                                             62 - INDEX_BITS};
        for (size_t i = 0; i < N; i++)
            words[i] = i;
        assert_int_equal(snq_split_by_comparing(&round, 0, words, N), SNQ_SPLIT);
        for (size_t i = 1; i < N; i++) {
            const int order = strcmp(texts[(uint8_t)words[i - !descending]],
                                     texts[(uint8_t)words[i - descending]]);
            assert_true(order <= 0 && words[i - 1] < words[i]);
            assert_int_equal(order == 0, words[i - 1] >> INDEX_BITS == words[i] >> INDEX_BITS);
        }
    }
}

/* With so many index bits, a prefix can tell of only 16 bytes of agreement with a pivot. */
static void texts_may_agree_beyond_the_reach_of_a_pivot(void **state)
{
    enum { N = 300 };
    const uint64_t mask = (UINT64_C(1) << 48) - 1;
    const struct snq_plan plan = {
        {(const char *)texts, sizeof *texts, .text = {SNQ_STRCMP, true, .limit = SIZE_MAX}}};
    uint64_t words[N];
    for (size_t round = 0; round < 5 * COUNT(inputs); round++) {
        inputs[round / 5].make(N - round);
        snq_order_all(&(struct snq_ordering){&plan, mask}, words, N - round);
        for (size_t i = 1; i < N - round; i++)
            assert_true(strcmp(texts[words[i - 1] & mask], texts[words[i] & mask]) <= 0);
    }
}

/* glibc compares each such pair once. Ordering and then verifying would read it twice. */
static void pairs_of_long_texts_are_left_to_the_comparator(void **state)
{
    a_passage_twice(MAX_N);
    assert_within((struct budget){1, 12}, by_strcmp, MAX_N, "pairs");
}

RUN_TESTS(cmocka_unit_test(text_is_read_about_once),
          cmocka_unit_test(collated_text_is_read_a_few_times),
          cmocka_unit_test(input_built_against_the_pivot_takes_n_log_n_comparisons),
          cmocka_unit_test(the_last_resort_is_stable_in_either_direction),
          cmocka_unit_test(texts_may_agree_beyond_the_reach_of_a_pivot),
          cmocka_unit_test(pairs_of_long_texts_are_left_to_the_comparator))
