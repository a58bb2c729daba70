/* Promise 8 in tight places. Sanitizers need more room, so their builds omit it. */
#include "arrays.h"
#include "plan/table.h"
#include "snqsort.h"

#include <linux/seccomp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

enum { N = 200000 };

static bool sorts(struct model model, size_t n, enum pattern pattern)
{
    char *base = make_array(&model, n, pattern);
    snqsort_r(base, n, model.size, model_compare, &model);
    for (size_t i = 1; i < n; i++)
        if (model_compare(base + (i - 1) * model.size, base + i * model.size, &model) > 0)
            return false;
    return true;
}

static bool takes_every_path(size_t n)
{
    struct model hidden = one_key(8, I32, 0), large = one_key(40, I32, 0);
    struct model three_keys = {12, 3, {{U8, 0}, {U8, 4}, {I16, 8, false, SCRAMBLED}}};
    hidden.keys[0].twist = large.keys[0].twist = SCRAMBLED;
    return sorts(one_key(2, I16, 0), n, ZIPF) && sorts(one_key(4, F32, 0), n, RANDOM) &&
           sorts(one_key(4, I16, 0), n, RANDOM) && sorts(one_key(24, NAME, 0), n / 4, ZIPF) &&
           sorts(hidden, n, ZIPF) && sorts(large, n / 4, TWENTY_VALUES) &&
           sorts(three_keys, n, TWO_VALUES);
}

/* Cheap on the stack, and traceable: keys in turn, behind a pointer. */
struct target {
    int keys[3];
    char text[12];
};

static int by_keys_in_turn(const void *a, const void *b, void *unused)
{
    const struct target *p = *(struct target *const *)a, *q = *(struct target *const *)b;
    for (size_t i = 0; i < COUNT(p->keys); i++)
        if (p->keys[i] != q->keys[i])
            return p->keys[i] < q->keys[i] ? -1 : 1;
    return strcmp(p->text, q->text);
}

/* Its guards need a replay, even in a short sort. */
static int by_leading_bytes_with_zero_last(const void *a, const void *b, void *unused)
{
    const int x = *(const uint8_t *)a, y = *(const uint8_t *)b;
    return !x || !y ? !x - !y : x - y;
}

static int by_leading_bytes(const void *a, const void *b, void *size)
{
    const unsigned x = *(size_t *)size < 4 ? *(const uint8_t *)a : *(const snq_any32 *)a;
    const unsigned y = *(size_t *)size < 4 ? *(const uint8_t *)b : *(const snq_any32 *)b;
    return (x > y) - (x < y);
}

/* No trace gets past the fence, so its key is guessed. */
static int by_whole_word(const void *a, const void *b, void *unused)
{
    atomic_thread_fence(memory_order_seq_cst);
    return (*(const snq_any64 *)a > *(const snq_any64 *)b) -
           (*(const snq_any64 *)a < *(const snq_any64 *)b);
}

static struct measured {
    char *base, *top;
    size_t n, size;
    compare_fn *compare;
    ucontext_t caller;
} measured;

static void sort_measured(void)
{
    measured.top = __builtin_frame_address(0);
    snqsort_r(measured.base, measured.n, measured.size, measured.compare, &measured.size);
    __asm__ volatile(""); /* no tail call */
}

static size_t stack_of_sort(void)
{
    enum { STACK = 64 << 10, PAINT = 0xa5 };
    static _Alignas(64) char stack[STACK];
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = memset(stack, PAINT, STACK), .ss_size = STACK};
    context.uc_link = &measured.caller;
    makecontext(&context, sort_measured, 0);
    swapcontext(&measured.caller, &context);
    const char *deepest = stack;
    while (*deepest == (char)PAINT)
        deepest++;
    return (size_t)(measured.top - deepest);
}

