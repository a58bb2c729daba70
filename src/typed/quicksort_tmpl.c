/*
 * The typed Quicksort, compiled once for each tier and ordinal width. The first partition maps
 * words to ordinals as it reads them, and whatever finishes a range maps it back: no pass does only
 * that.
 */
#include "typed/heapsort.h"
#include "typed/pivot.h"
#include "typed/range.h"
#include "typed/scan.h"
#include "typed/shortcuts.h"

#include PARTITION_HEADER

_Static_assert((int)PARTITION_MIN <= SMALL_SORT_MAX && (int)SCAN_STEP <= SMALL_SORT_MAX,
               "what is too long for the base case must be long enough to partition and to scan");

/* Moves the ordinals up to `pivot` to the front, and counts them. */
static SNQ_NOINLINE size_t partition_ordinals(slot *a, size_t n, word pivot)
{
    return partition_mapped(a, n, pivot, NULL, NULL);
}

static SNQ_NOINLINE size_t partition_words(slot *a, size_t n, word pivot, struct snq_map map)
{
    return partition_mapped(a, n, pivot, &map, NULL);
}

/* The same, but the words stay words. Floats must ascend. */
static SNQ_NOINLINE size_t partition_unmapped(slot *a, size_t n, word pivot,
                                              const struct snq_map *map)
{
    if (!map)
        return partition_ordinals(a, n, pivot);
    /* The parts of the map that are known to be 0 cost no instruction. */
    if (!map->fold)
        return partition_mapped(a, n, pivot, NULL, &(const struct snq_map){.flip = map->flip});
    SNQ_ASSERT(!map->flip);
    return partition_mapped(a, n, pivot, NULL, &(const struct snq_map){map->fold, 0, map->bias});
}

/* Sorts the range if it holds nothing but `low` and `high`. */
static SNQ_NOINLINE bool sort_two_values(slot *a, size_t n, word low, word high,
                                         const struct snq_map *in, const struct snq_map *out)
{
    size_t lows = n;
    if (low == high ? !all_equal(a, n, from_ordinal(low, in))
                    : !count_two_values(a, n, from_ordinal(low, in), from_ordinal(high, in), &lows))
        return false;
    if (low != high || in != out) {
        fill(a, lows, from_ordinal(low, out));
        fill(a + lows, n - lows, from_ordinal(high, out));
    }
    return true;
}

/*
 * Finishes the range and returns true, or else chooses its pivot. `in` is the map while the range
 * still holds words, and null once it holds ordinals.
 */
SNQ_INLINE bool finish_range(struct range range, const struct snq_map *in,
                             const struct snq_map *out, unsigned depth_left, word *pivot)
{
    if (range.n <= SMALL_SORT_MAX) {
        const bool may_be_one_value = range.n >= SCAN_STEP && range.a[0] == range.a[range.n - 1];
        if (!SNQ_UNLIKELY(may_be_one_value && !in) ||
            !sort_two_values(range.a, range.n, range.a[0], range.a[0], NULL, out))
            small_sort(range.a, range.n, in, out);
        return true;
    }
    if (SNQ_UNLIKELY(depth_left == 0)) {
        heap_sort(range.a, range.n);
        restore_words(range.a, range.n, out);
        return true;
    }
    const struct sample sample = take_sample(range.a, range.n, in);
    *pivot = choose_pivot(&sample, range.greatest);
    return sample.only_low_and_high &&
           sort_two_values(range.a, range.n, sample.low, sample.high, in, out);
}

/* An upper part that waits its turn. It starts where the range before it ends. */
struct __attribute__((packed)) waiting {
    slot *end;
    word greatest;
    uint8_t depth_left;
};

/* Gives [from, to) its final words. */
static SNQ_NOINLINE void quicksort(slot *words, size_t n, const slot *from, const slot *to,
                                   const struct snq_map *out, struct snq_buffer *buffer)
{
    struct range range = whole_range(words, n);
    struct shortcuts shortcuts = {buffer, 0};
    unsigned depth_left = 2 * snq_bit_width(range.n / SMALL_SORT_MAX) + 4;
    /* A loop measures a tenth faster than recursion. A short sort needs little of this stack. */
    struct waiting *const bottom = __builtin_alloca(depth_left * sizeof *bottom), *top = bottom;
    for (const struct snq_map *in = out;; in = NULL) {
        slot *a = range.a, *end = a + range.n;
        word pivot;
        if (range.least == range.greatest || a >= to || end <= from) {
            restore_words(a, range.n, out);
        } else if (!(buffer && a >= from && end <= to &&
                     take_shortcut(range, in, out, &shortcuts)) &&
                   !finish_range(range, in, out, depth_left, &pivot)) {
            *top++ = (struct waiting){end, range.greatest, (uint8_t)--depth_left};
            range.n = in ? partition_words(a, range.n, pivot, *in)
                         : partition_ordinals(a, range.n, pivot);
            range.greatest = pivot;
            continue;
        }
        if (top == bottom)
            return;
        top--;
        range = (struct range){end, (size_t)(top->end - end), (word)(range.greatest + 1),
                               top->greatest};
        depth_left = top->depth_left;
    }
}

