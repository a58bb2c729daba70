/* The public typed sorts: each names its type and hands over to the shared kernels. */
#include "snqsort.h"
#include "typed/kernel.h"

SNQ_INLINE void sort(void *a, size_t n, enum snq_number number, unsigned bytes, bool descending)
{
    const struct snq_map map = snq_map_for(number, 8 * bytes, descending);
    snq_kernel(8 * bytes)->sort(a, n, number != SNQ_SIGNED || descending ? &map : NULL);
}

SNQ_INLINE int sort_ranks(void *a, size_t n, size_t from, size_t to, enum snq_number number,
                          unsigned bytes)
{
    if (from > to || to > n)
        return EINVAL;
    const struct snq_map map = snq_map_for(number, 8 * bytes, false);
    snq_kernel(8 * bytes)->sort_ranks(a, n, from, to, number != SNQ_SIGNED ? &map : NULL);
    return 0;
}

/* Selects the middle rank, which parts the array for the others. They ascend, and count from
 * `first`. */
static void select_each(char *a, size_t first, size_t n, const uint64_t *ranks, size_t count,
                        enum snq_number number, unsigned bytes)
{
    while (count > 0) {
        size_t low = count / 2, high = low + 1;
        /* Neighbouring ranks, as of an interpolated percentile, come at no extra cost. */
        while (low > 0 && ranks[low] - ranks[low - 1] <= 1)
            low--;
        while (high < count && ranks[high] - ranks[high - 1] <= 1)
            high++;
        const size_t from = (size_t)ranks[low] - first, to = (size_t)ranks[high - 1] - first + 1;
        sort_ranks(a, n, from, to, number, bytes);
        select_each(a, first, from, ranks, low, number, bytes);
        a += to * bytes;
        first += to;
        n -= to;
        ranks += high;
        count -= high;
    }
}

static int select_ranks(void *a, size_t n, const size_t *ranks, size_t count,
                        enum snq_number number, unsigned bytes)
{
    /* For more than this, sorting all between the least and the greatest is as quick. */
    enum { MAX_SELECTED = 64 };
    uint64_t sorted[MAX_SELECTED];
    size_t least = n, greatest = 0;
    for (size_t i = 0; i < count; i++) {
        if (ranks[i] >= n)
            return EINVAL;
        sorted[i % MAX_SELECTED] = ranks[i];
        least = snq_min(least, ranks[i]);
        greatest = snq_max(greatest, ranks[i]);
    }
    if (count > MAX_SELECTED)
        return sort_ranks(a, n, least, greatest + 1, number, bytes);
    snq_kernel(64)->sort(sorted, count, NULL);
    select_each(a, 0, n, sorted, count, number, bytes);
    return 0;
}

SNQ_INLINE void sort_in_parallel(void *a, size_t n, unsigned threads, enum snq_number number,
                                 unsigned bytes)
{
    const struct snq_map map = snq_map_for(number, 8 * bytes, false);
    snq_parallel_sort(a, n, bytes, number != SNQ_SIGNED ? &map : NULL, threads);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): T is a type */
#define DEFINE_FAMILY(name, T, number)                                                             \
    SNQ_EXPORT void snqsort_##name(T *a, size_t n)                                                 \
    {                                                                                              \
        sort(a, n, number, sizeof(T), false);                                                      \
    }                                                                                              \
    SNQ_EXPORT void snqsort_desc_##name(T *a, size_t n)                                            \
    {                                                                                              \
        sort(a, n, number, sizeof(T), true);                                                       \
    }                                                                                              \
    SNQ_EXPORT void snqsort_parallel_##name(T *a, size_t n, unsigned threads)                      \
    {                                                                                              \
        sort_in_parallel(a, n, threads, number, sizeof(T));                                        \
    }                                                                                              \
    SNQ_EXPORT int snqsort_ranks_##name(T *a, size_t n, const size_t *ranks, size_t count)         \
    {                                                                                              \
        return select_ranks(a, n, ranks, count, number, sizeof(T));                                \
    }                                                                                              \
    SNQ_EXPORT int snqsort_select_##name(T *a, size_t n, size_t k)                                 \
    {                                                                                              \
        return sort_ranks(a, n, k, k + 1, number, sizeof(T));                                      \
    }                                                                                              \
    SNQ_EXPORT int snqsort_partial_##name(T *a, size_t n, size_t k)                                \
    {                                                                                              \
        return sort_ranks(a, n, 0, k, number, sizeof(T));                                          \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

SNQ_EACH_TYPE(DEFINE_FAMILY)

SNQ_EXPORT void snqsort_int16(int16_t *a, size_t n)
{
    sort(a, n, SNQ_SIGNED, sizeof *a, false);
}

SNQ_EXPORT void snqsort_uint16(uint16_t *a, size_t n)
{
    sort(a, n, SNQ_UNSIGNED, sizeof *a, false);
}

SNQ_EXPORT const char *snqsort_version(void)
{
    return SNQ_VERSION;
}

SNQ_EXPORT const char *snqsort_isa(void)
{
    return snq_tier_name();
}
