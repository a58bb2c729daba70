/*
 * A static program has no table of symbols, and its "strcmp" may be its own. But libc's text
 * functions come in variants for each CPU, under reserved names such as __strcmp_avx2. The linker
 * fills in those that the program has, and leaves the others null.
 */
#include "trace/library.h"

/* clang-format off */
#define EACH_VARIANT(X, function)                                                                  \
    X(function, sse2) X(function, sse2_unaligned) X(function, sse42)                               \
    X(function, avx2) X(function, avx2_rtm) X(function, avx2_movbe) X(function, avx2_movbe_rtm)    \
    X(function, evex) X(function, evex_movbe) X(function, evex512)
/* clang-format on */

#define DECLARE(function, variant)                                                                 \
    extern const char __##function##_##variant[] __attribute__((weak, visibility("hidden")));
#define DECLARE_ALL(function, ...) EACH_VARIANT(DECLARE, function)
SNQ_EACH_FUNCTION(DECLARE_ALL)

#define ADDRESS(function, variant) __##function##_##variant,
#define ROW(function, ...) [SNQ_CALL_##function] = {EACH_VARIANT(ADDRESS, function)},
#define ONE_BYTE(function, variant) 0,

static const char *const variants[SNQ_FUNCTIONS][sizeof((char[]){EACH_VARIANT(ONE_BYTE, )})] = {
    SNQ_EACH_FUNCTION(ROW)};

bool snq_is_variant_of(enum snq_function function, uintptr_t address)
{
    for (size_t i = 0; i < SNQ_COUNT(variants[function]); i++)
        if ((uintptr_t)variants[function][i] == address)
            return true;
    return false;
}
