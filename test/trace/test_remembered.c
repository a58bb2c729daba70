/* A remembered proof must notice whatever has changed since, and serve any thread at any time. */
#include "patchable.h"
#include "proofs.h"

#include <fenv.h>
#include <float.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xmmintrin.h>

#define INT(slot) (*(const int *)(slot))
#define DOUBLE(slot) (*(const double *)(slot))

static int ints[2 * MAX_N];
static double doubles[MAX_N];

static void draw_ints(void)
{
    for (size_t i = 0; i < COUNT(ints); i++)
        ints[i] = (int)random_below(MAX_N);
}

static void assert_all_lengths(struct sorting sorting, const void *input)
{
    FOR_EACH_LENGTH (n)
        assert_like_libc(sorting, input, n);
}

/* mov (%rdi), %eax; sub (%rsi), %eax; seven nops; ret */
static const uint8_t rising[] = {0x8b, 0x07, 0x2b, 0x06, 0x90, 0x90,
                                 0x90, 0x90, 0x90, 0x90, 0x90, 0xc3};

static void a_proved_comparator_is_not_called(void **state)
{
    if (IS_CHECKED)
        skip();
    draw_ints();
    for (size_t size = sizeof(int); size <= 2 * sizeof(int); size *= 2) {
        const struct sorting sorting = {write_code(rising, sizeof rising), size};
        learn(sorting, ints);
        protect_code(PROT_READ);
        /* More records than this are first asked whether they are in order. */
        for (size_t n = 2; n <= (size == sizeof(int) ? MAX_N : 128); n += 1 + n / 10) {
            draw_ints();
            assert_true(is_proved(sort_in_place(sorting, ints, n)));
        }
        protect_code(PROT_READ | PROT_WRITE | PROT_EXEC);
        draw_ints();
    }
}

static void patched_code(void **state)
{
    static const uint8_t negate[] = {0xf7, 0xd8};
    draw_ints();
    for (size_t at = 4; at < 10; at++)
        FOR_EACH_LENGTH (n) {
            const struct sorting sorting = {write_code(rising, sizeof rising), sizeof(int)};
            snq_forget_plans();
            learn(sorting, ints);
            memcpy(patchable + at, negate, sizeof negate);
            assert_like_libc(sorting, ints, n);
        }
}

static void more_versions_than_are_remembered(void **state)
{
    /* mov (%rdi), %eax; mov (%rsi), %ecx; xor $0, %eax; xor $0, %ecx; sub %ecx, %eax; ret */
    uint8_t code[] = {0x8b, 0x07, 0x8b, 0x0e, 0x83, 0xf0, 0, 0x83, 0xf1, 0, 0x29, 0xc8, 0xc3};
    size_t used_by_half = 0;
    draw_ints();
    for (uint8_t version = 0; version < 100; version++) {
        code[6] = code[9] = version;
        assert_like_libc((struct sorting){write_code(code, sizeof code), sizeof(int)}, ints, MAX_N);
        used_by_half = version == 50 ? snq_archive_used : used_by_half;
    }
    assert_int_equal(snq_archive_used, used_by_half);
}

static volatile sig_atomic_t signals;

static void count_signal(int number)
{
    signals++;
}

static void a_breakpoint_is_hit(void **state)
{
    const struct sorting sorting = {write_code(rising, sizeof rising), sizeof(int)};
    draw_ints();
    learn(sorting, ints);
    patchable[9] = 0xcc;
    struct sigaction before;
    sigaction(SIGTRAP, &(struct sigaction){.sa_handler = count_signal}, &before);
    for (size_t n = 2; n < 200; n *= 3) {
        signals = 0;
        sort_in_place(sorting, ints, n);
        assert_true(signals > 0);
    }
    sigaction(SIGTRAP, &before, NULL);
}

static int by_int(const void *a, const void *b, void *arg)
{
    return ORDER(INT(a), INT(b));
}

static struct settings {
    int direction, column;
    const int *table;
} settings;

static int by_settings(const void *a, const void *b, void *arg)
{
    const struct settings *now = arg;
    const int x = now->table[INT(a)], y = now->table[INT(b)];
    return now->direction < 0 ? ORDER(y, x) : ORDER(x, y);
}

static int by_global_settings(const void *a, const void *b, void *arg)
{
    return by_settings(a, b, &settings);
}

static int by_column(const void *a, const void *b, void *arg)
{
    return settings.direction *
           ORDER(((const int *)a)[settings.column], ((const int *)b)[settings.column]);
}

