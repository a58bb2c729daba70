/* What a trace must reach, where it must stop, and that it leaves no sign of itself. */
#include "nodes.h"
#include "trace/library.h"

#include <errno.h>
#include <fenv.h>
#include <strings.h>
#include <sys/mman.h>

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
    snq_find_functions();
    for (size_t i = 0; i < COUNT(samples) * COUNT(samples); i++) {
        char a[8] = "", b[8] = "";
        memcpy(a, samples[i / COUNT(samples)], strlen(samples[i / COUNT(samples)]));
        memcpy(b, samples[i % COUNT(samples)], strlen(samples[i % COUNT(samples)]));
        a[6] = (char)i; /* after the terminator */
        const int expected[] = {[SNQ_CALL_strverscmp] = strverscmp(a, b),
                                [SNQ_CALL_strlen] = (int)strlen(a),
                                [SNQ_CALL_strcmp] = strcmp(a, b),
                                [SNQ_CALL_strcasecmp] = strcasecmp(a, b),
                                [SNQ_CALL_strcoll] = strcoll(a, b),
                                [SNQ_CALL_strncmp] = strncmp(a, b, i % 8),
                                [SNQ_CALL_strncasecmp] = strncasecmp(a, b, i % 8),
                                [SNQ_CALL_memcmp] = memcmp(a, b, i % 8)};
        for (enum snq_function function = SNQ_NO_FUNCTION + 1; function < COUNT(expected);
             function++) {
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

#define UNOWNED_PAGE 0x70000000U

static int by_fixed_address(const void *a, const void *b, void *arg)
{
    const int descends = *(const volatile int *)snq_at_address(UNOWNED_PAGE);
    return descends ? ORDER(NODE(b)->key, NODE(a)->key) : ORDER(NODE(a)->key, NODE(b)->key);
}

/* Nothing would tell a later sort that the page has gone. */
static void a_fixed_address_outside_all_objects_is_not_read(void **state)
{
    void *page = mmap((void *)snq_at_address(UNOWNED_PAGE), PAGE, PROT_READ,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (page == MAP_FAILED) /* a sanitizer has taken the place */
        skip();
    assert_stopped_by(SNQ_TRACE_TOO_COMPLEX, by_fixed_address);
    munmap(page, PAGE);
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

static size_t calls;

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

RUN_TESTS(ON_NODES(each_known_function_keeps_its_meaning), ON_NODES(four_keys_are_traced_in_turn),
          ON_NODES(generated_code_is_not_read),
          ON_NODES(code_that_is_not_mapped_readable_is_not_read), ON_NODES(a_lock_ends_the_trace),
          ON_NODES(a_fixed_address_outside_all_objects_is_not_read),
          ON_NODES(a_trace_leaves_no_floating_point_flag))
