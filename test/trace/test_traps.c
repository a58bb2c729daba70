/* Promise 10: valid programs in which a careless load is fatal. cmocka reports any fault. */
#include "harness.h"
#include "plan/table.h"
#include "route.h"
#include "trace/library.h"

#include <errno.h>
#include <fenv.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>

enum { N = 3000, PAGE = 4096 };

struct node {
    int kind, key;
    union {
        const int *pointer;
        const char *text;
        uintptr_t number;
    };
    size_t length;
};

static struct node nodes[N];
static int keys[N];

#define NODE(slot) (*(struct node *const *)(slot))
#define ORDER(x, y) (((x) > (y)) - ((x) < (y)))

static void *dangling(void)
{
    return beside_guard_page(0, true);
}

static int fill(void **state)
{
    keys_always_pay = true;
    for (size_t i = 0; i < N; i++) {
        keys[i] = (int)random_below(1000000);
        nodes[i] = (struct node){.key = keys[i], .pointer = &keys[i]};
    }
    return 0;
}

/* Ours sorts first, so that it meets whatever the comparator has yet to do. */
static struct snq_outcome sort_nodes(compare_fn *compare)
{
    static struct node *ours[N], *theirs[N];
    struct snq_outcome outcome;
    for (size_t i = 0; i < N; i++)
        ours[i] = theirs[i] = &nodes[i];
    snq_forget_plans();
    snq_route(ours, N, sizeof(struct node *), (struct snq_comparator){compare, NULL}, &outcome);
    reference_sort(theirs, N, sizeof(struct node *), compare, NULL);
    assert_true(memcmp(ours, theirs, sizeof ours) == 0);
    return outcome;
}

static void assert_traced(compare_fn *compare)
{
    const struct snq_outcome outcome = sort_nodes(compare);
    if (outcome.path != SNQ_BY_TRACE && EXPECTS_TRACES)
        fail_msg("path %d, obstacle %d", outcome.path, outcome.trace.obstacle);
}

static void assert_stopped_by(enum snq_obstacle obstacle, compare_fn *compare)
{
    const struct snq_outcome outcome = sort_nodes(compare);
    assert_int_equal(outcome.path, SNQ_NO_KEY);
    assert_true(outcome.trace.obstacle == obstacle || !EXPECTS_TRACES);
}

static int nulls_last(const void *a, const void *b, void *arg)
{
    const int *x = NODE(a)->pointer, *y = NODE(b)->pointer;
    return !x || !y ? !x - !y : ORDER(*x, *y);
}

static void a_rare_null_pointer(void **state)
{
    const size_t places[] = {N / 5, N - 1, 0};
    for (size_t i = 0; i < COUNT(places); i++) {
        nodes[places[i]].pointer = NULL;
        assert_traced(nulls_last);
    }
}

static int by_tagged(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    const int x = p->number & 1 ? (int)(p->number >> 1) : *p->pointer;
    const int y = q->number & 1 ? (int)(q->number >> 1) : *q->pointer;
    return ORDER(x, y);
}

static void a_tagged_pointer(void **state)
{
    for (size_t count = 1; count < N; count *= 40) {
        for (size_t i = 0; i < count; i++)
            nodes[random_below(N)].number = random_below(1000000) * 2 + 1;
        assert_traced(by_tagged);
    }
}

static int by_kind_then_value(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->kind != q->kind)
        return p->kind - q->kind;
    return p->kind == 0 ? ORDER(*p->pointer, *q->pointer) : ORDER(p->number, q->number);
}

static void a_union_whose_kind_decides(void **state)
{
    for (size_t count = 1; count < N; count *= 40) {
        for (size_t i = 0; i < count; i++)
            nodes[random_below(N)] = (struct node){.kind = 1, .number = random_below(PAGE)};
        assert_traced(by_kind_then_value);
    }
}

static int by_key_then_pointer(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    return p->key != q->key ? ORDER(p->key, q->key) : ORDER(*p->pointer, *q->pointer);
}

static void a_second_key_that_dangles_unless_the_first_ties(void **state)
{
    for (size_t unique = 2; unique < 2000; unique *= 30) {
        for (size_t i = 0; i < N; i++) {
            const bool is_unique = i % unique == 1;
            nodes[i].key = is_unique ? (int)(i * 7 % N) + 100 : (int)(i % 3 == 1 && unique == 2);
            nodes[i].pointer = is_unique ? dangling() : &keys[i];
        }
        assert_traced(by_key_then_pointer);
    }
}

