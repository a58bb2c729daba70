#include "base/permute.h"

#include "base/move.h"

enum {
    /* Gathering copies each element twice and touches fresh pages. Beyond these, cycles win. */
    GATHER_MAX_SIZE = 128,
    GATHER_MAX_BYTES = 1 << 20,
    /* A short sort has no stack for many, and no cache miss to hide. */
    FEW_WALKERS = 16,
    MAX_WALKERS = 64,
    FEW_ELEMENTS = 4096,
    /* Up to this many bytes, slices beat the mispredictions of following cycles. */
    SLICE = 16,
    SLICED_MAX_BYTES = 4096,
};

SNQ_INLINE void gather(char *to, char *base, size_t n, size_t size, struct snq_permutation by)
{
    for (size_t i = 0; i < n; i++) {
        if (i + SNQ_PREFETCH_DISTANCE < n) {
            const char *soon = base + (by.order[i + SNQ_PREFETCH_DISTANCE] & by.index_mask) * size;
            __builtin_prefetch(soon);
            if (size > 16)
                __builtin_prefetch(soon + size - 1);
        }
        snq_copy(to + i * size, base + (by.order[i] & by.index_mask) * size, size);
    }
    memcpy(base, to, n * size);
}

/* A short array of large elements goes through a small scratch, a slice of each at a time. */
static SNQ_NOINLINE void gather_slices(char *base, size_t n, size_t size, struct snq_permutation by,
                                       char *scratch)
{
    for (size_t offset = 0; offset < size; offset += SLICE) {
        const size_t width = snq_min(size - offset, SLICE);
        char *const first = base + offset;
        for (size_t i = 0; i < n; i++)
            snq_copy(scratch + i * SLICE, first + (by.order[i] & by.index_mask) * size, width);
        for (size_t i = 0; i < n; i++)
            snq_copy(first + i * size, scratch + i * SLICE, width);
    }
}

/* In the order, marks a position whose element has left. The rest of the word may say where to. */
#define VACATED (UINT64_C(1) << 63)

/*
 * Walkers follow the permutation's cycles in turn, so that their cache misses overlap. Each starts
 * by putting an element on hold, and stops when it needs one that is on hold.
 */
struct walk {
    char *base, *held;
    size_t n, size, unvisited;
    struct snq_permutation by;
};

struct walker {
    size_t hole, source;
};

SNQ_INLINE struct walker vacate(const struct walk *walk, size_t position, size_t hold)
{
    const size_t source = (size_t)(walk->by.order[position] & walk->by.index_mask);
    walk->by.order[position] = VACATED | hold;
    __builtin_prefetch(&walk->by.order[source]);
    __builtin_prefetch(walk->base + source * walk->size);
    __builtin_prefetch(walk->base + (source + 1) * walk->size - 1);
    return (struct walker){position, source};
}

/* Returns false once every element is in place or on its way. */
SNQ_INLINE bool start_walker(struct walk *walk, struct walker *walker, size_t hold)
{
    for (; walk->unvisited < walk->n; walk->unvisited++) {
        const uint64_t word = walk->by.order[walk->unvisited];
        if (!(word & VACATED) && (word & walk->by.index_mask) != walk->unvisited) {
            snq_copy(walk->held + hold * walk->size, walk->base + walk->unvisited * walk->size,
                     walk->size);
            *walker = vacate(walk, walk->unvisited, hold);
            return true;
        }
    }
    return false;
}

static SNQ_NOINLINE void follow_cycles(struct walk walk, size_t holds)
{
    struct walker *const walkers = __builtin_alloca(holds * sizeof *walkers);
    size_t active = 0;
    while (active < holds && start_walker(&walk, &walkers[active], active))
        active++;
    while (active > 0) {
        for (struct walker *walker = walkers; walker < walkers + active; walker++) {
            char *hole = walk.base + walker->hole * walk.size;
            const uint64_t word = walk.by.order[walker->source];
            if (SNQ_UNLIKELY(word & VACATED)) {
                const size_t hold = (size_t)(word - VACATED);
                snq_copy(hole, walk.held + hold * walk.size, walk.size);
                if (!start_walker(&walk, walker, hold))
                    *walker = walkers[--active];
            } else {
                snq_copy(hole, walk.base + walker->source * walk.size, walk.size);
                *walker = vacate(&walk, walker->source, 0);
            }
        }
    }
}

static bool prefers_gathering(size_t n, size_t size)
{
    return size <= GATHER_MAX_SIZE && n <= GATHER_MAX_BYTES && n * size <= GATHER_MAX_BYTES;
}

static size_t walkers_for(size_t n)
{
    return n <= FEW_ELEMENTS ? snq_min(n, FEW_WALKERS) : MAX_WALKERS;
}

size_t snq_permute_scratch(size_t n, size_t size)
{
    if (size <= sizeof(uint64_t))
        return 0;
    return (prefers_gathering(n, size) ? n : walkers_for(n)) * size;
}

void snq_gather(char *base, size_t n, size_t size, struct snq_permutation permutation,
                char *scratch)
{
    if (size == sizeof(uint32_t))
        gather(scratch, base, n, sizeof(uint32_t), permutation);
    else
        gather(scratch, base, n, sizeof(uint64_t), permutation);
}

void snq_permute(char *base, size_t n, size_t size, struct snq_permutation permutation,
                 char *scratch, size_t scratch_size)
{
    const bool can_gather = prefers_gathering(n, size) && n * size <= scratch_size;
    /* An element no larger than a word of the order can overwrite that word. */
    if (size == sizeof(uint32_t) || size == sizeof(uint64_t))
        snq_gather(base, n, size, permutation, (char *)permutation.order);
    else if (size < sizeof(uint64_t))
        gather((char *)permutation.order, base, n, size, permutation);
    else if (size == 2 * sizeof(uint64_t) && can_gather)
        gather(scratch, base, n, 2 * sizeof(uint64_t), permutation);
    else if (can_gather)
        gather(scratch, base, n, size, permutation);
    else if (size > scratch_size || (n * size <= SLICED_MAX_BYTES && n * SLICE <= scratch_size))
        gather_slices(base, n, size, permutation, scratch);
    else if (!snq_shift_blocks(base, n, size, permutation, scratch, scratch_size))
        follow_cycles((struct walk){base, scratch, n, size, 0, permutation},
                      snq_min(scratch_size / size, walkers_for(n)));
}
