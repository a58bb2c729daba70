/* Groups of aliased, repeated and nearly equal texts, of each size that src/order/ treats apart. */
#include "order/order.h"
#include "proofs.h"
#include "snqsort.h"
#include "tangle.h"

#include <stdio.h>
#include <strings.h>

enum { MOST = 17000 };

static struct tangled texts[MOST];

#define BY_TEXT(name, ...)                                                                         \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        const struct tangled *p = a, *q = b;                                                       \
        const unsigned char *s = (const void *)p->start, *t = (const void *)q->start;              \
        const size_t shorter = p->length < q->length ? p->length : q->length;                      \
        int r = 0;                                                                                 \
        (void)s, (void)t, (void)shorter, (void)r;                                                  \
        __VA_ARGS__;                                                                               \
    }

BY_TEXT(by_strcmp, return strcmp(p->start, q->start))
BY_TEXT(by_strcasecmp, return strcasecmp(q->start, p->start))
BY_TEXT(by_strncmp, return strncmp(p->start, q->start, 263))
BY_TEXT(by_strverscmp, return strverscmp(p->start, q->start))
BY_TEXT(by_short_memcmp, return memcmp(s, t, 30))
BY_TEXT(by_long_memcmp, return memcmp(s, t, LONGEST_TANGLED))
BY_TEXT(by_memcmp_and_length, r = memcmp(s, t, shorter); return r ? r : ORDER(p->length, q->length))
BY_TEXT(by_strncmp_and_length, r = strncmp(p->start, q->start, shorter);
        return r ? r : ORDER(p->length, q->length))
BY_TEXT(by_strncasecmp_and_length, r = strncasecmp(p->start, q->start, shorter);
        return r ? r : ORDER(p->length, q->length))
BY_TEXT(by_loop, while (*s && *s == *t) s++, t++; return *s - *t)
BY_TEXT(by_counted_loop, for (size_t i = 0; i < shorter; i++) if ((r = s[i] - t[i])) return r;
        return ORDER(p->length, q->length))

static compare_fn *const comparators[] = {by_strcmp,
                                          by_strcasecmp,
                                          by_strncmp,
                                          by_strverscmp,
                                          by_short_memcmp,
                                          by_long_memcmp,
                                          by_memcmp_and_length,
                                          by_strncmp_and_length,
                                          by_strncasecmp_and_length,
                                          by_loop,
                                          by_counted_loop};

static void spell_distinct_words(size_t n)
{
    static char words[MOST * 8 + LONGEST_TANGLED];
    for (size_t i = 0; i < n; i++) {
        for (size_t at = 0; at < 7; at++)
            words[8 * i + at] = (char)('a' + random_below(26));
        texts[i] = (struct tangled){words + 8 * i, 7};
    }
}

static void assert_all_sort(size_t n)
{
    for (size_t i = 0; i < COUNT(comparators); i++)
        assert_like_libc((struct sorting){comparators[i], sizeof *texts}, texts, n);
    struct tangled *ours = copy_of(texts, n * sizeof *texts);
    snqsort_records(ours, n, sizeof *ours, &(struct snqsort_key){SNQSORT_STRING}, 1);
    reference_sort(texts, n, sizeof *texts, by_strcmp, NULL);
    assert_true(memcmp(ours, texts, n * sizeof *texts) == 0);
    free(ours);
}

static void a_group_that_starts_and_ends_with_one_pointer(void **state)
{
    static char a[LONGEST_TANGLED], b[LONGEST_TANGLED];
    memset(a, 'x', 300);
    memset(b, 'x', 301);
    spell_distinct_words(MAX_N);
    texts[10] = texts[900] = (struct tangled){a, 300};
    texts[500] = (struct tangled){b, 301};
    assert_all_sort(MAX_N);
}

static void a_group_that_starts_and_ends_with_a_short_key(void **state)
{
    static char keys[4][LONGEST_TANGLED];
    spell_distinct_words(MAX_N);
    for (size_t i = 0; i < COUNT(keys); i++) {
        const bool is_short = i == 0 || i == 3;
        keys[i][0] = '#';
        keys[i][310] = (char)(is_short ? 0 : 'c' - i);
        texts[100 * (i + 1)] = (struct tangled){keys[i], is_short ? 1 : 311};
    }
    assert_all_sort(MAX_N);
}

