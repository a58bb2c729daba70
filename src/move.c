#include "move.h"

enum {
    /* Above this size, following cycles wins: it is serial, but copies each element only once. */
    GATHER_MAX_SIZE = 128,
    PREFETCH_DISTANCE = 16,
    SWAP_PIECE = 32,
};

SNQ_INLINE void swap_bytes(char *a, char *b, size_t size)
{
    char held[SWAP_PIECE] = {0};
    for (; size > SWAP_PIECE; size -= SWAP_PIECE, a += SWAP_PIECE, b += SWAP_PIECE) {
        memcpy(held, a, SWAP_PIECE);
        memcpy(a, b, SWAP_PIECE);
        memcpy(b, held, SWAP_PIECE);
    }
    snq_copy(held, a, size);
    snq_copy(a, b, size);
    snq_copy(b, held, size);
}

SNQ_INLINE void reverse(char *a, size_t n, size_t size)
{
    for (size_t i = 0; i < n / 2; i++)
        swap_bytes(a + i * size, a + (n - 1 - i) * size, size);
}

void snq_reverse(char *a, size_t n, size_t size)
{
    if (size == 4)
        reverse(a, n, 4);
    else if (size == 8)
        reverse(a, n, 8);
    else
        reverse(a, n, size);
}

void snq_rotate(char *a, size_t left, size_t right, char *scratch, size_t scratch_size)
{
    /* Each swap puts one block in its final place (Gries and Mills). */
    while (snq_min(left, right) > scratch_size) {
        size_t block = snq_min(left, right);
        swap_bytes(a + left - block, a + left, block);
        if (left <= right) {
            a += block;
            right -= block;
        } else {
            left -= block;
        }
    }
    if (left <= right) {
        memcpy(scratch, a, left);
        memmove(a, a + left, right);
        memcpy(a + right, scratch, left);
    } else {
        memcpy(scratch, a + left, right);
        memmove(a + right, a, left);
        memcpy(a, scratch, right);
    }
}

SNQ_INLINE void gather(char *to, char *base, size_t n, size_t size, struct snq_permutation by)
{
    for (size_t i = 0; i < n; i++) {
        if (i + PREFETCH_DISTANCE < n) {
            const char *soon = base + (by.order[i + PREFETCH_DISTANCE] & by.index_mask) * size;
            __builtin_prefetch(soon);
            if (size > 16)
                __builtin_prefetch(soon + size - 1);
        }
        snq_copy(to + i * size, base + (by.order[i] & by.index_mask) * size, size);
    }
    memcpy(base, to, n * size);
}

static void follow_cycles(char *base, size_t n, size_t size, struct snq_permutation by, char *held)
{
    for (size_t start = 0; start < n; start++) {
        size_t to = start, from = (size_t)(by.order[start] & by.index_mask);
        if (from == start)
            continue;
        snq_copy(held, base + start * size, size);
        while (from != start) {
            size_t next = (size_t)(by.order[from] & by.index_mask);
            __builtin_prefetch(base + next * size);
            snq_copy(base + to * size, base + from * size, size);
            by.order[from] = from;
            to = from;
            from = next;
        }
        snq_copy(base + to * size, held, size);
    }
}

size_t snq_permute_scratch(size_t n, size_t size)
{
    if (size <= sizeof(uint64_t))
        return 0;
    return size <= GATHER_MAX_SIZE ? n * size : size;
}

void snq_permute(char *base, size_t n, size_t size, struct snq_permutation permutation,
                 char *scratch, size_t scratch_size)
{
    /* An element no larger than an entry of the order can overwrite that entry. */
    char *to = size <= sizeof(uint64_t) ? (char *)permutation.order : scratch;
    if (size > GATHER_MAX_SIZE || scratch_size < snq_permute_scratch(n, size))
        follow_cycles(base, n, size, permutation, scratch);
    else if (size == 8)
        gather(to, base, n, 8, permutation);
    else if (size == 16)
        gather(to, base, n, 16, permutation);
    else
        gather(to, base, n, size, permutation);
}
