/* Sorts by each generated comparator. Prints those that were not traced; fails on a wrong result.
 */
#include "item.h"
#include "patterns.h"
#include "plan/table.h"
#include "route.h"
#include "route/forecast.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { N = 700, PAGE = 4096, GUARDED = 64 };

struct item *table;
static uint64_t rng = 1;

/* Every key is worth its cost here, so that each input reaches the trace. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name */
unsigned __wrap_snq_cost_of_merges(struct snq_forecast forecast, size_t n, enum snq_text_order kind)
{
    return UINT16_MAX;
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
                                 noise % 32,
                                 (unsigned)v % (1 << 17),
                                 (int32_t)(noise / 32 % 3),
                                 memcpy(room_for(2 * i, length + 1), text, length + 1),
                                 memcpy(room_for(2 * i + 1, length), text, length),
                                 length};
        table[i].maybe_name = noise % 101 ? table[i].name : NULL;
        table[i].next = &table[i * 11 % N];
        memcpy(table[i].label, text + prefix / 2, sizeof table[i].label);
    }
}

static size_t make_elements(enum access access, char *elements)
{
    const size_t size = access == IN_PLACE       ? sizeof *table
                        : access >= GLOBAL_INDEX ? sizeof(uint32_t)
                                                 : sizeof(void *);
    for (uint32_t i = 0; i < N; i++) {
        uintptr_t pointer = (uintptr_t)&table[i] | (access == TAGGED_POINTER ? i % 4 : 0);
        pointer = access == NULLABLE_POINTER && next_random(&rng) % 150 == 0 ? 0 : pointer;
        memcpy(elements + i * size,
               access == IN_PLACE ? (void *)&table[i]
               : size == sizeof i ? (void *)&i
                                  : &pointer,
               size);
    }
    return size;
}

int main(void)
{
    static char ours[N * sizeof *table], theirs[sizeof ours];
    static const enum pattern patterns[] = {
        RANDOM, RANDOM, SORTED, REVERSED, ONE_PERCENT_REPLACED, TWENTY_VALUES, TWO_VALUES};
    setlocale(LC_ALL, "");
    table = calloc(N, sizeof *table);
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        fill(patterns[i], i % 2 ? 30 : 0);
        for (const struct generated *g = generated; g->description; g++) {
            const size_t size = make_elements(g->access, ours);
            struct snq_outcome outcome;
            memcpy(theirs, ours, N * size);
            snq_forget_plans();
            snq_route(ours, N, size, (struct snq_comparator){g->compare, table}, &outcome);
            qsort_r(theirs, N, size, g->compare, table);
            if (memcmp(ours, theirs, N * size) != 0)
                return printf("wrong result: %s, input %zu\n", g->description, i), EXIT_FAILURE;
            if (outcome.path != SNQ_BY_TRACE && outcome.path != SNQ_PRESORTED && !outcome.is_traced)
                printf("input %zu, path %d, obstacle %d: %s\n", i, outcome.path,
                       outcome.trace.obstacle, g->description);
        }
    }
    return 0;
}
