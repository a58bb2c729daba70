/*
 * Texts that have much in common: the same pointer, the same bytes at another address, and shared
 * prefixes that end on either side of each threshold in src/order/.
 */
#pragma once

#include "patterns.h"

#include <string.h>

/* It has a terminator too, which may come before its length ends. */
struct tangled {
    const char *start;
    size_t length;
};

enum { TANGLE_FAMILIES = 48, LONGEST_TANGLED = 1400 };

/* One of a family's few texts. The odd families share their stems with each other too. */
static inline struct tangled tangled_text(size_t family, uint64_t *state)
{
    enum { ENDINGS = 8, COPIES = 2, ZEROS = 300 };
    static const uint16_t stems[TANGLE_FAMILIES / 2] = {1,   5,   6,   7,   8,   9,   11,  12,
                                                        13,  16,  17,  31,  33,  47,  49,  65,
                                                        255, 256, 257, 262, 264, 300, 520, 1000};
    static const struct {
        char bytes[3];
        uint16_t zeros_before;
    } endings[ENDINGS] = {{""}, {"a"}, {"b"}, {"A"}, {"ab"}, {"a", ZEROS}, {"b", ZEROS}, {"", 3}};
    static char pool[TANGLE_FAMILIES][ENDINGS][COPIES][LONGEST_TANGLED];
    const uint64_t random = next_random(state);
    /* The first endings are frequent, so that a group often starts and ends with one pointer. */
    const size_t ending = random % 2 ? family / 2 % 3 : random / 2 % ENDINGS;
    const size_t stem = stems[family / 2], end = stem + endings[ending].zeros_before;
    char *text = pool[family][ending][(random >> 8) % 4 == 0];
    memset(text, 'x', stem);
    text[0] = (char)(family % 2 ? 'x' : 'a' + family / 2);
    memcpy(text + end, endings[ending].bytes, sizeof endings->bytes);
    const size_t length = end + strlen(text + end);
    return (struct tangled){text, (random >> 16) % 16 ? length : stem};
}

static inline struct tangled any_tangled_text(uint64_t *state)
{
    return tangled_text((size_t)(next_random(state) % TANGLE_FAMILIES), state);
}

/* Replaces one in so many of the texts. */
static inline void tangle(const char **texts, size_t n, size_t one_in, uint64_t *state)
{
    for (size_t i = 0; i < n; i++)
        if (next_random(state) % one_in == 0)
            texts[i] = any_tangled_text(state).start;
}
