/* Promise 10 under a remembered proof: its loads were safe on the data of its trace, and no longer.
 */
#include "proofs.h"

static struct record {
    int kind, key;
    const int *pointer;
} records[MAX_N];

static int keys[MAX_N];

#define COMPARATOR(name, ...)                                                                      \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        const volatile struct record *p = a, *q = b;                                               \
        __VA_ARGS__;                                                                               \
    }

static const int *dangling(void)
{
    return beside_guard_page(0, true);
}

/* Teaches a comparator on records that all have a kind and a pointer. Their own keys may tie. */
static struct sorting taught(compare_fn *compare, size_t distinct_keys)
{
    const struct sorting sorting = {compare, sizeof *records};
    for (size_t i = 0; i < MAX_N; i++) {
        keys[i] = (int)random_below(1000000);
        records[i] = (struct record){1, (int)random_below(distinct_keys), &keys[i]};
    }
    snq_forget_plans();
    for (int round = 0; round < 4; round++)
        assert_like_libc(sorting, records, MAX_N);
    return sorting;
}

COMPARATOR(if_both_have_kinds,
           return p->kind && q->kind ? ORDER(*p->pointer, *q->pointer) : p->kind - q->kind)
COMPARATOR(if_kinds_agree, if (p->kind != q->kind) return p->kind - q->kind;
           return p->kind ? ORDER(*p->pointer, *q->pointer) : ORDER(p->key, q->key))

static void the_only_element_of_its_class(void **state)
{
    for (size_t round = 0; round < 4; round++)
        FOR_EACH_LENGTH (n) {
            const struct sorting sorting =
                taught(round % 2 ? if_both_have_kinds : if_kinds_agree, 99);
            const size_t lone = round < 2 ? 0 : random_below(n);
            for (size_t i = 0; i < n; i++)
                records[i] = (struct record){i == lone, records[i].key, dangling()};
            assert_like_libc(sorting, records, n);
        }
}

COMPARATOR(unless_same, return p->pointer == q->pointer ? 0 : ORDER(*p->pointer, *q->pointer))
COMPARATOR(unless_keys_tie, return p->key == q->key ? 0 : ORDER(*p->pointer, *q->pointer))
COMPARATOR(text_unless_same, return p->pointer == q->pointer ? 0
                                                             : strncmp((const char *)p->pointer,
                                                                       (const char *)q->pointer, 4))

static void copies_that_the_comparator_ties_unread(void **state)
{
    compare_fn *const comparators[] = {unless_same, unless_keys_tie, text_unless_same};
    for (size_t at = 0; at < COUNT(comparators); at++)
        FOR_EACH_LENGTH (n) {
            const struct sorting sorting = taught(comparators[at], 1000000000);
            for (size_t i = 0; i < n; i++)
                records[i] = (struct record){(int)i, 5, dangling()};
            assert_like_libc(sorting, records, n);
        }
}

static const int *volatile setting;
static volatile bool has_setting;

COMPARATOR(with_setting_on_ties, return p->key != q->key
                                            ? ORDER(p->key, q->key)
                                            : *setting * ORDER(*p->pointer, *q->pointer))
COMPARATOR(with_setting_unless_tied, return p->key == q->key ? 0 : *setting * ORDER(p->key, q->key))
COMPARATOR(with_setting_if_flagged,
           return has_setting ? ORDER(setting[p->key], setting[q->key]) : ORDER(p->key, q->key))

static void a_global_pointer_that_is_followed_only_sometimes(void **state)
{
    compare_fn *const comparators[] = {with_setting_on_ties, with_setting_unless_tied,
                                       with_setting_if_flagged};
    for (size_t at = 0; at < COUNT(comparators); at++)
        FOR_EACH_LENGTH (n) {
            setting = at < 2 ? &(const int){1} : keys;
            has_setting = true;
            const struct sorting sorting = taught(comparators[at], 10);
            setting = dangling();
            has_setting = false;
            for (size_t i = 0; i < n; i++)
                records[i] = (struct record){1, at == 1 ? 5 : (int)(i * 7919 % MAX_N), dangling()};
            assert_like_libc(sorting, records, n);
        }
}

COMPARATOR(by_key_then_pointee,
           return p->key != q->key ? ORDER(p->key, q->key) : ORDER(*p->pointer, *q->pointer))

static void a_further_key_outside_the_groups_of_ties(void **state)
{
    for (size_t distinct = 1; distinct <= 8; distinct *= 8)
        FOR_EACH_LENGTH (n) {
            const struct sorting sorting = taught(by_key_then_pointee, distinct);
            records[random_below(n)] = (struct record){1, -1, dangling()};
            assert_like_libc(sorting, records, n);
        }
}

RUN_TESTS(AFRESH(the_only_element_of_its_class), AFRESH(copies_that_the_comparator_ties_unread),
          AFRESH(a_global_pointer_that_is_followed_only_sometimes),
          AFRESH(a_further_key_outside_the_groups_of_ties))
