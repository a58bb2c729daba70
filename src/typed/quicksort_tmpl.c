/*
 * The typed Quicksort, compiled once for each tier and key width. The first partition maps words
 * to keys as it reads them, and whatever finishes a range maps it back: no pass does only that.
 */
#include "typed/heapsort.h"
#include "typed/pivot.h"
#include "typed/scan.h"

#include PARTITION_HEADER

/* What stays the same throughout one sort. */
struct goal {
    const slot *from, *to; /* the positions that must get their final keys */
    const struct snq_map *map;
};

struct range {
    slot *a;
    size_t n;
    word least, greatest; /* bounds on its keys, from the pivots so far */
};

/* Moves the keys up to `pivot` to the front, and counts them. */
static SNQ_NOINLINE size_t partition_keys(slot *a, size_t n, word pivot)
{
    return partition_mapped(a, n, pivot, NULL);
}

static SNQ_NOINLINE size_t partition_words(slot *a, size_t n, word pivot, struct snq_map map)
{
    return partition_mapped(a, n, pivot, &map);
}

/* Sorts by counting if the range holds nothing but `low` and `high`. */
static SNQ_NOINLINE bool sort_two_values(slot *a, size_t n, word low, word high,
                                         const struct snq_map *in, const struct snq_map *out)
{
    size_t lows = n;
    if (low == high ? !all_equal(a, n, from_key(low, in))
                    : !count_two_values(a, n, from_key(low, in), from_key(high, in), &lows))
        return false;
    if (low != high || in != out) {
        fill(a, lows, from_key(low, out));
        fill(a + lows, n - lows, from_key(high, out));
    }
    return true;
}

/* `in` is the goal's map while the range still holds words, and null once it holds keys. */
static void quicksort(struct range range, const struct goal *goal, const struct snq_map *in,
                      unsigned depth_left)
{
    for (;; in = NULL) {
        slot *a = range.a;
        size_t n = range.n;
        if (range.least == range.greatest || a >= goal->to || a + n <= goal->from) {
            restore_words(a, n, goal->map);
            return;
        }
        if (n <= SMALL_SORT_MAX) {
            small_sort(a, n, in, goal->map);
            return;
        }
        if (SNQ_UNLIKELY(depth_left-- == 0)) {
            heap_sort(a, n);
            restore_words(a, n, goal->map);
            return;
        }
        struct sample sample = take_sample(a, n, in);
        if (sample.only_low_and_high && sort_two_values(a, n, sample.low, sample.high, in, goal->map))
            return;

        word pivot = choose_pivot(&sample, range.greatest);
        size_t split = in ? partition_words(a, n, pivot, *in) : partition_keys(a, n, pivot);
        /* The depth limit bounds the stack too, at some 100 bytes a level. */
        quicksort((struct range){a, split, range.least, pivot}, goal, NULL, depth_left);
        range = (struct range){a + split, n - split, pivot + 1, range.greatest};
    }
}

SNQ_INLINE bool sort_if_monotonic_mapped(slot *a, size_t n, const struct snq_map *map)
{
    if (a[0] == a[n - 1])
        return all_equal(a, n, a[0]);
    if (key_less(to_key(a[0], map), to_key(a[n - 1], map)))
        return is_monotonic(a, n, false, map);
    if (!is_monotonic(a, n, true, map))
        return false;
    reverse(a, n);
    return true;
}

static SNQ_NOINLINE bool sort_if_monotonic(slot *a, size_t n, const struct snq_map *map)
{
    return map ? sort_if_monotonic_mapped(a, n, map) : sort_if_monotonic_mapped(a, n, NULL);
}

static SNQ_NOINLINE void quicksort_ranks(slot *a, size_t n, size_t from, size_t to,
                                         const struct snq_map *map)
{
    if (n > SMALL_SORT_MAX && sort_if_monotonic(a, n, map))
        return;
    const struct goal goal = {a + from, a + to, map};
    quicksort((struct range){a, n, LEAST_KEY, GREATEST_KEY}, &goal, map, 2 * snq_bit_width(n));
}

/* Gathering beats partitioning while few keys are swapped: about k log(n / k) of random ones. */
enum { GATHER_RATIO = 512, GATHER_SPARE = SMALL_SORT_MAX / 2 };

/*
 * Gathers the k least keys in a short prefix, mostly by reading, and returns its length. Whenever
 * the prefix is full, selection keeps its k least and lowers the bound for the rest.
 */
static size_t gather_least(slot *a, size_t n, size_t k, const struct snq_map *map)
{
    const size_t full = 2 * k + GATHER_SPARE;
    size_t kept = full, at = full;
    for (size_t rounds = 2 * (size_t)snq_bit_width(n); kept == full; rounds--) {
        if (rounds == 0)
            return n; /* the keys keep falling: partitioning is quicker */
        quicksort_ranks(a, full, k - 1, k, map);
        word bound = to_key(a[k - 1], map);
        for (kept = k; kept < full; kept++, at++) {
            at = map ? find_less(a, at, n, bound, map) : find_less(a, at, n, bound, NULL);
            if (at == n)
                break;
            swap_slots(a + kept, a + at);
        }
    }
    return kept;
}

static void sort_ranks(void *words, size_t n, size_t from, size_t to, const struct snq_map *map)
{
    if (from == to)
        return;
    if (to <= n / GATHER_RATIO)
        n = gather_least(words, n, to, map);
    quicksort_ranks(words, n, from, to, map);
}

static void sort(void *words, size_t n, const struct snq_map *map)
{
    if (n <= SMALL_SORT_MAX)
        small_sort(words, n, map, map);
    else
        quicksort_ranks(words, n, 0, n, map);
}

static void base_case(void *words, size_t n, const struct snq_map *in, const struct snq_map *out)
{
    small_sort(words, n, in, out);
}

static size_t partition(void *keys, size_t n, uint64_t pivot)
{
    return partition_keys(keys, n, (word)pivot);
}

const struct snq_kernel SNQ_PASTE(snq_kernel_, KERNEL_NAME) = {
    sort, sort_ranks, base_case, partition, SMALL_SORT_MAX,
};
