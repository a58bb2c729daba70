/* A libFuzzer target: draws a layout, a comparator and data, and compares with libc. */
#include "base/options.h"
#include "model.h"
#include "patterns.h"
#include "plan/table.h"
#include "sloppy.h"

#include <stdlib.h>
#include <string.h>

struct input {
    const uint8_t *bytes;
    size_t size;
};

/* Exhausted input reads as zeros. */
static size_t draw(struct input *input, size_t limit)
{
    size_t value = 0;
    for (size_t reach = 1; reach < limit && input->size; reach *= 256, input->size--)
        value = value * 256 + *input->bytes++;
    return limit ? value % limit : 0;
}

/* Keys do not overlap: a long double or a name with foreign bytes in it may define no order. */
static struct model draw_model(struct input *input)
{
    struct model model = {.key_count = 1 + draw(input, 3), .ties = draw(input, TIE_STYLES)};
    for (struct key *key = model.keys; key < model.keys + model.key_count; key++) {
        key->type = draw(input, KEY_TYPES);
        key->descending = draw(input, 2);
        key->twist = draw(input, 2) ? draw(input, TWISTS) : PLAIN;
    }
    const size_t first = draw(input, model.key_count);
    for (size_t i = 0; i < model.key_count; i++) {
        struct key *key = &model.keys[(first + i) % model.key_count];
        key->offset = model.size + (draw(input, 2) ? draw(input, 9) : 0);
        model.size = key->offset + key_size(key->type);
    }
    model.size += draw(input, 4) == 1 ? draw(input, 256) : 0;
    return model;
}

static void draw_data(struct input *input, const struct model *model, char *base, size_t n)
{
    uint64_t seed = draw(input, 256);
    const bool noisy = draw(input, 2);
    for (size_t i = 0; i < n * model->size; i++)
        base[i] = (char)(noisy ? next_random(&seed) : 0);
    for (const struct key *key = model->keys; key < model->keys + model->key_count; key++) {
        const enum pattern pattern = draw(input, PATTERN_COUNT);
        const size_t shift = draw(input, 64);
        for (size_t i = 0; i < n; i++)
            store_key(base + i * model->size, *key, pattern_key(pattern, i, n, &seed) >> shift);
    }
    for (size_t edits = draw(input, 16); edits > 0 && n > 0; edits--) {
        char *element = base + draw(input, n) * model->size;
        element[draw(input, model->size)] = (char)draw(input, 256);
    }
}

static size_t refuse_from;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_malloc(size_t size);

void *__wrap_malloc(size_t size)
{
    return refuse_from && size >= refuse_from ? NULL : __real_malloc(size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Several sorts in a row, so that plans are learned, used and betrayed. */
static void sort_drawn_arrays(struct input *input)
{
    struct model model = draw_model(input);
    for (size_t sorts = 1 + draw(input, 4); sorts > 0; sorts--) {
        const size_t n = draw(input, 4) == 1 ? draw(input, 9000) : draw(input, 256);
        const size_t skew = draw(input, 2);
        char *block = calloc(skew + n * model.size + !n, 1);
        draw_data(input, &model, block + skew, n);
        refuse_from = draw(input, 8) == 1 ? 1 + draw(input, 32) * n : 0;
        if (!sorts_like_libc(&model, block + skew, n))
            abort();
        refuse_from = 0;
        free(block);
        model.keys[0].descending ^= draw(input, 8) == 1;
    }
}

/* A fuzzer would in time find the exception that the contract names, so those cases get the merges.
 */
static void sort_sloppily(struct input *input)
{
    const struct sloppy_case c = {draw(input, flaw_count()),
                                  2 + draw(input, draw(input, 4) ? 300 : 9000),
                                  draw(input, LAYOUTS),
                                  draw(input, SHAPES),
                                  false,
                                  (unsigned)draw(input, 8),
                                  draw(input, 65536)};
    const bool may_differ = keys_may_miss(c);
    enum { OFF = 1, ON = 2 }; /* the cache holds each value plus one */
    snq_option_cache[SNQ_OPTION_INFER] = may_differ || draw(input, 4) == 0 ? OFF : ON;
    if (!gives_same_bytes(c, reference_sort))
        abort();
    snq_option_cache[SNQ_OPTION_INFER] = ON;
}

/* Each input starts without remembered plans, so that a failure can be replayed. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct input input = {bytes, size};
    snq_forget_plans();
    if (draw(&input, 3) == 0)
        sort_sloppily(&input);
    else
        sort_drawn_arrays(&input);
    return 0;
}
