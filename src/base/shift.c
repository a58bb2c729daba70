/*
 * The permutation that sorts a nearly sorted array: long blocks shift a little, in one move each,
 * and a few strays drop into the gaps.
 */
#include "base/move.h"
#include "base/permute.h"

enum {
    /* Shorter blocks may be strays that happen to be neighbours. */
    BLOCK_MIN = 4,
    /* With more than one stray in this many elements, moving each element alone is quicker. */
    ELEMENTS_PER_STRAY = 8,
    EARLY_STRAYS = 8,
};

/* Elements that stay neighbours. Blocks keep their order, so each can move in one piece. */
struct block {
    size_t to, from, length;
};

/* Returns the number of blocks, or 0 if they and the strays do not fit in `room` bytes. */
static size_t find_blocks(struct snq_permutation by, size_t n, size_t size, struct block *blocks,
                          size_t room)
{
    size_t count = 0, strays = 0, least_source = 0;
    for (size_t to = 0, length; to < n; to += length) {
        const size_t from = (size_t)(by.order[to] & by.index_mask);
        for (length = 1;
             to + length < n && (by.order[to + length] & by.index_mask) == from + length;)
            length++;
        const bool is_block = length >= BLOCK_MIN && from >= least_source;
        strays += is_block ? 0 : length;
        if (strays > EARLY_STRAYS + to / ELEMENTS_PER_STRAY ||
            (count + 2) * sizeof *blocks + strays * size > room)
            return 0;
        blocks[count] = (struct block){to, from, length};
        count += is_block;
        least_source = is_block ? from + length : least_source;
    }
    blocks[count] = (struct block){n, n, 0}; /* it ends the last gap */
    return count + 1;
}

bool snq_shift_blocks(char *base, size_t n, size_t size, struct snq_permutation permutation,
                      char *scratch, size_t scratch_size)
{
    struct block *blocks = (struct block *)scratch;
    const size_t count = find_blocks(permutation, n, size, blocks, scratch_size);
    if (count == 0)
        return false;
    char *const strays = (char *)(blocks + count), *stray = strays;
    for (size_t i = 0, at = 0; i < count; at += blocks[i++].length)
        for (; at < blocks[i].to; at++, stray += size)
            snq_copy(stray, base + (permutation.order[at] & permutation.index_mask) * size, size);
    for (const struct block *block = blocks; block < blocks + count; block++)
        if (block->to < block->from)
            memmove(base + block->to * size, base + block->from * size, block->length * size);
    for (const struct block *block = blocks + count; block != blocks;) {
        block--;
        if (block->to > block->from)
            memmove(base + block->to * size, base + block->from * size, block->length * size);
    }
    stray = strays;
    for (size_t i = 0, at = 0; i < count; at += blocks[i++].length)
        for (; at < blocks[i].to; at++, stray += size)
            snq_copy(base + at * size, stray, size);
    return true;
}