static void changed_globals_and_arguments(void **state)
{
    draw_ints();
    for (int round = 0; round < 24; round++) {
        struct settings own = settings =
            (struct settings){round & 1 ? -1 : 1, round >> 1 & 1, ints + (round & 6)};
        const struct sorting sortings[] = {{by_settings, sizeof(int), &own},
                                           {by_global_settings, sizeof(int)},
                                           {by_column, 2 * sizeof(int)}};
        assert_all_lengths(sortings[round / 8], ints);
        learn(sortings[round / 8], ints);
    }
}

static int by_double(const void *a, const void *b, void *arg)
{
    return ORDER(DOUBLE(a), DOUBLE(b));
}

static int by_difference(const void *a, const void *b, void *arg)
{
    const double difference = DOUBLE(a) - DOUBLE(b);
    return ORDER(difference, 0);
}

static void subnormals_that_a_mode_takes_for_zero(void **state)
{
    enum { SUBNORMALS_ARE_ZERO = 0x40 };
    const unsigned plain = _mm_getcsr();
    for (size_t round = 0; round < 8; round++) {
        const struct sorting sorting = {round & 1 ? by_difference : by_double, sizeof(double)};
        for (size_t i = 0; i < MAX_N; i++)
            doubles[i] =
                i % 2 ? (double)random_below(99) * DBL_TRUE_MIN : (double)random_below(9999);
        snq_forget_plans();
        if (round & 2)
            learn(sorting, doubles);
        _mm_setcsr(plain | (round & 4 ? SUBNORMALS_ARE_ZERO : _MM_FLUSH_ZERO_ON));
        bool is_right = true;
        FOR_EACH_LENGTH (n)
            is_right &= sorts_like_libc(sorting, doubles, n, &(struct snq_outcome){0});
        _mm_setcsr(plain);
        assert_true(is_right);
        assert_all_lengths(sorting, doubles);
    }
}

static sigjmp_buf trapped;

static void leave_trap(int number)
{
    siglongjmp(trapped, 1);
}

static void an_unmasked_trap_is_taken(void **state)
{
    const struct sorting sorting = {by_difference, sizeof(double)};
    const unsigned plain = _mm_getcsr();
    for (size_t i = 0; i < MAX_N; i++)
        doubles[i] = (double)random_below(9999);
    learn(sorting, doubles);
    doubles[0] = DBL_MAX / 8 * 7;
    doubles[1] = -doubles[0];
    struct sigaction before;
    sigaction(SIGFPE, &(struct sigaction){.sa_handler = leave_trap}, &before);
    signals = 0;
    if (!sigsetjmp(trapped, 1)) {
        _mm_setcsr(plain & ~(unsigned)(_MM_MASK_OVERFLOW | _MM_EXCEPT_MASK));
        sort_in_place(sorting, doubles, 2);
        signals = 1;
    }
    _mm_setcsr(plain);
    sigaction(SIGFPE, &before, NULL);
    assert_false(signals);
}

static int by_collation(const void *a, const void *b, void *arg)
{
    return strcoll(a, b);
}

static void a_changed_locale(void **state)
{
    static char names[MAX_N][8];
    const struct sorting sorting = {by_collation, sizeof *names};
    for (size_t i = 0; i < MAX_N; i++)
        snprintf(names[i], sizeof *names, i % 2 ? "%zx" : "%zX", 0xa0000 + random_below(0x60000));
    learn(sorting, names);
    if (!setlocale(LC_COLLATE, "en_US.UTF-8"))
        skip();
    assert_all_lengths(sorting, names);
    setlocale(LC_COLLATE, "C");
}

/* Each element size has a proof of its own, so there is always one to trace. */
static bool sorts_right(size_t size, size_t n, uint64_t *seed)
{
    int rows[256] = {0};
    const size_t stride = size / sizeof *rows;
    for (size_t i = 0; i < n * stride; i++)
        rows[i] = (int)(next_random(seed) % 1000);
    unsigned sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += (unsigned)(rows[i * stride] * rows[i * stride + stride - 1]);
    snq_route(rows, n, size, (struct snq_comparator){by_int, NULL}, NULL);
    bool rises = true;
    for (size_t i = 0; i < n; i++) {
        sum -= (unsigned)(rows[i * stride] * rows[i * stride + stride - 1]);
        rises &= i == 0 || rows[(i - 1) * stride] <= rows[i * stride];
    }
    return rises && sum == 0;
}

