#include "order/collation.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define NOT_LOOKED_UP UINT32_MAX

enum { END_OF_LEVEL = 1, TRANSFORMED_MAX = 96 };

/* Returns false if the result does not fit. */
static bool transform(char *to, const char *string)
{
    const int saved_errno = errno;
    const bool fits = strxfrm(to, string, TRANSFORMED_MAX) < TRANSFORMED_MAX;
    errno = saved_errno;
    return fits;
}

void snq_start_collation(struct snq_collation *collation)
{
    memset(collation->ascii, 0xff, sizeof collation->ascii);
    memset(collation->others, 0, sizeof collation->others);
    collation->multibyte = MB_CUR_MAX > 1;
}

/* `character` holds up to four bytes, the first one lowest. */
static SNQ_NOINLINE uint32_t look_up(uint32_t character)
{
    char alone[sizeof character + 1] = "", transformed[TRANSFORMED_MAX];
    for (unsigned i = 0; i < sizeof character; i++)
        alone[i] = (char)(character >> 8 * i);
    uint32_t weights = 0;
    if (transform(transformed, alone))
        for (unsigned i = 0; i < sizeof weights && (uint8_t)transformed[i] > END_OF_LEVEL; i++)
            weights |= (uint32_t)(uint8_t)transformed[i] << 8 * i;
    return weights;
}

/* Takes multibyte text for UTF-8. Another encoding gets a wrong order, and is refuted. */
static uint32_t other_weights(struct snq_collation *collation, const uint8_t **at)
{
    uint32_t character = *(*at)++;
    /* The first byte has a leading 1 for each byte, so nothing beyond the character is read. */
    const unsigned bits = collation->multibyte ? 8 * (8 - snq_bit_width(character ^ 0xff)) : 8;
    for (unsigned shift = 8; shift < snq_min(bits, 32) && **at >> 6 == 2; shift += 8)
        character |= (uint32_t) * (*at)++ << shift;
    const size_t slot = (*at)[-1] % SNQ_OTHER_CHARACTERS;
    if (collation->others[slot].character != character) {
        collation->others[slot].character = character;
        collation->others[slot].weights = look_up(character);
    }
    return collation->others[slot].weights;
}

SNQ_INLINE uint32_t next_weights(struct snq_collation *collation, const uint8_t **at)
{
    if (SNQ_UNLIKELY(**at >= SNQ_ASCII))
        return other_weights(collation, at);
    const uint8_t character = *(*at)++;
    if (SNQ_UNLIKELY(collation->ascii[character] == NOT_LOOKED_UP))
        collation->ascii[character] = look_up(character);
    return collation->ascii[character];
}

SNQ_INLINE size_t byte_count(uint32_t weights)
{
    return (size_t)(64 - __builtin_clzll((uint64_t)weights << 7 | 1)) / 8;
}

struct snq_chunk snq_collated_chunk(struct snq_collation *collation, const char *string,
                                    size_t depth, size_t sure)
{
    enum { LONGEST_CHARACTER = 4 };
    const uint8_t *at = (const uint8_t *)string;
    uint64_t bytes = 0;
    size_t filled = 0;
    while (depth > 0 && *at) {
        const uint32_t weights = next_weights(collation, &at);
        const size_t count = byte_count(weights), skipped = snq_min(count, depth);
        bytes = (uint64_t)weights >> 8 * skipped;
        filled = count - skipped;
        depth -= skipped;
    }
    while (filled < SNQ_CHUNK) {
        if (SNQ_UNLIKELY(filled >= sure && snq_left_in_page(at - 1) <= LONGEST_CHARACTER))
            return (struct snq_chunk){__builtin_bswap64(bytes), filled};
        if (!*at)
            break;
        const uint32_t weights = next_weights(collation, &at);
        bytes |= (uint64_t)weights << 8 * filled;
        filled += byte_count(weights);
    }
    return (struct snq_chunk){__builtin_bswap64(bytes), SNQ_CHUNK};
}

/* A text's weights, one byte at a time. */
struct weights {
    const uint8_t *at;
    uint32_t waiting;
};

/* Returns 0 at the end. */
SNQ_INLINE uint8_t next_byte(struct snq_collation *collation, struct weights *weights)
{
    while (!weights->waiting && *weights->at)
        weights->waiting = next_weights(collation, &weights->at);
    const uint8_t byte = (uint8_t)weights->waiting;
    weights->waiting >>= 8;
    return byte;
}

size_t snq_collated_difference(struct snq_collation *collation, const char *a, const char *b,
                               size_t bound)
{
    struct weights x = {(const uint8_t *)a, 0}, y = {(const uint8_t *)b, 0};
    for (size_t depth = 0; depth < bound; depth++) {
        const uint8_t byte = next_byte(collation, &x);
        if (byte != next_byte(collation, &y))
            return depth;
        if (byte == 0)
            return SNQ_TEXTS_TIE;
    }
    return bound;
}
