/*
 * Elements whose key is their position: a leading run, and long groups of ties. All neighbours
 * and some distant pairs must get answers of one sign.
 */
#include "base/move.h"
#include "key/rules.h"

enum {
    /* Asking about the last few pairs first saves a pass over an array with a new tail. */
    TAIL_PAIRS = 8,
    PREFETCH_DISTANCE = 16,
    PREFETCH_MIN = 8192,
};

struct scan {
    struct snq_comparator comparator;
    const char *base;
    size_t size;
    const uint64_t *words; /* null for a whole array */
    uint64_t index_mask;
    size_t n;
    bool prefetch;
    int64_t sum;
    unsigned sign;   /* that all answers must have; 0 until there is one */
    int last_answer; /* where the scan stopped */
    size_t repeats;  /* identical neighbours */
};

SNQ_INLINE const char *element(const struct scan *scan, size_t i, size_t size, bool whole)
{
    return scan->base + (whole ? i : (size_t)(scan->words[i] & scan->index_mask)) * size;
}

/* The order of identical numbers cannot show, so any answer about them will do. */
SNQ_INLINE bool is_repeat(const char *a, const char *b, size_t size, bool whole)
{
    return whole && snq_may_be_number(size) &&
           snq_load_native(a, (unsigned)size) == snq_load_native(b, (unsigned)size);
}

/* Returns the first of neighbours in [from, to] that break the trend, or `to`. */
SNQ_INLINE size_t follow_as(struct scan *scan, size_t from, size_t to, size_t size, bool whole)
{
    const struct snq_comparator comparator = scan->comparator;
    /* The answers that fit are the `range` from `least` on. INT_MIN would break the sum anyway. */
    const unsigned least =
        scan->sign == SNQ_NEGATIVE ? (unsigned)-INT_MAX : scan->sign == SNQ_POSITIVE;
    const unsigned range = scan->sign == 0 ? 0 : scan->sign == SNQ_ZERO ? 1 : INT_MAX;
    const size_t prefetch_end =
        scan->prefetch && to > PREFETCH_DISTANCE ? to - PREFETCH_DISTANCE : 0;
    int64_t sum = scan->sum;
    size_t repeats = scan->repeats;
    for (; from < to; from++) {
        const char *a = element(scan, from, size, whole), *b = element(scan, from + 1, size, whole);
        const int answer = snq_ask(&comparator, a, b);
        const unsigned repeated = is_repeat(a, b, size, whole);
        sum += answer;
        repeats += repeated;
        /* One branch, which repeats do not make unpredictable. */
        if (SNQ_ENDS_LOOP(((unsigned)answer - least >= range) > repeated)) {
            scan->last_answer = answer;
            break;
        }
        if (from < prefetch_end) {
            const char *soon = element(scan, from + PREFETCH_DISTANCE, size, whole);
            __builtin_prefetch(whole ? snq_at_address(snq_load_native(soon, sizeof soon)) : soon);
        }
    }
    scan->sum = sum;
    scan->repeats = repeats;
    return from;
}

static size_t follow(struct scan *scan, size_t from, size_t to)
{
    if (scan->words)
        return follow_as(scan, from, to, scan->size, false);
    if (scan->size == 4)
        return follow_as(scan, from, to, 4, true);
    return scan->size == 8 ? follow_as(scan, from, to, 8, true)
                           : follow_as(scan, from, to, scan->size, true);
}

/* The first pair that is no repeat sets the sign. A whole array that ties has no key. */
static size_t follow_or_start(struct scan *scan, size_t from, size_t to)
{
    size_t stop = follow(scan, from, to);
    if (stop < to && scan->sign == 0) {
        scan->sign = snq_sign_of(scan->last_answer);
        if (scan->sign != SNQ_ZERO || scan->words)
            stop = follow(scan, stop + 1, to);
    }
    return stop;
}