static void fill_measured(size_t n, size_t size, enum pattern pattern, bool by_pointer)
{
    static struct target targets[N];
    measured = (struct measured){beside_guard_page(n * size, true), NULL, n, size,
                                 by_pointer ? by_keys_in_turn : by_leading_bytes};
    fill_random(measured.base, n * size);
    for (size_t i = 0; i < n; i++) {
        const int64_t key = pattern_key(pattern, i, n, &rng);
        targets[i] =
            (struct target){{(int)random_below(2), (int)random_below(2), (int)random_below(2)}};
        fill_random(targets[i].text, sizeof targets[i].text - 1);
        if (by_pointer)
            memcpy(measured.base + i * size, &(void *){&targets[i]}, sizeof(void *));
        else
            memcpy(measured.base + i * size, &key, snq_min(size, sizeof(int)));
    }
}

static void sorts_keep_to_their_stack_limits(void **state)
{
    const size_t sizes[] = {1, 2, 4, 8, 16, 24, 40, 900}, limits[] = {2048, 4096, 8192};
    size_t deepest[COUNT(limits)] = {0};
    for (size_t i = 0; i < COUNT(sizes) * 6; i++) {
        const size_t size = sizes[i / 6];
        keys_always_pay = i % 2;
        snq_forget_plans();
        for (size_t n = 2; n * size <= 2000000 && n <= N; n += 1 + n * (n < 1024 ? 1 : 9) / 3) {
            fill_measured(n, size, i % 2 ? RANDOM : TWENTY_VALUES, i % 6 / 2 == 1 && size >= 8);
            if (i % 6 == 1 && n % 2)
                measured.compare = by_leading_bytes_with_zero_last;
            heap.refuse_from = i % 6 == 5;
            size_t *record = &deepest[n < 8 ? 0 : 1 + snq_may_use_heap(n, size)];
            *record = snq_max(*record, stack_of_sort());
            heap.refuse_from = 0;
        }
    }
    for (size_t round = 0; round < 2000; round++) {
        if (round % 20 == 0)
            snq_forget_plans();
        fill_measured(64 + random_below(65), 8, RANDOM, false);
        measured.compare = by_whole_word;
        deepest[1] = snq_max(deepest[1], stack_of_sort());
    }
    keys_always_pay = false;
    print_message("stack: %zu, %zu and %zu bytes\n", deepest[0], deepest[1], deepest[2]);
    for (size_t i = 0; i < COUNT(limits); i++)
        assert_true(deepest[i] <= limits[i]);
}

static int by_double(const void *a, const void *b, void *unused)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static int by_double_untraced(const void *a, const void *b, void *unused)
{
    atomic_thread_fence(memory_order_seq_cst);
    return by_double(a, b, unused);
}

/* A NaN makes the route halve the array again and again. Clusters make the kernel recur. */
static void the_kernels_shortcuts_keep_to_the_stack_limit(void **state)
{
    enum { LONG = 1 << 18 };
    static uint64_t words[2 * LONG];
    size_t deepest = 0;
    for (size_t round = 0; round < 16; round++) {
        const size_t size = round & 1 ? 16 : 8;
        for (size_t i = 0; i < COUNT(words); i++)
            words[i] =
                UINT64_C(1) << 61 |
                (next_random(&rng) & (round & 2 ? UINT64_C(0x1ffc0001000100ff) : UINT64_MAX >> 3));
        if (round & 4)
            words[2 * random_below(LONG / 2)] = UINT64_MAX;
        measured = (struct measured){(char *)words, NULL, LONG, size,
                                     round & 8 ? by_double : by_double_untraced};
        snq_forget_plans();
        deepest = snq_max(deepest, stack_of_sort());
    }
    print_message("stack: %zu bytes\n", deepest);
    assert_true(deepest <= 8192);
}

static int by_first_byte_then_path(const void *a, const void *b, void *unused)
{
    const char *x = *(char *const *)a, *y = *(char *const *)b;
    return x[0] != y[0] ? x[0] - y[0] : strcmp(x + 1, y + 1);
}