static atomic_size_t failures;

static void *sort_each_size(void *seed)
{
    for (size_t i = 0; i < 320; i++) {
        const size_t stride = 1 + i % 32;
        failures +=
            !sorts_right(stride * sizeof(int), 2 + next_random(seed) % (128 / stride - 1), seed);
    }
    return NULL;
}

/* There are more of them than of provers, and one forks while the others trace. */
static void threads_trace_and_use_proofs_at_once(void **state)
{
    pthread_t threads[12];
    uint64_t seeds[COUNT(threads)];
    for (int round = 0; round < 20; round++) {
        snq_forget_plans();
        for (size_t i = 0; i < COUNT(threads); i++) {
            seeds[i] = next_random(&rng);
            assert_int_equal(pthread_create(&threads[i], NULL, sort_each_size, &seeds[i]), 0);
        }
        const pid_t child = fork();
        if (child == 0) {
            sort_each_size(&rng);
            _exit(failures > 0);
        }
        int status;
        assert_int_equal(waitpid(child, &status, 0), child);
        for (size_t i = 0; i < COUNT(threads); i++)
            pthread_join(threads[i], NULL);
        assert_int_equal(status, 0);
        assert_int_equal(count_retired_proofs(), 0);
    }
    assert_int_equal(failures, 0);
}

static void sort_in_handler(int number)
{
    static uint64_t seed;
    failures += !sorts_right((1 + (size_t)signals++ % 32) * sizeof(int), 4, &seed);
}

static void a_handler_may_interrupt_a_trace(void **state)
{
    sigset_t alarm;
    sigemptyset(&alarm);
    sigaddset(&alarm, SIGALRM);
    signals = 0;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = sort_in_handler}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
    while (signals < 400) {
        sigprocmask(SIG_BLOCK, &alarm, NULL);
        snq_forget_plans();
        sigprocmask(SIG_UNBLOCK, &alarm, NULL);
        sort_each_size(&rng);
    }
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    assert_int_equal(failures, 0);
}

static void falsify_proof(struct sorting sorting)
{
    const struct snq_call call = {.size = sorting.size, .comparator = {sorting.compare}};
    struct snq_finding *finding = (struct snq_finding *)snq_last_finding(&call);
    finding->summary.descending = true;
    finding->scale.flip = -1;
}

/* A new proof is caught by any sort, and an old one by a long sort. */
static void probation_retires_a_false_proof(void **state)
{
    static int many[2 * 5000];
    if (IS_CHECKED) /* it aborts instead */
        skip();
    for (size_t i = 0; i < COUNT(many); i++)
        many[i] = (int)random_below(1000000);
    const size_t lengths[] = {3, 40, 1000, 5000};
    for (size_t i = 0; i < 2 * COUNT(lengths); i++) {
        const struct sorting sorting = {by_int, sizeof(int) << i % 2};
        snq_forget_plans();
        if (lengths[i / 2] > MAX_N)
            learn(sorting, many);
        else
            assert_like_libc(sorting, many, 2);
        falsify_proof(sorting);
        assert_like_libc(sorting, many, lengths[i / 2]);
        assert_int_equal(count_retired_proofs(), 1);
    }
    snq_forget_plans();
}

static void a_retired_proof_is_not_made_again(void **state)
{
    const struct sorting sorting = {by_int, sizeof(int)};
    draw_ints();
    learn(sorting, ints);
    const struct snq_call call = {.size = sorting.size, .comparator = {sorting.compare}};
    ((struct snq_archived *)snq_archived_for(&call, 0, NULL))->is_retired = true;
    FOR_EACH_LENGTH (n)
        assert_false(is_proved(assert_like_libc(sorting, ints, n)));
    snq_forget_plans();
}

RUN_TESTS(AFRESH(a_proved_comparator_is_not_called), AFRESH(patched_code),
          AFRESH(more_versions_than_are_remembered), AFRESH(a_breakpoint_is_hit),
          AFRESH(changed_globals_and_arguments), AFRESH(subnormals_that_a_mode_takes_for_zero),
          AFRESH(an_unmasked_trap_is_taken), AFRESH(a_changed_locale),
          AFRESH(threads_trace_and_use_proofs_at_once), AFRESH(a_handler_may_interrupt_a_trace),
          AFRESH(probation_retires_a_false_proof), AFRESH(a_retired_proof_is_not_made_again))