static bool far_pairs_agree(const struct scan *scan)
{
    if (scan->sum > INT_MAX || scan->sum < -INT_MAX)
        return false;
    const struct snq_distant_pairs pairs = snq_distant_pairs_of(scan->n);
    const bool whole = !scan->words;
    for (size_t i = 0; i < pairs.count; i++) {
        const char *a = element(scan, snq_distant_first(pairs, i), scan->size, whole);
        const char *b = element(scan, snq_distant_second(pairs, i), scan->size, whole);
        if (snq_sign_of(snq_ask(&scan->comparator, a, b)) != scan->sign &&
            !is_repeat(a, b, scan->size, whole))
            return false;
    }
    return true;
}

static struct scan scan_for(const struct snq_call *call)
{
    return (struct scan){.comparator = call->comparator, .base = call->base, .size = call->size};
}

unsigned snq_trend_of_group(const struct snq_subset *group)
{
    struct scan scan = scan_for(group->call);
    scan.words = group->words;
    scan.index_mask = group->index_mask;
    scan.n = group->n;
    scan.prefetch = group->call->n >= PREFETCH_MIN;
    const bool holds =
        follow_or_start(&scan, 0, scan.n - 1) == scan.n - 1 && far_pairs_agree(&scan);
    return holds ? scan.sign : SNQ_NEGATIVE | SNQ_ZERO | SNQ_POSITIVE;
}

SNQ_INLINE bool is_monotonic_as(const struct snq_call *call, enum snq_number number, unsigned size)
{
    struct snq_field field = {.bytes = (uint8_t)size, .number = (uint8_t)number};
    struct snq_reader reader = snq_reader_for(field);
    const char *last = call->base + (call->n - 1) * size;
    field.descending = snq_key(&reader, last) < snq_key(&reader, call->base);
    reader = snq_reader_for(field);
    uint64_t previous = 0;
    for (const char *at = call->base; at <= last; at += size) {
        const uint64_t key = number == SNQ_FLOAT ? snq_key_as(&reader, at, SNQ_NATIVE, size)
                                                 : snq_integer_key(&reader, at, size);
        if (key < previous)
            return false;
        previous = key;
    }
    return number != SNQ_FLOAT || previous != reader.nan_key;
}

SNQ_INLINE bool is_monotonic(const struct snq_call *call, unsigned size)
{
    return is_monotonic_as(call, SNQ_SIGNED, size) || is_monotonic_as(call, SNQ_UNSIGNED, size) ||
           (size >= sizeof(float) && is_monotonic_as(call, SNQ_FLOAT, size));
}

/* Ties need a real key. Under any number that only rises or falls, all repeats lie together. */
static bool repeats_have_key(const struct snq_call *call)
{
    if (call->size == 4)
        return is_monotonic(call, 4);
    return call->size == 8 ? is_monotonic(call, 8) : is_monotonic(call, (unsigned)call->size);
}

struct snq_leading_run snq_find_leading_run(struct snq_attempt *attempt, bool whole_only,
                                            size_t *disorder_at)
{
    struct snq_call run = *attempt->call;
    SNQ_ASSERT(run.n >= 16);
    struct scan scan = scan_for(&run);
    scan.prefetch = run.n >= PREFETCH_MIN && snq_holds_pointers(&run);
    const size_t last = run.n - 1,
                 tail = whole_only ? last - snq_min(run.n / 16, TAIL_PAIRS) : last;
    if (whole_only && (*disorder_at = follow_or_start(&scan, tail, last)) < last)
        run.n = 0;
    else if ((*disorder_at = follow_or_start(&scan, 0, tail)) < tail)
        run.n = *disorder_at + 1;
    const bool falls = scan.sign == SNQ_POSITIVE;
    attempt->may_write |= falls || scan.last_answer > 0;
    if (scan.sign == SNQ_ZERO)
        return (struct snq_leading_run){0};
    scan.sum -= run.n <= last ? scan.last_answer : 0;
    scan.n = run.n;
    const bool is_verified = (run.n > last || run.n >= SNQ_VERIFIED_PART_MIN) &&
                             (scan.sign == 0 || (far_pairs_agree(&scan) &&
                                                 (scan.repeats == 0 || repeats_have_key(&run))));
    /* The answers about identical neighbours went unheeded, so the merges cannot rely on them. */
    return (struct snq_leading_run){is_verified || scan.repeats == 0 ? run.n : 0, falls,
                                    is_verified};
}
