/* Arrays for a model, and the assertion that they sort as libc sorts them. */
#pragma once

#include "harness.h"
#include "model.h"

static inline struct model one_key(size_t size, enum key_type type, size_t offset)
{
    return (struct model){.size = size, .key_count = 1, .keys = {{.type = type, .offset = offset}}};
}

/* Random bytes with the first key in a pattern, beside a guard page or at an odd address. */
static inline char *make_array(const struct model *model, size_t n, enum pattern pattern)
{
    const size_t skew = random_below(4) == 0, bytes = n * model->size;
    char *base = (char *)beside_guard_page(bytes + skew, random_below(2)) + skew;
    fill_random(base, bytes);
    for (size_t i = 0; i < n; i++)
        store_key(base + i * model->size, model->keys[0], pattern_key(pattern, i, n, &rng));
    return base;
}

static inline void assert_like_libc(struct model *model, void *base, size_t n)
{
    if (!sorts_like_libc(model, base, n))
        fail_msg("n %zu, size %zu, key type %d at %zu, twist %d, ties %d: %s", n, model->size,
                 model->keys[0].type, model->keys[0].offset, model->keys[0].twist, model->ties,
                 model->bad_arguments ? "bad arguments" : "not libc's result");
}