/* Beside a null, a pointer that differs is known not to be one, and is followed untested. */
static int by_pointee_or_own_key(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->pointer == q->pointer)
        return ORDER(p->key, q->key);
    if (!p->pointer)
        return ORDER(p->key, *q->pointer);
    return q->pointer ? ORDER(*p->pointer, *q->pointer) : ORDER(*p->pointer, q->key);
}

static int by_text_or_own_bytes(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->text == q->text)
        return strcmp((const char *)&p->length, (const char *)&q->length);
    if (!p->text)
        return strcmp((const char *)&p->length, q->text);
    return strcmp(p->text, q->text ? q->text : (const char *)&q->length);
}

static void a_load_that_is_safe_because_two_pointers_differ(void **state)
{
    for (size_t i = 0; i < N; i++) {
        nodes[i].length = (size_t)keys[i];
        nodes[i].pointer = i % 500 ? &keys[i] : NULL;
    }
    assert_traced(by_pointee_or_own_key);
    assert_traced(by_text_or_own_bytes);
}

static int by_first_byte_then_text(const void *a, const void *b, void *arg)
{
    const char *x = NODE(a)->text, *y = NODE(b)->text;
    return *x != *y ? *x - *y : strcmp(x, y);
}

static int by_five_characters(const void *a, const void *b, void *arg)
{
    return strncmp(NODE(a)->text, NODE(b)->text, 5);
}

static int by_shorter_length(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    const int order = memcmp(p->text, q->text, p->length < q->length ? p->length : q->length);
    return order ? order : ORDER(p->length, q->length);
}

#define BY_POINTEE(type)                                                                           \
    static int by_##type(const void *a, const void *b, void *arg)                                  \
    {                                                                                              \
        return ORDER(*(const type *)NODE(a)->text, *(const type *)NODE(b)->text);                  \
    }
BY_POINTEE(uint8_t)
BY_POINTEE(uint16_t)
BY_POINTEE(uint32_t)
BY_POINTEE(uint64_t)

static void numbers_that_end_at_an_unreadable_page(void **state)
{
    compare_fn *const comparators[] = {by_uint8_t, by_uint16_t, by_uint32_t, by_uint64_t};
    for (size_t i = 0; i < COUNT(comparators); i++) {
        char *numbers = beside_guard_page((size_t)N << i, true);
        fill_random(numbers, (size_t)N << i);
        for (size_t j = 0; j < N; j++)
            nodes[j].text = numbers + (j << i);
        assert_traced(comparators[i]);
    }
}

/* The texts are fixed: some orders of so many prefixes exhaust the budget of variants. */
static void text_without_a_terminator(void **state)
{
    static char texts[N][8];
    for (size_t i = 0; i < N; i++) {
        for (size_t at = 0; at < 5; at++)
            texts[i][at] = (char)(at < 2 ? 'a' : 'a' + (i * 37 >> 2 * at) % 4);
        nodes[i] = (struct node){.text = texts[i], .length = 5 - i % 5};
    }
    nodes[N / 2] =
        (struct node){.text = memcpy(beside_guard_page(5, true), "aaaab", 5), .length = 5};
    assert_traced(by_five_characters);
    assert_traced(by_shorter_length);
    nodes[N / 2].length = SIZE_MAX; /* no other is as long, so no more than five are ever read */
    assert_traced(by_shorter_length);
    nodes[N / 2].text = memcpy(beside_guard_page(1, true), "z", 1);
    assert_traced(by_first_byte_then_text);
}

static void text_that_most_other_text_starts_with(void **state)
{
    static char texts[N][4];
    for (size_t i = 0; i < N; i++) {
        fill_random(texts[i] + 1, 3);
        nodes[i] = (struct node){.text = texts[i], .length = i % 10 == 3 ? 4 : 1};
    }
    assert_traced(by_shorter_length);
}

#define BY_NAME_THEN_POINTEE(function, ...)                                                        \
    static int by_##function(const void *a, const void *b, void *arg)                              \
    {                                                                                              \
        const struct node *p = NODE(a), *q = NODE(b);                                              \
        const int order = function(names[p->key], names[q->key] __VA_ARGS__);                      \
        return order ? order : ORDER(*p->pointer, *q->pointer);                                    \
    }

static char names[N][8];

BY_NAME_THEN_POINTEE(strcmp, )
BY_NAME_THEN_POINTEE(strcoll, )
BY_NAME_THEN_POINTEE(strcasecmp, )
BY_NAME_THEN_POINTEE(strncmp, , 3)
BY_NAME_THEN_POINTEE(strncasecmp, , 3)
BY_NAME_THEN_POINTEE(memcmp, , 7)