SNQ_INLINE bool sort_if_monotonic_mapped(slot *a, size_t n, const struct snq_map *map)
{
    if (a[0] == a[n - 1])
        return all_equal(a, n, a[0]);
    const bool descending = ordinal_less(to_ordinal(a[n - 1], map), to_ordinal(a[0], map));
    if (!is_monotonic(a, n, descending, map))
        return false;
    if (descending)
        reverse(a, n);
    return true;
}

static SNQ_NOINLINE bool sort_if_monotonic(slot *a, size_t n, const struct snq_map *map)
{
    return map ? sort_if_monotonic_mapped(a, n, map) : sort_if_monotonic_mapped(a, n, NULL);
}

static SNQ_NOINLINE void quicksort_ranks(slot *a, size_t n, size_t from, size_t to,
                                         const struct snq_map *map, struct snq_buffer *buffer)
{
    if (n > SMALL_SORT_MAX && sort_if_monotonic(a, n, map))
        return;
    quicksort(a, n, a + from, a + to, map, buffer);
}

static SNQ_NOINLINE void sort_by_shortcut(slot *a, size_t n, const struct snq_map *map,
                                          struct snq_buffer *buffer)
{
    if (!sort_if_monotonic(a, n, map))
        take_shortcut(whole_range(a, n), map, map, &(struct shortcuts){buffer, 0});
}

static void sort_with_buffer(void *words, size_t n, const struct snq_map *map,
                             struct snq_buffer *buffer)
{
    if (buffer && always_has_shortcut(n))
        sort_by_shortcut(words, n, map, buffer);
    else if (n <= SMALL_SORT_MAX)
        small_sort(words, n, map, map);
    else
        quicksort_ranks(words, n, 0, n, map, buffer);
}

static SNQ_NOINLINE void sort_with_own_buffer(void *words, size_t n, const struct snq_map *map)
{
    _Alignas(64) struct snq_buffer buffer;
    sort_with_buffer(words, n, map, &buffer);
}

static void sort(void *words, size_t n, const struct snq_map *map)
{
    if (n <= SMALL_SORT_MAX && !always_has_shortcut(n))
        small_sort(words, n, map, map);
    else
        sort_with_own_buffer(words, n, map);
}

#include "typed/select.h"

static void base_case(void *words, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    small_sort(words, n, in, out);
}

static size_t partition(void *words, size_t n, uint64_t pivot, const struct snq_map *map)
{
    return partition_unmapped(words, n, to_ordinal((word)pivot, map), map);
}

/* Compilers vectorise this loop. */
static struct snq_survey survey(const void *words, size_t n, const struct snq_map *shared)
{
    const slot *a = words;
    const struct snq_map map = *shared;
    signed_word least = (signed_word)GREATEST_ORDINAL, greatest = (signed_word)LEAST_ORDINAL;
    word has_minus = 0, has_plus = 0;
    for (size_t i = 0; i < n; i++) {
        const signed_word ordinal = (signed_word)to_ordinal(a[i], &map);
        least = (signed_word)(ordinal < least ? ordinal : least);
        greatest = (signed_word)(ordinal > greatest ? ordinal : greatest);
        has_minus |= (word)(a[i] == LEAST_ORDINAL ? -1 : 0);
    }
    for (size_t i = 0; i < n && has_minus; i++)
        has_plus |= a[i] == 0;
    return (struct snq_survey){(word)((word)least ^ LEAST_ORDINAL),
                               (word)((word)greatest ^ LEAST_ORDINAL), has_plus};
}

const struct snq_kernel SNQ_PASTE(snq_kernel_, KERNEL_NAME) = {
    sort, sort_with_buffer, sort_ranks, base_case, partition, SMALL_SORT_MAX, survey,
};
