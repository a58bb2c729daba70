/* Compiler hints and arithmetic that every module uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SNQ_EXPORT __attribute__((visibility("default")))
#define SNQ_INLINE static inline __attribute__((always_inline))
#define SNQ_NOINLINE __attribute__((noinline))
/* Linkers put such an array last, so that the small variables share one page, and one page fault.
 */
#define SNQ_LARGE __attribute__((common))
#define SNQ_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/*
 * For the test of a comparator's answer that ends a loop. It makes GCC put the call first in the
 * loop, and the loop's own test last. On Zen 5 a call that comes just after another branch can get
 * into a state in which it is mispredicted every time, and the loop then runs five times slower.
 */
#define SNQ_ENDS_LOOP(condition) __builtin_expect_with_probability(!!(condition), 1, 0.01)
/* Unrolls a loop with constant bounds, so that the array it indexes can live in registers. */
#ifdef __clang__
#define SNQ_UNROLL _Pragma("clang loop unroll(full)")
#else
#define SNQ_UNROLL _Pragma("GCC unroll 16")
#endif

/* An invariant. Debug and sanitizer builds check it; others only compile it. */
#if defined(SNQ_CHECKED) || defined(__clang_analyzer__)
#include <assert.h>
#define SNQ_ASSERT(condition) assert(condition)
#else
#define SNQ_ASSERT(condition) ((void)sizeof(!(condition)))
#endif

/* In elements. A random load takes 8 ns with a prefetch 16 ahead, and 4.5 with this. */
enum { SNQ_PREFETCH_DISTANCE = 64 };
/* For a pass in order. The hardware's own prefetch stops at the end of each page. */
enum { SNQ_PREFETCH_BYTES = 4096 };

#define SNQ_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SNQ_PASTE_EXPANDED(a, b) a##b
#define SNQ_PASTE(a, b) SNQ_PASTE_EXPANDED(a, b)

/* Words of the caller's array, which may have any type and any alignment. */
typedef uint16_t snq_any16 __attribute__((may_alias, aligned(1)));
typedef uint32_t snq_any32 __attribute__((may_alias, aligned(1)));
typedef uint64_t snq_any64 __attribute__((may_alias, aligned(1)));

SNQ_INLINE size_t snq_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

SNQ_INLINE size_t snq_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* The number of bits that `value` needs: 0 for 0. */
SNQ_INLINE unsigned snq_bit_width(uint64_t value)
{
    return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/*
 * A position in the i-th of consecutive blocks of `stride` elements. It follows no period that
 * an input might share, yet depends on nothing but its arguments, so that sorts are repeatable.
 */
SNQ_INLINE size_t snq_sample_position(size_t i, size_t stride)
{
    uint32_t noise = (uint32_t)(stride + i * i) * 0x9e3779b1U;
    return i * stride + (size_t)(((uint64_t)noise * (uint32_t)stride) >> 32);
}

SNQ_INLINE const char *snq_at_address(uint64_t address)
{
    return (const char *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr) */
}

/* A text or a small struct. Its next few bytes may lie in the following cache line. */
SNQ_INLINE void snq_prefetch_target(uint64_t address)
{
    enum { REACH = 31 };
    __builtin_prefetch(snq_at_address(address));
    __builtin_prefetch(snq_at_address(address + REACH));
}
