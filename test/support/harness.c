#include "harness.h"

#include "base/options.h"
#include "plan/archive.h"
#include "route/forecast.h"
#include "snqsort.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

uint64_t rng = 2015;
_Thread_local struct heap_use heap;
bool keys_always_pay;
struct thread_starts thread_starts = {0, SIZE_MAX};

/* Asks the machine, by another way than the library does. */
static const char *best_tier(const char *limit)
{
    if (limit && strcmp(limit, "portable") == 0)
        return limit;
#if defined(__x86_64__)
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512vbmi2");
    return avx512 && !(limit && strcmp(limit, "avx2") == 0) ? "avx512" : avx2 ? "avx2" : "portable";
#elif defined(__aarch64__)
    return "neon";
#else
    return "portable";
#endif
}

bool traces_are_on(void)
{
    return EXPECTS_TRACES && keys_are_on() && snq_option(SNQ_OPTION_TRACE);
}

bool keys_are_on(void)
{
    const char *infer = getenv("SNQSORT_INFER");
    return !infer || strcmp(infer, "0") != 0;
}

void start_tests(void)
{
    enum { SKIPPED = 77 };
    const char *seed = getenv("SNQSORT_TEST_SEED"), *tier = getenv("SNQSORT_ISA");
    if (seed)
        rng = strtoull(seed, NULL, 0);
    if (tier && strcmp(tier, best_tier(tier)) != 0)
        exit(SKIPPED);
    if (strcmp(snqsort_isa(), best_tier(tier)) != 0) {
        printf("The library chose %s where %s runs.\n", snqsort_isa(), best_tier(tier));
        exit(EXIT_FAILURE);
    }
    printf("SNQSORT_TEST_SEED=%" PRIu64 " on %s\n", rng, snqsort_isa());
    fflush(stdout);
}

size_t random_below(size_t limit)
{
    return (size_t)(next_random(&rng) % limit);
}

void fill_random(void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word = next_random(&rng);
        memcpy((char *)bytes + at, &word, size - at < 8 ? size - at : 8);
    }
}

void *copy_of(const void *bytes, size_t size)
{
    void *copy = malloc(size + !size);
    assert_non_null(copy);
    return memcpy(copy, bytes, size);
}

static int compare_bytes(const void *a, const void *b, void *size)
{
    return memcmp(a, b, *(size_t *)size);
}

void assert_same_elements(const void *a, const void *b, size_t n, size_t size)
{
    void *sorted_a = copy_of(a, n * size), *sorted_b = copy_of(b, n * size);
    qsort_r(sorted_a, n, size, compare_bytes, &size);
    qsort_r(sorted_b, n, size, compare_bytes, &size);
    assert_true(memcmp(sorted_a, sorted_b, n * size) == 0);
    free(sorted_a);
    free(sorted_b);
}

void *beside_guard_page(size_t size, bool at_end)
{
    enum { ROOM = 16 << 20 };
    static char *room;
    if (!room) {
        const size_t page = (size_t)sysconf(_SC_PAGESIZE);
        char *all = mmap(NULL, ROOM + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        assert_true(all != MAP_FAILED);
        room = all + page;
        assert_int_equal(mprotect(room, ROOM, PROT_READ | PROT_WRITE), 0);
    }
    assert_true(size <= ROOM);
    return at_end ? room + ROOM - size : room;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_malloc(size_t size);
void __real_free(void *block);

int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

__attribute__((used)) int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                                void *(*run)(void *), void *arg)
{
    return thread_starts.count++ < thread_starts.allowed
               ? __real_pthread_create(thread, attributes, run, arg)
               : EAGAIN;
}

__typeof__(snq_cost_of_merges) __real_snq_cost_of_merges;

__attribute__((used)) unsigned __wrap_snq_cost_of_merges(struct snq_forecast forecast, size_t n,
                                                         enum snq_text_order kind)
{
    return keys_always_pay ? UINT16_MAX : __real_snq_cost_of_merges(forecast, n, kind);
}

__typeof__(snq_save_for_trace) __real_snq_save_for_trace;

__attribute__((used)) bool __wrap_snq_save_for_trace(const struct snq_call *call, size_t n)
{
    return keys_always_pay || __real_snq_save_for_trace(call, n);
}

/* Both set errno, as the real ones may. */
__attribute__((used)) void *__wrap_malloc(size_t size)
{
    heap.requests++;
    errno = ENOMEM;
    if (heap.refuse_from && size >= heap.refuse_from)
        return NULL;
    heap.largest = size > heap.largest ? size : heap.largest;
    heap.live_blocks++;
    return heap.last_block = __real_malloc(size);
}

__attribute__((used)) void __wrap_free(void *block)
{
    heap.live_blocks -= block != NULL;
    __real_free(block);
    errno = EINVAL;
}
/* NOLINTEND(bugprone-reserved-identifier) */
