/* Remembered code may have been unloaded or replaced, or be on its way out in another thread. */
#include "proofs.h"
#include "trace/code.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/mman.h>

#define INT(slot) (*(const int *)(slot))

enum { PAGE = 4096 };

static int ints[2 * MAX_N];

static void draw_ints(void)
{
    for (size_t i = 0; i < COUNT(ints); i++)
        ints[i] = (int)random_below(MAX_N);
}

static void assert_all_lengths(struct sorting sorting)
{
    FOR_EACH_LENGTH (n)
        assert_like_libc(sorting, ints, n);
}

static compare_fn *load_plugin(const char *path, void **plugin)
{
    assert_non_null(*plugin = dlopen(path, RTLD_NOW));
    compare_fn *compare;
    memcpy(&compare, &(void *){dlsym(*plugin, "compare_in_plugin")}, sizeof compare);
    return compare;
}

static void *page_of(compare_fn *compare)
{
    return (void *)snq_at_address((uintptr_t)compare / PAGE * PAGE);
}

static int by_int(const void *a, const void *b, void *arg)
{
    return ORDER(INT(a), INT(b));
}

static compare_fn *volatile helper;

static int through_global(const void *a, const void *b, void *arg)
{
    return helper(a, b, NULL);
}

static int through_argument(const void *a, const void *b, void *arg)
{
    return (*(compare_fn *volatile *)arg)(a, b, NULL);
}

/* As -mindirect-branch=thunk has it. */
__asm__(".pushsection .text\n"
        "through_retpoline: mov (%rdx), %rax; call 2f\n"
        "1: pause; jmp 1b\n"
        "2: mov %rax, (%rsp); ret\n"
        ".popsection");
__attribute__((visibility("hidden"))) compare_fn through_retpoline;

static compare_fn *const adapters[] = {through_global, through_argument, through_retpoline};

static void replaced_and_unloaded_code(void **state)
{
    const char *const paths[] = {PLUGINS "/plugin1.so", PLUGINS "/plugin0.so"};
    draw_ints();
    for (size_t round = 0; round < 2 * (1 + COUNT(adapters)); round++) {
        void *plugin;
        helper = load_plugin(paths[round % 2], &plugin);
        const struct sorting sorting = {round < 2 ? helper : adapters[round / 2 - 1], sizeof(int),
                                        (void *)&helper};
        assert_all_lengths(sorting);
        learn(sorting, ints);
        assert_int_equal(dlclose(plugin), 0);
        helper = by_int;
        if (round >= 2)
            assert_all_lengths(sorting);
    }
}

static volatile bool uses_plugin;

static int through_global_if_asked(const void *a, const void *b, void *arg)
{
    return uses_plugin ? helper(a, b, NULL) : by_int(a, b, NULL);
}

static int through_global_for_some(const void *a, const void *b, void *arg)
{
    return ((const int *)a)[1] < 0 || ((const int *)b)[1] < 0 ? helper(a, b, NULL)
                                                              : by_int(a, b, NULL);
}

/* For a moment, dlclose has unmapped an object that the loader still lists. */
static void code_is_read_only_if_this_sort_leads_there(void **state)
{
    compare_fn *const comparators[] = {through_argument, through_retpoline, through_global_if_asked,
                                       through_global_for_some};
    void *plugin;
    helper = load_plugin(PLUGINS "/plugin1.so", &plugin);
    for (size_t i = 0; i < COUNT(comparators); i++) {
        compare_fn *context = helper;
        const struct sorting sorting = {comparators[i], 2 * sizeof(int), &context};
        draw_ints();
        for (size_t at = 11; at < COUNT(ints); at += 50)
            ints[at] = -1;
        uses_plugin = true;
        learn(sorting, ints);
        assert_int_equal(mprotect(page_of(helper), PAGE, PROT_NONE), 0);
        context = by_int;
        uses_plugin = false;
        draw_ints();
        assert_all_lengths(sorting);
        assert_int_equal(mprotect(page_of(helper), PAGE, PROT_READ | PROT_EXEC), 0);
    }
    dlclose(plugin);
}

static atomic_bool is_done;

static void *load_sort_and_unload(void *unused)
{
    for (size_t round = 0; round < 1000; round++) {
        void *plugin;
        compare_fn *context = load_plugin(PLUGINS "/plugin0.so", &plugin);
        int own[] = {3, 1, 4, 1, 5, 9, 2, 6};
        snq_route(own, COUNT(own), sizeof *own, (struct snq_comparator){through_argument, &context},
                  NULL);
        dlclose(plugin);
    }
    is_done = true;
    return NULL;
}

static void another_thread_unloads_its_plugin(void **state)
{
    compare_fn *context = by_int;
    const struct sorting sorting = {through_argument, sizeof(int), &context};
    draw_ints();
    learn(sorting, ints);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, load_sort_and_unload, NULL), 0);
    while (!is_done) {
        int own[] = {2, 3, 1};
        snq_route(own, COUNT(own), sizeof *own, (struct snq_comparator){through_argument, &context},
                  NULL);
        assert_true(own[0] == 1 && own[1] == 2);
    }
    pthread_join(thread, NULL);
}

/* A CPU with protection keys does not let such code be read. */
static void generated_code_takes_the_place_of_a_plugin(void **state)
{
    /* mov (%rsi), %eax; sub (%rdi), %eax; ret */
    static const uint8_t falling[] = {0x8b, 0x06, 0x2b, 0x07, 0xc3};
    draw_ints();
    for (size_t round = 0; round < 2; round++) {
        void *plugin;
        helper = load_plugin(PLUGINS "/plugin1.so", &plugin);
        const struct sorting sorting = {round ? through_global : helper, sizeof(int)};
        learn(sorting, ints);
        assert_int_equal(dlclose(plugin), 0);
        char *page = mmap(page_of(helper), PAGE, PROT_READ | PROT_WRITE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
        assert_ptr_equal(page, page_of(helper));
        memcpy(page + (uintptr_t)helper % PAGE, falling, sizeof falling);
        assert_int_equal(mprotect(page, PAGE, PROT_EXEC), 0);
        assert_all_lengths(sorting);
        munmap(page, PAGE);
    }
}

static void a_header_that_may_be_unreadable_is_not_read(void **state)
{
    void *plugin;
    const struct sorting sorting = {load_plugin(PLUGINS "/hidden_header.so", &plugin), sizeof(int)};
    draw_ints();
    assert_int_equal(assert_like_libc(sorting, ints, MAX_N).trace.obstacle, SNQ_TRACE_FOREIGN_CODE);
    dlclose(plugin);
}

static void only_what_came_with_the_program_is_permanent(void **state)
{
    void *plugin;
    assert_false(snq_is_permanent((uintptr_t)load_plugin(PLUGINS "/plugin1.so", &plugin)));
    assert_false(snq_is_permanent((uintptr_t)&plugin));
    assert_true(snq_is_permanent((uintptr_t)by_int));
    assert_true(snq_is_permanent((uintptr_t)dlsym(RTLD_DEFAULT, "gnu_get_libc_version")));
    dlclose(plugin);
}

RUN_TESTS(AFRESH(replaced_and_unloaded_code), AFRESH(code_is_read_only_if_this_sort_leads_there),
          AFRESH(another_thread_unloads_its_plugin),
          AFRESH(generated_code_takes_the_place_of_a_plugin),
          AFRESH(a_header_that_may_be_unreadable_is_not_read),
          AFRESH(only_what_came_with_the_program_is_permanent))
