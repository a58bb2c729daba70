/*
 * Sorts by each generated comparator: tidy data first, and then untidy data under the plan that it
 * left. Prints the sound ones that were not proved, and every difference from libc.
 */
#include "item.h"
#include "patterns.h"
#include "plan/table.h"
#include "retired.h"
#include "route.h"
#include "route/forecast.h"
#include "tangle.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { N = 700, PAGE = 4096, GUARDED = 64 };

struct item *table;
int direction = 1, divisor = 3, limit = 36;
unsigned char weights[256];
unsigned effects;
static uint64_t rng = 1;

/* Every key is worth its cost here, so that each input reaches the trace. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name */
unsigned __wrap_snq_cost_of_merges(struct snq_forecast forecast, size_t n, enum snq_text_order kind)
{
    return UINT16_MAX;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier): likewise */
bool __wrap_snq_save_for_trace(const struct snq_call *call, size_t n)
{
    return true;
}

/* The first few texts of each sort end where a page does. */
static char *room_for(size_t text, size_t size)
{
    static char *pages, plain[2 * N][64];
    if (!pages) {
        pages =
            mmap(NULL, (size_t)2 * PAGE * GUARDED, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        for (size_t i = 0; i < GUARDED; i++)
            mprotect(pages + 2 * i * PAGE, PAGE, PROT_READ | PROT_WRITE);
    }
    return text < GUARDED ? pages + (2 * text + 1) * PAGE - size : plain[text];
}

/* It keeps the order of the values, and spells equal ones alike but for their case. */
static size_t spell(char *text, uint64_t value, size_t prefix)
{
    size_t length = (size_t)sprintf(text, "%.*s", (int)prefix, "/a/long/prefix/that/all/share/");
    for (unsigned i = 0, letters = 2 + scramble(value) % 7; i < letters; i++)
        text[length++] =
            (char)((scramble(value) % 5 == i ? 'A' : 'a') + (value >> (28 - 4 * i) & 15));
    text[length] = '\0';
    return length;
}

static void fill(enum pattern pattern, size_t prefix)
{
    for (size_t i = 0; i < N; i++) {
        const int64_t wide = pattern_key(pattern, i, N, &rng);
        const int32_t v = pattern == RANDOM ? (int32_t)(wide >> 34) : (int32_t)wide;
        char text[64];
        const size_t length = spell(text, (uint32_t)v << (pattern == RANDOM ? 2 : 16), prefix);
        const uint64_t noise = next_random(&rng);
        table[i] = (struct item){(int8_t)v,
                                 (uint8_t)v,
                                 (int16_t)v,
                                 (uint16_t)v,
                                 v,
                                 (uint32_t)v,
                                 wide,
                                 (uint64_t)wide,
                                 (float)v,
                                 v / 8.0,
                                 v / 3.0L,
                                 noise % 32,
                                 (unsigned)v % (1 << 17),
                                 (int32_t)(noise / 32 % 3),
                                 (int)(noise >> 20 & 1),
                                 memcpy(room_for(2 * i, length + 1), text, length + 1),
                                 memcpy(room_for(2 * i + 1, length), text, length),
                                 length};
        table[i].maybe_name = noise % 101 ? table[i].name : NULL;
        table[i].next = &table[i * 11 % N];
        memcpy(table[i].label, text + prefix / 2, sizeof table[i].label);
    }
}

#define ONE_OF(T, ...)                                                                             \
    ((T[]){__VA_ARGS__})[next_random(&rng) % (sizeof((T[]){__VA_ARGS__}) / sizeof(T))]

/* Gives one in so many items values on which a careless order goes wrong. */
static void make_untidy(size_t one_in, bool has_nans)
{
    for (struct item *item = table; item < table + N; item++) {
        if (next_random(&rng) % one_in)
            continue;
        const int64_t wide = ONE_OF(int64_t, 0, 1, -1, 500, 127, 128, -128, 32767, 32768, INT32_MAX,
                                    INT32_MIN, INT64_C(1) << 32, INT64_MAX, INT64_MIN);
        const double nan = has_nans ? NAN : 0, sign = ONE_OF(double, 1, -1);
        item->i8 = (int8_t)(item->u8 = (uint8_t)wide);
        item->i16 = (int16_t)(item->u16 = (uint16_t)wide);
        item->i32 = (int32_t)(item->u32 = (uint32_t)wide);
        item->i64 = (int64_t)(item->u64 = (uint64_t)wide);
        item->f32 =
            (float)(sign * ONE_OF(double, 0, 0, nan, INFINITY, FLT_MAX, FLT_TRUE_MIN, 500, 1));
        item->f64 = sign * ONE_OF(double, 0, 0, nan, INFINITY, DBL_MAX, DBL_TRUE_MIN, 500, 1,
                                  1 + DBL_EPSILON);
        item->f80 = sign * ONE_OF(long double, 0, 0, nan, INFINITY, LDBL_TRUE_MIN, 500, 1,
                                  1 + LDBL_EPSILON);
        item->flag = ONE_OF(int, 0, 1, 1, 2);
        item->name = ONE_OF(const char *, item->name, "", "a", "A", "ab", "\xff", "a10", "a9",
                            "a09", table->name);
        item->length = ONE_OF(size_t, item->length, item->length / 2, 0);
        if (next_random(&rng) % 2) {
            const struct tangled text = tangled_text(30 + next_random(&rng) % 16, &rng);
            item->name = item->bytes = item->maybe_name = text.start;
            item->length = text.length;
        }
    }
}

static size_t make_elements(const struct generated *g, char *elements, size_t first, size_t n)
{
    const enum access access = g->access;
    const size_t size = access == BARE           ? g->size
                        : access == IN_PLACE     ? sizeof *table
                        : access >= GLOBAL_INDEX ? sizeof(uint32_t)
                                                 : sizeof(void *);
    for (uint32_t i = (uint32_t)first; i < first + n; i++, elements += size) {
        uintptr_t pointer = (uintptr_t)&table[i] | (access == TAGGED_POINTER ? i % 4 : 0);
        pointer = access == NULLABLE_POINTER && next_random(&rng) % 150 == 0 ? 0 : pointer;
        memcpy(elements,
               access == IN_PLACE || access == BARE ? (void *)((char *)&table[i] + g->offset)
               : size == sizeof i                   ? (void *)&i
                                                    : &pointer,
               size);
    }
    return size;
}

static struct job {
    char *base, *top;
    size_t n, size;
    struct snq_comparator comparator;
    struct snq_outcome outcome;
} job;

static void do_job(void)
{
    job.top = __builtin_frame_address(0);
    snq_route(job.base, job.n, job.size, job.comparator, &job.outcome);
    __asm__ volatile(""); /* no tail call */
}

/* Promise 8. A key for strcoll takes strxfrm's frame too. */
static void sort_within_stack_limit(const struct generated *g)
{
    enum { STACK = 48 << 10, PAINT = 0xa5 };
    static _Alignas(64) char stack[STACK];
    static ucontext_t context, caller;
    getcontext(&context);
    const bool collates = job.n >= SNQ_TRACE_MIN && strstr(g->description, "strcoll");
    const size_t room = collates ? STACK : STACK / 4;
    context.uc_stack = (stack_t){.ss_sp = memset(stack, PAINT, room), .ss_size = room};
    context.uc_link = &caller;
    makecontext(&context, do_job, 0);
    swapcontext(&caller, &context);
    const char *deepest = stack;
    while (*deepest == (char)PAINT)
        deepest++;
    const size_t limit = job.n < 8 ? 2048 : snq_may_use_heap(job.n, job.size) ? 8192 : 4096;
    if ((size_t)(job.top - deepest) > limit + (collates ? 21 << 10 : 0))
        printf("deep: %zu bytes of stack, n = %zu: %s\n", (size_t)(job.top - deepest), job.n,
               g->description);
}

static struct snq_outcome sort_both_ways(const struct generated *g, size_t n, const char *input)
{
    static _Alignas(16) char ours[N * sizeof *table], theirs[sizeof ours];
    const size_t size = make_elements(g, ours, next_random(&rng) % (N - n + 1), n);
    memcpy(theirs, ours, n * size);
    effects = 0;
    job = (struct job){ours, NULL, n, size, {g->compare, table}};
    sort_within_stack_limit(g);
    const struct snq_outcome outcome = job.outcome;
    const unsigned our_effects = effects;
    effects = 0;
    qsort_r(theirs, n, size, g->compare, table);
    if (memcmp(ours, theirs, n * size) != 0 || effects != our_effects)
        printf("%s: %s, n = %zu, path %d, origin %d, obstacle %d: %s\n",
               outcome.is_verified ? "unverified" : "wrong", input, n, outcome.path, outcome.origin,
               outcome.trace.obstacle, g->description);
    return outcome;
}

static void forget_plans(void)
{
    if (count_retired_proofs())
        printf("wrong: %zu proofs were retired\n", count_retired_proofs());
    snq_forget_plans();
}

static void sort_tidy_data(const struct generated *g, size_t input)
{
    forget_plans();
    const struct snq_outcome outcome = sort_both_ways(g, N, "tidy");
    const bool is_traced = outcome.path >= SNQ_BY_FIELD && outcome.origin >= SNQ_TRACED;
    if (!g->is_near_miss && outcome.path != SNQ_PRESORTED &&
        !(is_traced &&
          (outcome.origin == SNQ_PROVED || outcome.trace.obstacle == SNQ_TRACE_COLLATION)))
        printf("%s: input %zu, path %d, obstacle %d: %s\n", is_traced ? "unproved" : "untraced",
               input, outcome.path, outcome.trace.obstacle, g->description);
}

static void sort_under_remembered_plans(const char *input)
{
    for (const struct generated *g = generated; g->description; g++) {
        for (size_t n = 2; n < 150; n += 1 + next_random(&rng) % n)
            sort_both_ways(g, n, input);
        sort_both_ways(g, N, input);
    }
}

int main(void)
{
    static const enum pattern patterns[] = {
        RANDOM, RANDOM, SORTED, REVERSED, ONE_PERCENT_REPLACED, TWENTY_VALUES, TWO_VALUES};
    const size_t count = sizeof patterns / sizeof *patterns;
    setlocale(LC_ALL, "");
    setvbuf(stdout, NULL, _IOLBF, 0);
    table = calloc(N, sizeof *table);
    for (int byte = 1; byte < 256; byte++)
        weights[byte] = (unsigned char)(byte < 'a' ? byte : byte - 32);
    for (size_t i = 0; i < count; i++) {
        fill(patterns[i], i % 2 ? 30 : 0);
        for (const struct generated *g = generated; g->description; g++)
            sort_tidy_data(g, i);
    }
    for (size_t i = 0; i < 2 * count; i++) {
        if (i == count) /* so that the shortest sorts trace too */
            forget_plans();
        fill(patterns[i % count], i % 3 == 1 ? 30 : 0);
        direction = i % 4 == 3 ? -1 : 1;
        divisor = 2 + (int)i % 3;
        limit = (int[]){36, 33, 3, 36, 0}[i % 5];
        weights['b'] = (unsigned char)('A' + i);
        if (i > 0)
            make_untidy((size_t[]){300, 20, 2}[i % 3], i % 2);
        sort_under_remembered_plans(i > 0 ? "untidy" : "tidy");
    }
    forget_plans();
    return 0;
}