static void each_known_function_keeps_its_meaning(void **state)
{
    const char *const samples[] = {"abc", "ABC", "abd", "abcd", "abCe", "Abb", "ab", "", "_"};
    for (size_t i = 0; i < COUNT(samples) * COUNT(samples); i++) {
        char a[8] = "", b[8] = "";
        memcpy(a, samples[i / COUNT(samples)], strlen(samples[i / COUNT(samples)]));
        memcpy(b, samples[i % COUNT(samples)], strlen(samples[i % COUNT(samples)]));
        a[6] = (char)i; /* after the terminator */
        const int expected[] = {[SNQ_CALL_STRLEN] = (int)strlen(a),
                                [SNQ_CALL_STRCMP] = strcmp(a, b),
                                [SNQ_CALL_STRCASECMP] = strcasecmp(a, b),
                                [SNQ_CALL_STRCOLL] = strcoll(a, b),
                                [SNQ_CALL_STRNCMP] = strncmp(a, b, i % 8),
                                [SNQ_CALL_STRNCASECMP] = strncasecmp(a, b, i % 8),
                                [SNQ_CALL_MEMCMP] = memcmp(a, b, i % 8)};
        for (enum snq_function function = SNQ_CALL_STRLEN; function < COUNT(expected); function++) {
            const int got = (int)snq_call_function(function, (uintptr_t)a, (uintptr_t)b, i % 8);
            assert_int_equal(ORDER(got, 0), ORDER(expected[function], 0));
        }
    }
    for (int i = 0; i < N; i++) {
        nodes[i].key = i;
        for (size_t at = 0; at < 7; at++)
            names[i][at] = (char)((random_below(2) ? 'a' : 'A') + random_below(12));
    }
    compare_fn *const comparators[] = {by_strcmp,  by_strcoll,     by_strcasecmp,
                                       by_strncmp, by_strncasecmp, by_memcmp};
    for (size_t i = 0; i < COUNT(comparators); i++)
        assert_traced(comparators[i]);
}

static int filling_keys_in(const void *a, const void *b, void *arg)
{
    struct node *both[] = {NODE(a), NODE(b)};
    for (size_t i = 0; i < 2; i++) {
        if (!both[i]->kind) {
            both[i]->pointer = &keys[both[i] - nodes];
            both[i]->kind = 1;
        }
    }
    return ORDER(*both[0]->pointer, *both[1]->pointer);
}

static void keys_filled_in_on_first_use(void **state)
{
    for (size_t i = 0; i < N; i++)
        nodes[i].pointer = dangling();
    assert_stopped_by(SNQ_TRACE_WRITES, filling_keys_in);
    assert_traced(filling_keys_in);
}

static char (*moving_table)[8];
static size_t calls, calls_per_move;

static void move_table(void)
{
    const size_t size = N * sizeof *moving_table;
    void *fresh = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (moving_table) { /* the old one stays mapped, so that its address is not used again */
        memcpy(fresh, moving_table, size);
        assert_true(mmap(moving_table, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
                         0) != MAP_FAILED);
    }
    moving_table = fresh;
}

static int by_moving_table(const void *a, const void *b, void *arg)
{
    if (++calls == calls_per_move) {
        calls = 0;
        move_table();
    }
    const struct node *p = NODE(a), *q = NODE(b);
    return p->kind != q->kind ? p->kind - q->kind
                              : strcmp(moving_table[p->key], moving_table[q->key]);
}

static void a_table_that_moves(void **state)
{
    move_table();
    for (int i = 0; i < N; i++) {
        nodes[i] = (struct node){.kind = (int)random_below(8), .key = i};
        fill_random(moving_table[i], sizeof *moving_table - 1);
    }
    for (calls_per_move = 50; calls_per_move < 60; calls_per_move++, calls = 0)
        sort_nodes(by_moving_table);
}

static const int *volatile slot;

/* One node points at the slot, which dangles between calls. */
static int through_own_store(const void *a, const void *b, void *arg)
{
    slot = &keys[0];
    const int x = **(const int *const volatile *)NODE(a)->text,
              y = **(const int *const volatile *)NODE(b)->text;
    slot = NULL;
    return ORDER(x, y);
}

static void a_pointer_that_the_comparator_sets_first(void **state)
{
    static const int *pointers[N];
    for (size_t i = 0; i < N; i++) {
        pointers[i] = &keys[i];
        nodes[i].text = (const char *)&pointers[i];
    }
    assert_traced(through_own_store);
    nodes[N / 3].text = (const char *)&slot;
    assert_stopped_by(SNQ_TRACE_WRITES, through_own_store);
}

