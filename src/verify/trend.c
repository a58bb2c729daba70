/*
 * Elements whose key is their position: the stretch that starts an array, and long groups of ties.
 * All neighbours and some distant pairs must get answers of one sign.
 */
#include "verify/rules.h"

enum {
    /* Asking about the last few pairs first saves a pass over an array with a new tail. */
    TAIL_PAIRS = 8,
    PREFETCH_DISTANCE = 16,
    PREFETCH_MIN = 8192,
};

struct scan {
    struct snq_subset of; /* without words for a whole array */
    bool prefetch;        /* through the elements of a whole array */
    int64_t sum;
    unsigned sign;   /* that all answers must have; 0 until there is one */
    int last_answer; /* where the scan stopped */
    size_t repeats;  /* identical neighbours */
};

SNQ_INLINE const char *element(const struct snq_subset *of, const char *base, size_t i, size_t size,
                               bool whole)
{
    return base + (whole ? i : (size_t)(of->words[i] & of->index_mask)) * size;
}

/* The order of identical numbers cannot show, so any answer about them will do. */
SNQ_INLINE bool is_repeat(const char *a, const char *b, size_t size, bool whole)
{
    return whole && snq_may_be_number(size) &&
           snq_load_native(a, (unsigned)size) == snq_load_native(b, (unsigned)size);
}

/* Returns the first position in [from, to) whose pair breaks the trend, or `to`. */
SNQ_INLINE size_t follow_as(struct scan *scan, size_t from, size_t to, size_t size, bool whole,
                            bool prefetches)
{
    const struct snq_comparator comparator = scan->of.call->comparator;
    const char *const base = scan->of.call->base;
    /* An answer fits if answer - least < range. INT_MIN never does: it breaks the sum. */
    const unsigned least =
        scan->sign == SNQ_NEGATIVE ? (unsigned)-INT_MAX : scan->sign == SNQ_POSITIVE;
    const unsigned range = scan->sign == 0 ? 0 : scan->sign == SNQ_ZERO ? 1 : INT_MAX;
    int64_t sum = scan->sum;
    size_t repeats = scan->repeats;
    for (; from < to; from++) {
        if (prefetches) {
            const char *soon =
                element(&scan->of, base, snq_min(from + PREFETCH_DISTANCE, to), size, whole);
            __builtin_prefetch(whole ? snq_at_address(snq_load_native(soon, sizeof soon)) : soon);
        }
        const char *a = element(&scan->of, base, from, size, whole);
        const char *b = element(&scan->of, base, from + 1, size, whole);
        const int answer = snq_ask(&comparator, a, b);
        const uint64_t repeated = is_repeat(a, b, size, whole);
        sum += answer;
        repeats += (size_t)repeated;
        /* A repeat widens the range to every answer. A branch on it would be mispredicted. */
        if (SNQ_ENDS_LOOP((unsigned)answer - least >= (range | repeated << 32))) {
            scan->last_answer = answer;
            break;
        }
    }
    scan->sum = sum;
    scan->repeats = repeats;
    return from;
}

static size_t follow(struct scan *scan, size_t from, size_t to)
{
    const size_t size = scan->of.call->size;
    if (scan->of.words)
        return follow_as(scan, from, to, size, false, true);
    if (scan->prefetch)
        return size == 8 ? follow_as(scan, from, to, 8, true, true)
                         : follow_as(scan, from, to, size, true, true);
    return size == 4   ? follow_as(scan, from, to, 4, true, false)
           : size == 8 ? follow_as(scan, from, to, 8, true, false)
                       : follow_as(scan, from, to, size, true, false);
}

/* The first pair that is no repeat sets the sign. Only a group may go on with the sign 0. */
static size_t follow_or_start(struct scan *scan, size_t from, size_t to)
{
    size_t stop = follow(scan, from, to);
    if (stop < to && scan->sign == 0) {
        scan->sign = snq_sign_of(scan->last_answer);
        if (scan->sign != SNQ_ZERO || scan->of.words)
            stop = follow(scan, stop + 1, to);
    }
    return stop;
}

