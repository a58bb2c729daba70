/* Promise 8 in tight places. Sanitizers need more room, so their builds omit it. */
#include "arrays.h"
#include "snqsort.h"

#include <linux/seccomp.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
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

static void *sort_on_small_stack(void *worked)
{
    *(bool *)worked = takes_every_path(N);
    heap.refuse_from = 1;
    *(bool *)worked &= takes_every_path(N / 4);
    return NULL;
}

static void sorts_run_on_a_16_kib_thread(void **state)
{
    pthread_attr_t attributes;
    pthread_t thread;
    bool worked = false;
    pthread_attr_init(&attributes);
    if (pthread_attr_setstacksize(&attributes, 16 << 10) != 0)
        skip(); /* below this architecture's minimum */
    assert_int_equal(pthread_create(&thread, &attributes, sort_on_small_stack, &worked), 0);
    pthread_join(thread, NULL);
    assert_true(worked);
}

static void sorts_use_under_16_kib_of_a_larger_stack(void **state)
{
    enum { STACK = 256 << 10, PAINT = 0xa5 };
    unsigned char *stack =
        mmap(NULL, STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memset(stack, PAINT, STACK);
    pthread_attr_t attributes;
    pthread_t thread;
    bool worked = false;
    pthread_attr_init(&attributes);
    assert_int_equal(pthread_attr_setstack(&attributes, stack, STACK), 0);
    assert_int_equal(pthread_create(&thread, &attributes, sort_on_small_stack, &worked), 0);
    pthread_join(thread, NULL);
    assert_true(worked);
    size_t used = STACK;
    while (stack[STACK - used] == PAINT)
        used--;
    print_message("%zu bytes of stack, with the thread's own records\n", used);
    assert_true(used <= 16 << 10);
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
          cmocka_unit_test(sorts_run_on_a_16_kib_thread),
          cmocka_unit_test(sorts_use_under_16_kib_of_a_larger_stack))
