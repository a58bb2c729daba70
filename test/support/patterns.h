/* Seeded random numbers and named input patterns, for the tests and the benchmarks. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The SplitMix64 generator of Steele, Lea and Flood. */
static inline uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

static inline uint64_t next_random(uint64_t *state)
{
    return scramble(*state += UINT64_C(0x9e3779b97f4a7c15));
}

enum pattern {
    RANDOM,
    SORTED,
    REVERSED,
    ALL_EQUAL,
    TWO_VALUES,
    TWENTY_VALUES,
    NARROW_RANGE,
    ZIPF,
    ONE_PERCENT_REPLACED,
    RANDOM_TAIL,
    TEN_RUNS,
    ORGAN_PIPE,
    SAW,
    PATTERN_COUNT
};

static inline const char *pattern_name(enum pattern pattern)
{
    static const char *const names[PATTERN_COUNT] = {
        "random",    "sorted",         "reversed", "all equal",   "2 values",
        "20 values", "range of 1,000", "Zipf",     "1% replaced", "5% random tail",
        "ten runs",  "organ pipe",     "saw"};
    return names[pattern];
}

/* Key i of n. RANDOM fills all 64 bits; the other patterns fit in 31 while n < 2^27. */
static inline int64_t pattern_key(enum pattern pattern, size_t i, size_t n, uint64_t *state)
{
    enum { STEP = 16 };
    const uint64_t random = next_random(state), noise = random >> 32;
    const uint64_t rising = i * STEP + noise % STEP, anywhere = noise % (n * STEP);
    const size_t run = (n + 9) / 10;
    switch (pattern) {
    case SORTED:
        return (int64_t)rising;
    case REVERSED:
        return (int64_t)(n * STEP - rising);
    case ALL_EQUAL:
        return 42;
    case TWO_VALUES:
        return (int64_t)(noise % 2 * 1000);
    case TWENTY_VALUES:
        return (int64_t)(scramble(noise % 20 + 1) >> 34);
    case NARROW_RANGE:
        return (int64_t)(1000000 + noise % 1000);
    case ZIPF: { /* each doubling of the rank, up to 2^20, is equally likely */
        const uint64_t least = UINT64_C(1) << (uint32_t)random % 20;
        return (int64_t)(scramble(least + noise % least) >> 34);
    }
    case ONE_PERCENT_REPLACED:
        return (int64_t)((uint32_t)random % 100 == 0 ? anywhere : rising);
    case RANDOM_TAIL:
        return (int64_t)(i >= n - n / 20 ? anywhere : rising);
    case TEN_RUNS:
        return (int64_t)(i % run * 10 * STEP + noise % (UINT64_C(10) * STEP));
    case ORGAN_PIPE:
        return (int64_t)(i < n / 2 ? rising : n * STEP - rising);
    case SAW:
        return (int64_t)(i % 256);
    default:
        return (int64_t)random;
    }
}
