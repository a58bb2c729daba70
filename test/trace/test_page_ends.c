/* Promise 10 for text without a terminator, which ends where readable memory does. */
#include "harness.h"
#include "plan/table.h"
#include "route.h"
#include "tangle.h"

#include <ctype.h>
#include <locale.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>

enum { MAX_N = 20000, PAGE = 4096 };

static const char *texts[MAX_N];
size_t limit = 400;

#define BY(name, answer)                                                                           \
    static int name(const void *left, const void *right, void *arg)                                \
    {                                                                                              \
        const char *a = *(const char *const *)left, *b = *(const char *const *)right;              \
        return answer;                                                                             \
    }
BY(by_strcmp, strcmp(a, b))
BY(by_strcmp_falling, strcmp(b, a))
BY(by_strncmp, strncmp(a, b, 400))
BY(by_strcasecmp, strcasecmp(a, b))
BY(by_strncasecmp, strncasecmp(a, b, 400))
BY(by_address_or_strcmp, a == b ? 0 : strcmp(a, b))
BY(by_strcoll, strcoll(a, b))

static int by_counted_loop(const void *left, const void *right, void *arg)
{
    const unsigned char *a = *(void *const *)left, *b = *(void *const *)right;
    for (size_t i = 0; i < limit; i++)
        if (a[i] != b[i] || !a[i])
            return a[i] - b[i];
    return 0;
}

static void assert_traced_like_libc(compare_fn *compare, size_t n)
{
    static const char *ours[MAX_N], *theirs[MAX_N];
    struct snq_outcome outcome;
    memcpy(ours, texts, n * sizeof *texts);
    memcpy(theirs, texts, n * sizeof *texts);
    reference_sort(theirs, n, sizeof *theirs, compare, NULL);
    snq_forget_plans();
    keys_always_pay = true;
    snq_route(ours, n, sizeof *ours, (struct snq_comparator){compare, NULL}, &outcome);
    assert_true(memcmp(ours, theirs, n * sizeof *ours) == 0);
    /* The merges would hide a wrong order. */
    assert_true(outcome.path == SNQ_BY_TRACE || !EXPECTS_TRACES);
}

static void assert_all_sort(size_t n)
{
    compare_fn *const comparators[] = {by_strcmp,      by_strcmp_falling, by_strncmp,
                                       by_strcasecmp,  by_strncasecmp,    by_strcoll,
                                       by_counted_loop};
    for (size_t i = 0; i < COUNT(comparators); i++)
        assert_traced_like_libc(comparators[i], n);
    if (setlocale(LC_ALL, "en_US.UTF-8"))
        assert_traced_like_libc(by_strcoll, n);
    setlocale(LC_ALL, "C");
}

static void spell(char *at, size_t number, size_t digits, size_t base)
{
    for (; digits > 0; number /= base)
        at[--digits] = (char)('a' + number % base);
}

static void distinct_lines_that_end_a_mapping(void **state)
{
    enum { LINE = 6, WORDS = 26 * 26 * 26 * 26 * 26 };
    for (size_t n = 130; n <= MAX_N; n = n * 7 / 2) {
        char *file = beside_guard_page(n * LINE, true);
        for (size_t i = 0; i < n; i++) {
            spell(file + i * LINE, (i * 7368787 + n) % WORDS, LINE - 1, 26);
            file[i * LINE + LINE - 1] = '\n';
            texts[i] = file + i * LINE;
        }
        assert_all_sort(n);
        tangle(texts, n, 20, &rng);
        assert_all_sort(n);
    }
}

enum { N = 300, LONGEST = 350 };

static char plain[N][LONGEST + 1];

/* The bytes of text i that some comparison needs. */
static size_t needed_bytes(size_t i)
{
    size_t most = 0;
    for (size_t j = 0; j < N; j++) {
        size_t same = 0;
        while (j != i && plain[i][same] && plain[i][same] == plain[j][same])
            same++;
        most = snq_max(most, same);
    }
    return most + 1;
}

