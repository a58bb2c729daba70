/* The typed kernels: Quicksort on words of 16, 32 and 64 bits, for each instruction set. */
#pragma once

#include "tiers.h"
#include "typed/map.h"

#include <stdatomic.h>

/* The least and the greatest of some words, as unsigned ordinals. */
struct snq_survey {
    uint64_t least, greatest;
    bool has_both_zeros; /* of a float */
};

/* Working memory for the kernels' shortcuts. */
struct snq_buffer {
    uint64_t words[256];
};

/*
 * In each function a null map stands for ascending signed integers, and costs nothing. `sort_ranks`
 * and `partition` take no map of descending floats.
 */
struct snq_kernel {
    void (*sort)(void *words, size_t n, const struct snq_map *map);
    /* The same in less stack. The buffer may be null: that saves more, but rules out shortcuts. */
    void (*sort_with_buffer)(void *words, size_t n, const struct snq_map *map,
                             struct snq_buffer *buffer);
    /* Gives [from, to) its sorted contents, with nothing greater before it or less after it. */
    void (*sort_ranks)(void *words, size_t n, size_t from, size_t to, const struct snq_map *map);

    /* The parts: for up to `base_case_max` words, and for more. */
    void (*base_case)(void *words, size_t n, const struct snq_map *in, const struct snq_map *out);
    /* Moves the words that come no later than `pivot` to the front, and counts them. */
    size_t (*partition)(void *words, size_t n, uint64_t pivot, const struct snq_map *map);
    size_t base_case_max;

    /* This one needs a map. */
    struct snq_survey (*survey)(const void *words, size_t n, const struct snq_map *map);
};

#define SNQ_DECLARE_TIER(name, ...)                                                                \
    extern const struct snq_kernel snq_kernel_##name##_16, snq_kernel_##name##_32,                 \
        snq_kernel_##name##_64;
SNQ_EACH_TIER(SNQ_DECLARE_TIER)

/* The name of the best tier that the CPU and SNQSORT_ISA allow. */
const char *snq_tier_name(void);

/* The kernels in use, by width: null until the first call chooses them. */
extern const struct snq_kernel *_Atomic snq_active_kernels[3];
const struct snq_kernel *snq_choose_kernel(unsigned bits);

SNQ_INLINE const struct snq_kernel *snq_kernel(unsigned bits)
{
    const struct snq_kernel *kernel =
        atomic_load_explicit(&snq_active_kernels[bits / 32], memory_order_relaxed);
    return SNQ_UNLIKELY(!kernel) ? snq_choose_kernel(bits) : kernel;
}

/* For words of 4 or 8 bytes. 0 threads means one for each usable CPU. */
void snq_parallel_sort(void *words, size_t n, unsigned bytes, const struct snq_map *map,
                       unsigned threads);
