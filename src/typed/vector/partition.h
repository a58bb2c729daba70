/*
 * The vector partition. Each vector is split by a permutation and stored whole at both write
 * positions; the lanes that do not belong there land in a gap and are overwritten later.
 *
 *     [ <= pivot |  gap  |      unread      |  gap  | > pivot ]
 *                ^ left  ^ unread           ^ unread_end
 *                                                   ^ right
 *
 * Two blocks held aside open the gaps. The next block is read from the side with the smaller gap
 * before a held one is stored, so both gaps have room, and the choice of side need not wait for the
 * latest comparisons.
 */
#pragma once

#include "typed/lanes.h"

enum {
    /* Two blocks are held, so one may be half the base case. Smaller ones measure slower. */
    PARTITION_VECTORS = WORD_BITS == 16 ? 4 : 8,
    BLOCK = PARTITION_VECTORS * LANES,
    PARTITION_MIN = 2 * BLOCK,
};

struct sides {
    /* Both write positions move back by what went right, so each vector changes one variable. */
    slot *placed_end, *end;
    ptrdiff_t back;
    vec pivot;
    struct vec_map for_storing, for_comparing;
};

SNQ_INLINE slot *left_of(const struct sides *to)
{
    return to->placed_end + to->back;
}

/* Only the first `count` lanes are ordinals. */
SNQ_INLINE void split_lanes(struct sides *to, vec ordinals, size_t count)
{
    unsigned goes_right = vec_greater(vec_to_ordinals(ordinals, &to->for_comparing), to->pivot);
    if (count < LANES)
        goes_right &= (1U << count) - 1;
    vec_store_split(left_of(to), to->end + to->back, ordinals, goes_right);
    to->back -= __builtin_popcountll(goes_right);
    to->placed_end += count;
}

SNQ_INLINE vec load_ordinals(const struct sides *to, const slot *from)
{
    return vec_to_ordinals(vec_load(from), &to->for_storing);
}

SNQ_INLINE void load_block(const struct sides *to, vec *block, const slot *from)
{
    SNQ_UNROLL
    for (size_t i = 0; i < PARTITION_VECTORS; i++)
        block[i] = load_ordinals(to, from + i * LANES);
}

SNQ_INLINE void split_block(struct sides *to, const vec *block)
{
    SNQ_UNROLL
    for (size_t i = 0; i < PARTITION_VECTORS; i++)
        split_lanes(to, block[i], LANES);
}

/* Words become ordinals for good, or only to be compared. One of the two maps is null. */
SNQ_INLINE size_t partition_mapped(slot *a, size_t n, word pivot, const struct snq_map *for_storing,
                                   const struct snq_map *for_comparing)
{
    SNQ_ASSERT(n >= PARTITION_MIN);
    struct sides to = {
        a, a + n, 0, vec_splat(pivot), vec_map_of(for_storing), vec_map_of(for_comparing)};
    slot *unread = a + BLOCK, *unread_end = a + n - BLOCK;
    vec held[PARTITION_VECTORS], last[PARTITION_VECTORS];
    load_block(&to, held, a);
    load_block(&to, last, unread_end);

    /* The ordinals that do not fill a block go first, while the gaps are sure to have room. */
    for (size_t i = 0; i < n % BLOCK / LANES; i++, unread += LANES)
        split_lanes(&to, load_ordinals(&to, unread), LANES);
    split_lanes(&to, load_ordinals(&to, unread), n % LANES);
    unread += n % LANES;

    for (size_t blocks = n / BLOCK - 2; blocks > 0; blocks--) {
        /* Masks, since compilers would make a branch of any other choice here. */
        const size_t from_left = -(size_t)(unread - left_of(&to) <= BLOCK);
        slot *next = unread_end - BLOCK - (from_left & (blocks - 1) * BLOCK);
        unread += from_left & BLOCK;
        unread_end -= ~from_left & BLOCK;
        prefetch_ahead(next, BLOCK, blocks * BLOCK, from_left != 0);
        vec incoming[PARTITION_VECTORS];
        load_block(&to, incoming, next);
        split_block(&to, held);
        SNQ_UNROLL
        for (size_t i = 0; i < PARTITION_VECTORS; i++)
            held[i] = incoming[i];
    }
    split_block(&to, held);
    split_block(&to, last);
    return (size_t)(left_of(&to) - a);
}
