/* What every test program shares. */
#pragma once

#include "patterns.h"
#include "reference.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Seeded from SNQSORT_TEST_SEED, or else a constant. */
extern uint64_t rng;

/* Prints the seed. Skips the program if SNQSORT_ISA names a tier that this CPU lacks. */
void start_tests(void);

/* False under SNQSORT_INFER=0. */
bool keys_are_on(void);
bool traces_are_on(void);

#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        start_tests();                                                                             \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

size_t random_below(size_t limit);
void fill_random(void *bytes, size_t size);
void *copy_of(const void *bytes, size_t size);
void assert_same_elements(const void *a, const void *b, size_t n, size_t size);

/* `size` bytes that touch an inaccessible page at their start or end. The next call reuses them. */
void *beside_guard_page(size_t size, bool at_end);

/* The library's calls of malloc and free on this thread, seen through the linker's --wrap. */
extern _Thread_local struct heap_use {
    size_t refuse_from; /* requests of this size or more fail, unless it is 0 */
    size_t requests, largest, live_blocks;
    void *last_block;
} heap;

/* Makes every key and every trace seem worth its cost, so that a test reaches it on any input. */
extern bool keys_always_pay;

/* Calls of pthread_create, seen in the same way. Those beyond the allowed number fail. */
extern struct thread_starts {
    _Atomic size_t count, allowed;
} thread_starts;
