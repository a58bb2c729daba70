/*
 * The typed Quicksort, compiled once for each tier and key width. The first partition maps words
 * to keys as it reads them, and whatever finishes a range maps it back: no pass does only that.
 */
#include "typed/heapsort.h"
#include "typed/pivot.h"
#include "typed/scan.h"

#include PARTITION_HEADER

struct range {
    slot *a;
    size_t n;
    word least, greatest; /* bounds on its keys, from the pivots so far */
};

/* Twice the bits of a length: see quicksort_ranks. */
enum { MAX_DEPTH = sizeof(size_t) * 8 * 2 };

/* The upper parts that wait their turn. Each starts where the range before it ends. */
struct waiting {
    slot *ends[MAX_DEPTH];
    word greatest[MAX_DEPTH];
    uint8_t depths_left[MAX_DEPTH];
    size_t count;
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

/*
 * Finishes the range and returns true, or else chooses its pivot. `in` is the map while the range
 * still holds words, and null once it holds keys.
 */
SNQ_INLINE bool finish_range(struct range range, const struct snq_map *in,
                             const struct snq_map *out, unsigned depth_left, word *pivot)
{
    if (range.n <= SMALL_SORT_MAX) {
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

/* Gives [from, to) its final keys. A loop, because recursion could outgrow a small stack. */
static void quicksort(struct range range, const slot *from, const slot *to,
                      const struct snq_map *map, unsigned depth_left)
{
    struct waiting waiting;
    waiting.count = 0;
    for (const struct snq_map *in = map;; in = NULL) {
        slot *a = range.a, *end = a + range.n;
        word pivot;
        if (range.least == range.greatest || a >= to || end <= from) {
            restore_words(a, range.n, map);
        } else if (!finish_range(range, in, map, depth_left, &pivot)) {
            waiting.ends[waiting.count] = end;
            waiting.greatest[waiting.count] = range.greatest;
            waiting.depths_left[waiting.count++] = (uint8_t)--depth_left;
            range.n =
                in ? partition_words(a, range.n, pivot, *in) : partition_keys(a, range.n, pivot);
            range.greatest = pivot;
            continue;
        }
        if (waiting.count-- == 0)
            return;
        range = (struct range){end, (size_t)(waiting.ends[waiting.count] - end), range.greatest + 1,
                               waiting.greatest[waiting.count]};
        depth_left = waiting.depths_left[waiting.count];
    }
}

SNQ_INLINE bool sort_if_monotonic_mapped(slot *a, size_t n, const struct snq_map *map)
{
    if (a[0] == a[n - 1])
        return all_equal(a, n, a[0]);
    const bool descending = key_less(to_key(a[n - 1], map), to_key(a[0], map));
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
                                         const struct snq_map *map)
{
    if (n > SMALL_SORT_MAX && sort_if_monotonic(a, n, map))
        return;
    quicksort((struct range){a, n, LEAST_KEY, GREATEST_KEY}, a + from, a + to, map,
              2 * snq_bit_width(n));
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
