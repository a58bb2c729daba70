/* What a comparator sees of its thread: the stack, errno and the locale. */
#include "proofs.h"

#include <errno.h>
#include <locale.h>
#include <pthread.h>
#include <strings.h>

static struct item {
    int kind, key;
    const char *text;
} items[MAX_N];

#define COMPARATOR(name, ...)                                                                      \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        const struct item *p = a, *q = b;                                                          \
        __VA_ARGS__;                                                                               \
    }

#define BY(compare) ((struct sorting){compare, sizeof *items})

static void fill(const char *letters)
{
    static char words[MAX_N][24];
    for (size_t i = 0; i < MAX_N; i++) {
        for (size_t at = 0; at + 1 < sizeof *words; at++)
            words[i][at] = letters[random_below(at < 17 && i % 2 ? 2 : strlen(letters))];
        items[i] = (struct item){(int)random_below(4), (int)random_below(100000), words[i]};
    }
}

static void assert_all_lengths(struct sorting sorting)
{
    FOR_EACH_LENGTH (n)
        assert_like_libc(sorting, items, n);
}

/* The empty asm keeps a compiler from making the table a constant. */
#define WITH_NAMES(name, ...)                                                                      \
    COMPARATOR(name, char names[][8] = {"delta", "al", "charlie", "bravo"};                        \
               __asm__ volatile(""                                                                 \
                                :                                                                  \
                                : "r"(names)                                                       \
                                : "memory");                                                       \
               __VA_ARGS__)

WITH_NAMES(by_local_name, return strcmp(names[p->kind], names[q->kind]))
WITH_NAMES(by_local_bytes, return memcmp(names[p->kind], names[q->kind], 7 + !arg))
WITH_NAMES(by_local_length, return ORDER(strlen(names[p->kind]), strlen(names[q->kind])))
WITH_NAMES(by_local_letter, return names[p->kind][0] - names[q->kind][0])
WITH_NAMES(by_local_set,
           return ORDER(strspn(p->text, names[p->kind]), strspn(q->text, names[q->kind])))
WITH_NAMES(by_local_loop, const char *s = names[p->kind], *t = names[q->kind];
           while (*s && *s == *t) s++, t++; return *s - *t)
WITH_NAMES(by_disguised_name, volatile uintptr_t flipped = ~(uintptr_t)names;
           return strcmp(snq_at_address(~(flipped - 8 * (size_t)p->kind)),
                         snq_at_address(~(flipped - 8 * (size_t)q->kind))))
WITH_NAMES(by_name_from_halves, volatile uint32_t low = (uint32_t)(uintptr_t)names,
           high = (uint32_t)((uintptr_t)names >> 32);
           return strcmp(snq_at_address(((uint64_t)high << 32) + (low + 8U * (unsigned)p->kind)),
                         snq_at_address(((uint64_t)high << 32) + (low + 8U * (unsigned)q->kind))))

static void a_table_on_the_stack_is_not_read_from_real_memory(void **state)
{
    compare_fn *const comparators[] = {by_local_name,     by_local_bytes,     by_local_length,
                                       by_local_letter,   by_local_set,       by_local_loop,
                                       by_disguised_name, by_name_from_halves};
    fill("abcdel");
    for (size_t i = 0; i < COUNT(comparators); i++)
        assert_all_lengths(BY(comparators[i]));
}

/* Every real stack lies below this. */
static volatile uintptr_t end_of_memory = (uintptr_t)1 << 57;

WITH_NAMES(by_place_of_stack,
           return (uintptr_t)names < end_of_memory ? p->key - q->key : q->key - p->key)

static void the_place_of_the_stack_decides_nothing(void **state)
{
    fill("ab");
    assert_all_lengths(BY(by_place_of_stack));
}

COMPARATOR(by_errno, return errno ? q->key - p->key : p->key - q->key)

/* The tests' own malloc sets errno, so this one calls none. */
static void errno_is_seen_as_the_caller_left_it(void **state)
{
    for (size_t round = 0; round < 8; round++) {
        const int value = round % 4 == 3 ? EDOM : 0;
        FOR_EACH_LENGTH (n) {
            fill("ab");
            errno = value;
            const struct snq_outcome outcome = sort_in_place(BY(by_errno), items, n);
            assert_int_equal(errno, value);
            assert_true(n < 200 || is_proved(outcome) || !EXPECTS_TRACES);
            for (size_t i = 1; i < n; i++)
                assert_true(by_errno(&items[i - 1], &items[i], NULL) <= 0);
        }
    }
}

COMPARATOR(without_case, return strcasecmp(p->text, q->text))
COMPARATOR(without_case_at_first, return strncasecmp(q->text, p->text, 19))

/* Here I and \xfd are one letter, and so are \xdd and i. */
static const char turkish[] = "tr_TR.ISO-8859-9", letters[] = "\xc7\xe7Ii\xdd\xfd\xd6\xf6jZ";

static void assert_case_is_the_locales(void)
{
    for (size_t round = 0; round < 2; round++) {
        const struct sorting sorting = BY(round ? without_case : without_case_at_first);
        fill(letters);
        learn(sorting, items);
        assert_all_lengths(sorting);
    }
}

static void *set_locale(void *unused)
{
    return setlocale(LC_CTYPE, turkish);
}

/* This thread's inline tolower keeps the table that it started with. */
static void another_thread_sets_the_locale(void **state)
{
    assert_case_is_the_locales();
    pthread_t thread;
    void *name;
    assert_int_equal(pthread_create(&thread, NULL, set_locale, NULL), 0);
    pthread_join(thread, &name);
    if (!name)
        skip();
    assert_case_is_the_locales();
    setlocale(LC_CTYPE, "C");
}

static void the_thread_has_a_locale_of_its_own(void **state)
{
    if (!setlocale(LC_CTYPE, turkish))
        skip();
    const locale_t own = duplocale(LC_GLOBAL_LOCALE);
    setlocale(LC_CTYPE, "C");
    for (size_t round = 0; round < 4; round++) {
        uselocale(round % 2 ? LC_GLOBAL_LOCALE : own);
        assert_case_is_the_locales();
    }
    freelocale(own);
}

RUN_TESTS(AFRESH(a_table_on_the_stack_is_not_read_from_real_memory),
          AFRESH(the_place_of_the_stack_decides_nothing),
          AFRESH(errno_is_seen_as_the_caller_left_it), AFRESH(another_thread_sets_the_locale),
          AFRESH(the_thread_has_a_locale_of_its_own))