/* Each text gets two pages and a guard. It ends at the guard, or lies across the two. */
static void place_at_page_ends(size_t share_at_guard)
{
    static char *pages;
    if (!pages) {
        pages = mmap(NULL, (size_t)3 * PAGE * N, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        for (size_t i = 0; i < N; i++)
            assert_int_equal(
                mprotect(pages + 3 * i * PAGE, (size_t)2 * PAGE, PROT_READ | PROT_WRITE), 0);
    }
    for (size_t i = 0; i < N; i++) {
        char *const second = pages + (3 * i + 1) * PAGE;
        const size_t needed = needed_bytes(i), kind = random_below(4);
        if (kind < share_at_guard)
            texts[i] = memcpy(second + PAGE - needed, plain[i], needed);
        else if (random_below(2))
            texts[i] = memcpy(second - 1 - random_below(needed), plain[i], sizeof plain[i]);
        else
            texts[i] = plain[i];
    }
}

static void texts_that_have_only_the_bytes_that_glibc_reads(void **state)
{
    const size_t prefixes[] = {0, 3, 60, 300}, bases[] = {2, 5, 11}; /* strcoll reads past an l */
    for (size_t round = 0; round < 24; round++) {
        const size_t prefix = prefixes[round % 4];
        for (size_t i = 0; i < N; i++) {
            memset(plain[i], 'n', prefix);
            spell(plain[i] + prefix, (size_t)next_random(&rng), 12, bases[round % 3]);
            plain[i][prefix + 12] = '\0';
            if (round >= 12) /* so that it is split at pivots */
                plain[i][random_below(prefix + 1)] = (char)('m' + random_below(3));
        }
        place_at_page_ends(1 + random_below(4));
        assert_all_sort(N);
    }
}

static void copies_of_a_pointer_that_the_comparator_ties_unread(void **state)
{
    for (size_t round = 0; round < 20; round++) {
        for (size_t i = 0; i < N; i++)
            spell(memset(plain[i], 0, sizeof plain[i]), (i * 7919 + round) % 1024, 10, 2);
        place_at_page_ends(3);
        for (size_t i = N; i < (size_t)3 * N; i++)
            texts[i] = texts[random_below(N)];
        assert_traced_like_libc(by_address_or_strcmp, (size_t)3 * N);
    }
}

struct slice {
    const unsigned char *start;
    size_t length;
};

static int by_slices(const void *left, const void *right, void *arg)
{
    const struct slice *a = left, *b = right;
    for (size_t i = 0; i < a->length && i < b->length; i++)
        if (a->start[i] != b->start[i])
            return a->start[i] - b->start[i];
    return (a->length > b->length) - (a->length < b->length);
}

static int by_start_or_slices(const void *a, const void *b, void *arg)
{
    const struct slice *p = a, *q = b;
    if (p->start != q->start)
        return by_slices(a, b, arg);
    __asm__ volatile("sfence" ::: "memory"); /* no trace gets past this, so the key stays likely */
    return (p->length > q->length) - (p->length < q->length);
}

/* A loop stops at the first difference, so its lengths vouch for nothing. */
static void lengths_that_reach_beyond_what_glibc_reads(void **state)
{
    static struct slice ours[2 * N], theirs[2 * N];
    for (size_t round = 0; round < 24; round++) {
        const size_t prefix = round % 3 * 30, n = round % 2 ? 2 * N : N;
        compare_fn *const compare = round % 2 ? by_start_or_slices : by_slices;
        for (size_t i = 0; i < N; i++) {
            memset(memset(plain[i], 0, sizeof plain[i]), 'n', prefix);
            spell(plain[i] + prefix, (i * 7919 + round) % 1024, 10, 2);
        }
        place_at_page_ends(1 + random_below(4));
        for (size_t i = 0; i < n; i++)
            ours[i] = theirs[i] =
                (struct slice){(const unsigned char *)texts[i % N], 100 + random_below(200)};
        struct snq_outcome outcome;
        reference_sort(theirs, n, sizeof *theirs, compare, NULL);
        snq_forget_plans();
        keys_always_pay = true;
        snq_route(ours, n, sizeof *ours, (struct snq_comparator){compare, NULL}, &outcome);
        assert_memory_equal(ours, theirs, n * sizeof *ours);
        assert_true(outcome.trace.text_order || compare != by_slices || !EXPECTS_TRACES);
    }
}

static void a_whole_character_that_ends_a_mapping(void **state)
{
    if (!setlocale(LC_ALL, "en_US.UTF-8"))
        skip();
    for (size_t i = 0; i < N; i++) {
        spell(plain[i], i * 7919 % 4096, 12, 2);
        plain[i][12] = '\0';
        texts[i] = plain[i];
    }
    texts[N / 2] = memcpy(beside_guard_page(2, true), "\xce\xb1", 2); /* an alpha */
    assert_traced_like_libc(by_strcoll, N);
    setlocale(LC_ALL, "C");
}

RUN_TESTS(cmocka_unit_test(distinct_lines_that_end_a_mapping),
          cmocka_unit_test(texts_that_have_only_the_bytes_that_glibc_reads),
          cmocka_unit_test(copies_of_a_pointer_that_the_comparator_ties_unread),
          cmocka_unit_test(lengths_that_reach_beyond_what_glibc_reads),
          cmocka_unit_test(a_whole_character_that_ends_a_mapping))
