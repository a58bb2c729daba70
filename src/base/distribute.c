/*
 * Each bucket collects its elements in a buffer. A full buffer goes back as a block to the part of
 * the array that has been read. Then the blocks are put in order, and the remainders between them.
 *
 *     [ 2 | 0 | 2 | 1 | read | unread ]  ->  [ 0 | 1 | 2 | 2 | free ]  ->  [ 0 0 | 1 1 | 2 2 2 ]
 */
#include "base/distribute.h"

#include "base/move.h"
#include "base/permute.h"

enum {
    BLOCK_BYTES = 1024,
    /* One more cache line spreads the buffers over the sets of the cache. */
    BUFFER_BYTES = BLOCK_BYTES + 64,
    HELD_BLOCKS = 4,
};

struct parts {
    uint32_t next[SNQ_BUCKETS]; /* in each buffer, and later among the blocks */
    char buffers[SNQ_BUCKETS][BUFFER_BYTES], held[HELD_BLOCKS * BLOCK_BYTES];
    uint64_t order[];
};

size_t snq_distribution_scratch(size_t n, size_t size)
{
    return sizeof(struct parts) + n / (BLOCK_BYTES / size) * sizeof(uint64_t);
}

/* Returns the number of blocks. The bucket of each takes the place of an element's. */
SNQ_INLINE size_t form_blocks(char *base, size_t n, size_t size, uint8_t *bucket_of,
                              struct parts *parts)
{
    const size_t block_bytes = BLOCK_BYTES / size * size;
    size_t blocks = 0;
    memset(parts->next, 0, sizeof parts->next);
    for (size_t i = 0; i < n; i++) {
        const uint8_t bucket = bucket_of[i];
        size_t filled = parts->next[bucket];
        __builtin_prefetch(snq_at_address((uintptr_t)base + i * size + SNQ_PREFETCH_BYTES));
        snq_copy(parts->buffers[bucket] + filled, base + i * size, size);
        if (SNQ_UNLIKELY((filled += size) == block_bytes)) {
            memcpy(base + blocks * block_bytes, parts->buffers[bucket], block_bytes);
            bucket_of[blocks++] = bucket;
            filled = 0;
        }
        parts->next[bucket] = (uint32_t)filled;
    }
    return blocks;
}

void snq_distribute(char *base, size_t n, size_t size, uint8_t *bucket_of, const uint32_t *counts,
                    char *scratch)
{
    struct parts *parts = (struct parts *)scratch;
    const size_t per_block = BLOCK_BYTES / size, block_bytes = per_block * size;
    size_t blocks = size == 4    ? form_blocks(base, n, 4, bucket_of, parts)
                    : size == 8  ? form_blocks(base, n, 8, bucket_of, parts)
                    : size == 16 ? form_blocks(base, n, 16, bucket_of, parts)
                                 : form_blocks(base, n, size, bucket_of, parts);
    for (size_t bucket = 0, first = 0; bucket < SNQ_BUCKETS; first += counts[bucket++] / per_block)
        parts->next[bucket] = (uint32_t)first;
    for (size_t block = 0; block < blocks; block++)
        parts->order[parts->next[bucket_of[block]]++] = block;
    snq_permute(base, blocks, block_bytes, (struct snq_permutation){parts->order, UINT32_MAX},
                parts->held, sizeof parts->held);
    for (size_t bucket = SNQ_BUCKETS; bucket-- > 0;) {
        const size_t own = counts[bucket] / per_block;
        char *const start = base + (n -= counts[bucket]) * size;
        memmove(start, base + (blocks -= own) * block_bytes, own * block_bytes);
        memcpy(start + own * block_bytes, parts->buffers[bucket],
               counts[bucket] % per_block * size);
    }
}