/* Each round splits such paths in two, so the groups nest as deeply as they can. */
static void paths_of_a_binary_tree_keep_to_the_stack_limit(void **state)
{
    enum { LEVELS = 17, NAME = 8, PATHS = 1 << LEVELS };
    static char paths[PATHS][LEVELS * NAME + 1], *slots[PATHS];
    for (size_t i = 0; i < PATHS; i++) {
        const uint64_t turns = i * 0x9e3779b1 % PATHS;
        for (size_t level = 0; level < LEVELS; level++)
            memset(paths[i] + level * NAME, 'a' + (int)(turns >> level & 1), NAME);
        slots[i] = paths[i];
    }
    snq_forget_plans();
    measured =
        (struct measured){(char *)slots, NULL, PATHS, sizeof *slots, by_first_byte_then_path};
    const size_t stack = stack_of_sort();
    print_message("stack: %zu bytes\n", stack);
    assert_true(stack <= 8192);
    for (size_t i = 1; i < PATHS; i++)
        assert_true(strcmp(slots[i - 1], slots[i]) < 0);
}

static volatile sig_atomic_t sorted_in_handler;

#ifdef __x86_64__ /* QEMU 7.2 enters a handler with the stack misaligned */
__attribute__((force_align_arg_pointer))
#endif
static void
sort_in_handler(int signal)
{
    unsigned a[200];
    size_t size = sizeof *a;
    for (unsigned i = 0; i < COUNT(a); i++)
        a[i] = (size_t)i * 77 % COUNT(a);
    snqsort_r(a, COUNT(a), size, by_leading_bytes, &size);
    for (unsigned i = 0; i < COUNT(a); i++)
        sorted_in_handler += a[i] == i;
}

static int raise_now_and_then(const void *a, const void *b, void *size)
{
    if (random_below(500) == 0)
        raise(SIGUSR1);
    return by_leading_bytes(a, b, size);
}

/* The kernel's own frame takes up to 3.5 KiB of the 8. */
static void a_handler_on_a_small_stack_may_sort_inside_a_sort(void **state)
{
    enum { LENGTH = 20000 };
    const size_t size = snq_max(8192, MINSIGSTKSZ);
    unsigned *a = calloc(LENGTH, sizeof *a);
    fill_random(a, LENGTH * sizeof *a);
    assert_int_equal(
        sigaltstack(&(stack_t){.ss_sp = beside_guard_page(size, false), .ss_size = size}, NULL), 0);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = sort_in_handler, .sa_flags = SA_ONSTACK},
              NULL);
    heap = (struct heap_use){0};
    snqsort_r(a, LENGTH, sizeof *a, raise_now_and_then, &(size_t){sizeof *a});
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    assert_true(sorted_in_handler > 0 && sorted_in_handler % 200 == 0 && heap.requests == 1);
    for (size_t i = 1; i < LENGTH; i++)
        assert_true(a[i - 1] <= a[i]);
    free(a);
}

static void sorts_run_under_strict_seccomp(void **state)
{
    enum { UNSUPPORTED = 77 };
    beside_guard_page(1, false);
    const pid_t child = fork();
    if (child == 0) {
        if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) != 0)
            _exit(UNSUPPORTED);
        heap.refuse_from = 1; /* malloc's system calls are not the library's own */
        bool worked = takes_every_path(5000);
        for (int round = 0; round < 30; round++)
            worked &= takes_every_path(80);
        fill_measured(5000, sizeof(void *), RANDOM, true);
        sort_measured();
        syscall(SYS_exit, !worked);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    if (WEXITSTATUS(status) == UNSUPPORTED)
        skip();
    assert_int_equal(WEXITSTATUS(status), 0);
}

RUN_TESTS(cmocka_unit_test(sorts_run_under_strict_seccomp),
          cmocka_unit_test(sorts_keep_to_their_stack_limits),
          cmocka_unit_test(the_kernels_shortcuts_keep_to_the_stack_limit),
          cmocka_unit_test(paths_of_a_binary_tree_keep_to_the_stack_limit),
          cmocka_unit_test(a_handler_on_a_small_stack_may_sort_inside_a_sort))