static void generated_code_is_not_read(void **state)
{
    /* mov (%rdi), %rax; mov (%rsi), %rcx; mov 4(%rax), %eax; sub 4(%rcx), %eax; ret */
    static const uint8_t code[] = {0x48, 0x8b, 0x07, 0x48, 0x8b, 0x0e, 0x8b,
                                   0x40, 0x04, 0x2b, 0x41, 0x04, 0xc3};
    char *page = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(page, code, sizeof code);
    assert_int_equal(mprotect(page, PAGE, PROT_EXEC), 0);
    compare_fn *compare;
    memcpy(&compare, &page, sizeof compare);
    assert_stopped_by(SNQ_TRACE_FOREIGN_CODE, compare);
}

int compare_in_execute_only_segment(const void *a, const void *b, void *arg);

static void code_that_is_not_mapped_readable_is_not_read(void **state)
{
    assert_stopped_by(SNQ_TRACE_FOREIGN_CODE, compare_in_execute_only_segment);
}

static int under_lock(const void *a, const void *b, void *arg)
{
    static _Atomic int users;
    users++;
    const int order = ORDER(NODE(a)->key, NODE(b)->key);
    users--;
    return order;
}

static void a_lock_ends_the_trace(void **state)
{
    assert_stopped_by(SNQ_TRACE_INSTRUCTION, under_lock);
}

/* Inlined, Clang would divide both keys in one packed instruction, which ends a trace. */
static SNQ_NOINLINE double third_of(int key)
{
    return key / 3.0;
}

static int by_third(const void *a, const void *b, void *arg)
{
    const double x = third_of(NODE(a)->key), y = third_of(NODE(b)->key);
    return ORDER(x, y);
}

static int calls_until_check;

static int check_state_then_compare(const void *a, const void *b, void *arg)
{
    if (--calls_until_check == 0) {
        assert_int_equal(fetestexcept(FE_ALL_EXCEPT), 0);
        assert_int_equal(errno, EDOM);
    }
    return by_third(a, b, arg);
}

static void a_trace_leaves_no_floating_point_flag(void **state)
{
    if (!EXPECTS_TRACES)
        skip();
    /* Only one key is inexact, and the first calls after the trace do not meet it. */
    for (size_t i = 0; i < N; i++)
        nodes[i].key = (int)(i * 1237 % N) * 999;
    nodes[N / 3].key = 1000001;
    for (int call = 30; call < 34; call++) {
        calls_until_check = call;
        feclearexcept(FE_ALL_EXCEPT);
        errno = EDOM;
        assert_traced(check_state_then_compare);
    }
}

static int by_four_keys(const void *a, const void *b, void *arg)
{
    calls++;
    for (int shift = 26; shift > 20; shift -= 2)
        if ((NODE(a)->key >> shift & 3) != (NODE(b)->key >> shift & 3))
            return (NODE(a)->key >> shift & 3) - (NODE(b)->key >> shift & 3);
    return ORDER(*NODE(a)->pointer, *NODE(b)->pointer);
}

/* The stack limit must leave room to trace the last of them. */
static void four_keys_are_traced_in_turn(void **state)
{
    static struct node *slots[N];
    for (size_t i = 0; i < N; i++) {
        nodes[i].key = (int)(next_random(&rng) & 0x5400000);
        slots[i] = &nodes[i];
    }
    assert_traced(by_four_keys);
    calls = 0;
    snq_route(slots, N, sizeof(struct node *), (struct snq_comparator){by_four_keys, NULL}, NULL);
    assert_true(calls < (size_t)2 * N || !EXPECTS_TRACES);
}

#define TRAP(test) cmocka_unit_test_setup(test, fill)

RUN_TESTS(TRAP(a_load_that_is_safe_because_two_pointers_differ),
          TRAP(each_known_function_keeps_its_meaning), TRAP(four_keys_are_traced_in_turn),
          TRAP(a_rare_null_pointer), TRAP(a_tagged_pointer), TRAP(a_union_whose_kind_decides),
          TRAP(a_second_key_that_dangles_unless_the_first_ties),
          TRAP(numbers_that_end_at_an_unreadable_page), TRAP(text_without_a_terminator),
          TRAP(text_that_most_other_text_starts_with), TRAP(keys_filled_in_on_first_use),
          TRAP(a_table_that_moves), TRAP(a_pointer_that_the_comparator_sets_first),
          TRAP(generated_code_is_not_read), TRAP(code_that_is_not_mapped_readable_is_not_read),
          TRAP(a_lock_ends_the_trace), TRAP(a_trace_leaves_no_floating_point_flag))
