/* Moves and matches elements of any size and alignment. Nothing here calls a comparator. */
#pragma once

#include "base/common.h"

#include <string.h>

SNQ_INLINE void snq_copy_ends(char *to, const char *from, size_t size, size_t piece)
{
    memcpy(to, from, piece);
    if (!__builtin_constant_p(size) || size != piece)
        memcpy(to + size - piece, from + size - piece, piece);
}

/* memcpy for size >= 1, with short copies as two moves that may overlap instead of a call. */
SNQ_INLINE void snq_copy(char *to, const char *from, size_t size)
{
    if (size >= 16) {
        if (size <= 32)
            snq_copy_ends(to, from, size, 16);
        else if (size <= 64)
            snq_copy_ends(to, from, size, 32);
        else
            memcpy(to, from, size);
    } else if (size >= 8) {
        snq_copy_ends(to, from, size, 8);
    } else if (size >= 4) {
        snq_copy_ends(to, from, size, 4);
    } else if (size >= 2) {
        snq_copy_ends(to, from, size, 2);
    } else {
        *to = *from;
    }
}

SNQ_INLINE void snq_swap(char *a, char *b, size_t size)
{
    enum { PIECE = 32 };
    char held[PIECE] = {0};
    for (; size > PIECE; size -= PIECE, a += PIECE, b += PIECE) {
        memcpy(held, a, PIECE);
        memcpy(a, b, PIECE);
        memcpy(b, held, PIECE);
    }
    snq_copy(held, a, size);
    snq_copy(a, b, size);
    snq_copy(b, held, size);
}

/*
 * For size >= 8. It stands in for memcmp, which a program may define to mean something else. It may
 * be given more than a text holds, so no sanitizer may watch.
 */
__attribute__((no_sanitize("address", "thread"))) static inline bool
snq_same_bytes(const void *left, const void *right, size_t size)
{
    typedef uint64_t piece __attribute__((vector_size(16), may_alias, aligned(1)));
    const char *a = left, *b = right;
    if (size < sizeof(piece))
        return !((*(const snq_any64 *)a ^ *(const snq_any64 *)b) |
                 (*(const snq_any64 *)(a + size - 8) ^ *(const snq_any64 *)(b + size - 8)));
    const size_t last = size - sizeof(piece);
    piece differences = *(const piece *)(a + last) ^ *(const piece *)(b + last);
    for (size_t at = 0; at < last; at += sizeof(piece))
        differences |= *(const piece *)(a + at) ^ *(const piece *)(b + at);
    return !(differences[0] | differences[1]);
}

void snq_reverse(char *a, size_t n, size_t size);

/* Exchanges the first `left` bytes with the `right` bytes after them. Any scratch size will do. */
void snq_rotate(char *a, size_t left, size_t right, char *scratch, size_t scratch_size);