static void groups_of_each_size_and_agreement(void **state)
{
    const size_t sizes[] = {2, 3, 5, 15, 16, 17, 18, 40, 63, 64, 65, 130};
    for (size_t round = 0; round < TANGLE_FAMILIES * COUNT(sizes); round++) {
        const size_t n = 140 + random_below(200);
        spell_distinct_words(n);
        for (size_t i = 0, size = sizes[round % COUNT(sizes)]; i < size; i++)
            texts[i * n / size] = tangled_text(round / COUNT(sizes), &rng);
        assert_all_sort(n);
    }
}

static void many_groups_at_once(void **state)
{
    const size_t lengths[] = {6, 12, 30, 127, 129, 255, 257, 1023, 1025, 2040, 2060, 5000, MOST};
    for (size_t round = 0; round < 3 * COUNT(lengths); round++) {
        const size_t n = lengths[round / 3], one_in = (size_t[]){1, 4, 100}[round % 3];
        spell_distinct_words(n);
        for (size_t i = 0; i < n; i++)
            texts[i] = random_below(one_in) ? texts[i] : any_tangled_text(&rng);
        assert_all_sort(n);
    }
}

/* With so many index bits, a round tells of only 16 bytes of agreement with its pivot. */
static void a_pivot_may_tie_with_some_texts_that_agree_beyond_its_reach(void **state)
{
    enum { N = 200 };
    const uint64_t mask = (UINT64_C(1) << 48) - 1;
    uint64_t words[N], lengths[N];
    const struct snq_plan plan = {{(const char *)texts, sizeof *texts,
                                   .text = {SNQ_MEMCMP, true, false, LONGEST_TANGLED, lengths}}};
    for (size_t round = 0; round < 200; round++) {
        static char padded[N][LONGEST_TANGLED];
        memset(padded, 0, sizeof padded);
        for (size_t i = 0; i < N; i++) {
            texts[i] = round % 2 ? any_tangled_text(&rng) : tangled_text(round % 48, &rng);
            memcpy(padded[i], texts[i].start, lengths[i] = texts[i].length);
        }
        snq_order_all(&(struct snq_ordering){&plan, mask}, words, N);
        for (size_t i = 1; i < N; i++)
            assert_true(
                memcmp(padded[words[i - 1] & mask], padded[words[i] & mask], sizeof *padded) <= 0);
    }
}

/* What lies beyond its length agrees with the others' prefix, or cannot be read. */
static void a_short_key_is_not_read_to_the_end_of_a_common_prefix(void **state)
{
    enum { N = 300, PREFIX = 100, SHORT = 40 };
    static char keys[N][PREFIX + 8];
    const struct sorting sorting = {by_memcmp_and_length, sizeof *texts};
    spell_distinct_words(MAX_N);
    learn(sorting, texts);
    for (size_t i = 0; i < N; i++) {
        snprintf(keys[i], sizeof *keys, "%0*zu", PREFIX + 7, random_below(10000000));
        texts[i] = (struct tangled){keys[i], PREFIX + 7};
    }
    texts[N / 2] = (struct tangled){memcpy(beside_guard_page(SHORT, true), keys[0], SHORT), SHORT};
    assert_like_libc(sorting, texts, N);
}

static void a_zero_byte_does_not_end_a_key_for_memcmp(void **state)
{
    static char keys[MAX_N][30];
    const struct sorting sorting = {by_short_memcmp, sizeof *texts};
    spell_distinct_words(MAX_N);
    learn(sorting, texts);
    for (size_t i = 0; i < MAX_N; i++) { /* pairs tie on the first eight bytes, the last a zero */
        snprintf(keys[i], sizeof *keys, "%07zu%c%zu", i / 2 * 7919 % 10007, 0, 9 - i % 2);
        texts[i] = (struct tangled){keys[i], sizeof *keys};
    }
    FOR_EACH_LENGTH (n)
        assert_like_libc(sorting, texts, n);
}

RUN_TESTS(AFRESH(a_short_key_is_not_read_to_the_end_of_a_common_prefix),
          AFRESH(a_zero_byte_does_not_end_a_key_for_memcmp),
          AFRESH(a_group_that_starts_and_ends_with_one_pointer),
          AFRESH(a_group_that_starts_and_ends_with_a_short_key),
          AFRESH(groups_of_each_size_and_agreement), AFRESH(many_groups_at_once),
          AFRESH(a_pivot_may_tie_with_some_texts_that_agree_beyond_its_reach))