static bool far_pairs_agree(const struct scan *scan)
{
    if (scan->sum > INT_MAX || scan->sum < -INT_MAX)
        return false;
    const struct snq_distant_pairs pairs = snq_distant_pairs_of(scan->of.n);
    const size_t size = scan->of.call->size;
    const char *const base = scan->of.call->base;
    const bool whole = !scan->of.words;
    for (size_t i = 0; i < pairs.count; i++) {
        const char *a = element(&scan->of, base, snq_distant_first(pairs, i), size, whole);
        const char *b = element(&scan->of, base, snq_distant_second(pairs, i), size, whole);
        if (snq_sign_of(snq_ask(&scan->of.call->comparator, a, b)) != scan->sign &&
            !is_repeat(a, b, size, whole))
            return false;
    }
    return true;
}

unsigned snq_trend_of_group(const struct snq_subset *group)
{
    struct scan scan = {.of = *group};
    const bool holds =
        follow_or_start(&scan, 0, group->n - 1) == group->n - 1 && far_pairs_agree(&scan);
    return holds ? scan.sign : SNQ_NEGATIVE | SNQ_ZERO | SNQ_POSITIVE;
}

SNQ_INLINE bool is_monotonic_as(const struct snq_call *call, enum snq_number number, unsigned size)
{
    struct snq_field field = {.bytes = (uint8_t)size, .number = (uint8_t)number};
    struct snq_reader reader = snq_reader_for(field);
    const char *last = call->base + (call->n - 1) * size;
    field.descending = snq_ordinal(&reader, last) < snq_ordinal(&reader, call->base);
    reader = snq_reader_for(field);
    uint64_t previous = 0;
    for (const char *at = call->base; at <= last; at += size) {
        const uint64_t ordinal = number == SNQ_FLOAT ? snq_ordinal_as(&reader, at, SNQ_NATIVE, size)
                                                     : snq_integer_ordinal(&reader, at, size);
        if (ordinal < previous)
            return false;
        previous = ordinal;
    }
    return number != SNQ_FLOAT || previous != reader.nan_ordinal;
}

SNQ_INLINE bool is_monotonic(const struct snq_call *call, unsigned size)
{
    return is_monotonic_as(call, SNQ_SIGNED, size) || is_monotonic_as(call, SNQ_UNSIGNED, size) ||
           (size >= sizeof(float) && is_monotonic_as(call, SNQ_FLOAT, size));
}

/* Answers about repeats may be ignored only if all copies of a number lie together. */
static bool repeats_lie_together(const struct snq_call *call)
{
    const unsigned size = (unsigned)call->size;
    return size == 4   ? is_monotonic(call, 4)
           : size == 8 ? is_monotonic(call, 8)
                       : is_monotonic(call, size);
}

struct snq_stretch snq_find_stretch(struct snq_inquiry *inquiry, bool whole_only,
                                    size_t *disorder_at)
{
    struct snq_call part = *inquiry->call;
    SNQ_ASSERT(part.n >= 16);
    struct scan scan = {.of.call = &part,
                        .prefetch = part.n >= PREFETCH_MIN && snq_holds_pointers(&part)};
    const size_t last = part.n - 1,
                 tail = whole_only ? last - snq_min(part.n / 16, TAIL_PAIRS) : last;
    if (whole_only && (*disorder_at = follow_or_start(&scan, tail, last)) < last)
        part.n = 0;
    else if ((*disorder_at = follow_or_start(&scan, 0, tail)) < tail)
        part.n = *disorder_at + 1;
    const bool falls = scan.sign == SNQ_POSITIVE;
    inquiry->may_write |= falls || scan.last_answer > 0;
    if (scan.sign == SNQ_ZERO)
        return (struct snq_stretch){0};
    scan.sum -= part.n <= last ? scan.last_answer : 0;
    scan.of.n = part.n;
    const bool is_verified =
        (part.n > last || part.n >= SNQ_VERIFIED_PART_MIN) &&
        (scan.sign == 0 ||
         (far_pairs_agree(&scan) && (scan.repeats == 0 || repeats_lie_together(&part))));
    return (struct snq_stretch){is_verified || scan.repeats == 0 ? part.n : 0, falls, is_verified,
                                scan.repeats > 0, scan.sign == 0};
}
