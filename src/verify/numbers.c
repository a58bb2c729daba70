/*
 * Bare numbers are sorted in place, which loses their input order. So two different neighbours must
 * be in order whichever of them came first. The array arrives sorted backwards and is checked, then
 * reversed and checked again. That also catches a value that gets the same answer beside anything.
 */
#include "base/move.h"
#include "verify/rules.h"

/* The latest call of the comparator. */
struct question {
    const char *earlier, *later;
    uint64_t asked[2]; /* what the two held before it */
    int answer;
};

/* Returns whether the answer suits the array's direction, and the comparator wrote nothing. */
SNQ_INLINE bool passes(const struct snq_comparator *comparator, struct question *question,
                       const char *earlier, const char *later, unsigned size, bool backwards)
{
    const uint64_t a = snq_load_native(earlier, size), b = snq_load_native(later, size);
    const int answer = snq_ask(comparator, earlier, later);
    /* Identical numbers may get any answer. They are asked about so that duplicates show. */
    const uint64_t misplaced = (a ^ b) & -(uint64_t)((answer > 0) != backwards);
    const uint64_t written =
        (a ^ snq_load_native(earlier, size)) | (b ^ snq_load_native(later, size));
    question->answer = answer;
    if (SNQ_UNLIKELY(misplaced | written)) {
        *question = (struct question){earlier, later, {a, b}, answer};
        return false;
    }
    return true;
}

SNQ_INLINE bool neighbours_pass(const struct snq_call *call, struct question *failed, unsigned size,
                                bool backwards, int64_t *sum)
{
    const struct snq_comparator comparator = call->comparator;
    const char *last = call->base + (call->n - 1) * size;
    struct question question;
    int64_t total = 0;
#pragma GCC unroll 2
    for (const char *at = call->base; at < last; at += size) {
        if (!passes(&comparator, &question, at, at + size, size, backwards)) {
            *failed = question;
            return false;
        }
        total += question.answer;
    }
    *sum = total;
    return true;
}

SNQ_INLINE bool distant_pairs_pass(const struct snq_call *call, struct question *question,
                                   unsigned size, int *of_ends)
{
    const struct snq_distant_pairs pairs = snq_distant_pairs_of(call->n);
    for (size_t i = pairs.count; i-- > 0;)
        if (!passes(&call->comparator, question, call->base + snq_distant_first(pairs, i) * size,
                    call->base + snq_distant_second(pairs, i) * size, size, true))
            return false;
    *of_ends = question->answer;
    return true;
}

/* The comparator has changed a number. One copy of it in the input gets that change too. */
static void keep_write(const struct snq_call *call, uint64_t before, const char *after)
{
    char *input = call->scratch->spare;
    while (snq_load_native(input, (unsigned)call->size) != before)
        input += call->size;
    memcpy(input, after, call->size);
}

size_t snq_count_nans(const struct snq_call *call, struct snq_field field, size_t enough)
{
    const struct snq_reader reader = snq_reader_for(field);
    const char *at = call->base, *const end = at + call->n * call->size;
    size_t nans = 0;
    for (; field.number == SNQ_FLOAT && at < end && nans < enough; at += call->size)
        nans += snq_ordinal(&reader, at) == reader.nan_ordinal;
    return nans;
}

static SNQ_NOINLINE enum snq_verdict refute(struct snq_inquiry *inquiry, struct snq_field field,
                                            const struct question *question, bool backwards)
{
    const struct snq_call *call = inquiry->call;
    const size_t size = call->size;
    const struct snq_reader reader = snq_reader_for(field);
    struct snq_refutation *why = inquiry->why;
    bool written = false;
    SNQ_ASSERT(call->base != NULL);
    if (question->earlier) {
        written = question->asked[0] != snq_load_native(question->earlier, (unsigned)size) ||
                  question->asked[1] != snq_load_native(question->later, (unsigned)size);
        keep_write(call, question->asked[0], question->earlier);
        keep_write(call, question->asked[1], question->later);
        why->first = memcpy(why->numbers[0], backwards ? question->earlier : question->later, size);
        why->second =
            memcpy(why->numbers[1], backwards ? question->later : question->earlier, size);
        why->tied = question->answer == 0;
        why->confirmed = (uint32_t)((size_t)(question->earlier - call->base) / size);
    }
    memcpy(call->base, call->scratch->spare, call->n * size);
    const size_t nans = snq_count_nans(call, field, call->n);
    if (nans > 0)
        return snq_verdict_on_nans(nans, call->n);
    /* Input order matters for numbers that are written to, and for -0.0 and +0.0, which tie. */
    if (written ||
        (why->first && snq_ordinal(&reader, why->first) == snq_ordinal(&reader, why->second)))
        return SNQ_NEEDS_POSITIONS;
    return SNQ_REFUTED;
}

SNQ_INLINE enum snq_verdict verify(struct snq_inquiry *inquiry, struct snq_field field,
                                   unsigned size)
{
    const struct snq_call *call = inquiry->call;
    struct question question = {0};
    int64_t sum;
    int of_ends;
    if (!distant_pairs_pass(call, &question, size, &of_ends) ||
        !neighbours_pass(call, &question, size, true, &sum))
        return refute(inquiry, field, &question, true);
    const uint64_t difference = snq_load_native(call->base, size) -
                                snq_load_native(call->base + (call->n - 1) * size, size);
    const uint64_t span =
        (field.descending ? -difference : difference) & UINT64_MAX >> (64 - 8 * size);
    if (snq_answers_wrap(sum, of_ends, span))
        return refute(inquiry, field, &(struct question){0}, true);
    snq_reverse(call->base, call->n, size);
    if (!neighbours_pass(call, &question, size, false, &sum))
        return refute(inquiry, field, &question, false);
    return SNQ_AGREED;
}

enum snq_verdict snq_verify_numbers(struct snq_inquiry *inquiry, struct snq_field field)
{
    const size_t size = inquiry->call->size;
    if (size == 4)
        return verify(inquiry, field, 4);
    return size == 8 ? verify(inquiry, field, 8) : verify(inquiry, field, (unsigned)size);
}
