/* Lays out an attempt's scratch as [ words | spare ], and moves the records once it is proven. */
#include "base/permute.h"
#include "key/proof.h"

enum {
    WORD = sizeof(uint64_t),
    /* Fewer records than this are likely to be in the cache. */
    PREFETCH_MIN = 8192,
};

static bool is_identity(const uint64_t *words, size_t n, uint64_t index_mask)
{
    size_t i = 0;
    while (i < n && (words[i] & index_mask) == i)
        i++;
    return i == n;
}

static enum snq_verdict try_in_scratch(struct snq_attempt *attempt, const struct snq_column *key)
{
    const struct snq_call *call = attempt->call;
    struct snq_scratch *scratch = call->scratch;
    const size_t n = call->n;
    uint64_t *words = (uint64_t *)scratch->bytes;
    char *spare = (char *)(words + n);
    size_t spare_size = scratch->size - n * WORD;
    if (scratch->bytes != scratch->stack && spare_size < SNQ_STACK_SCRATCH) {
        spare = scratch->stack;
        spare_size = SNQ_STACK_SCRATCH;
    }
    const struct snq_proof proof = {
        .attempt = attempt,
        .comparator = call->comparator,
        .base = call->base,
        .size = call->size,
        .index_mask = snq_index_mask(n),
        .spare = (uint64_t *)spare,
        .spare_count = spare_size / WORD,
        .words_end = words + n,
        .prefetch = n >= PREFETCH_MIN,
        .prefetch_targets = n >= PREFETCH_MIN && snq_holds_pointers(call),
    };
    memset(attempt->ties, 0, sizeof attempt->ties);
    const enum snq_verdict verdict = snq_sort_by_key(&proof, key, words, n, 0);
    if (verdict == SNQ_AGREED && (attempt->may_write || !is_identity(words, n, proof.index_mask)))
        snq_permute(call->base, n, call->size, (struct snq_permutation){words, proof.index_mask},
                    spare, spare_size);
    return verdict;
}

/* Room for the words and that much spare. */
static bool reserve(const struct snq_call *call, size_t spare_size)
{
    const size_t size = snq_bytes_for(call->n, WORD, spare_size);
    return call->n <= SNQ_MAX_GROUPED &&
           ((call->n >= SNQ_FINDING_WORDS &&
             snq_scratch_reserve(call->scratch, snq_bytes_for(SNQ_FINDING_WORDS, WORD, size))) ||
            snq_scratch_reserve(call->scratch, size));
}

static enum snq_verdict try_records(struct snq_attempt *attempt, struct snq_field field)
{
    const struct snq_call *call = attempt->call;
    const size_t n = call->n, size = call->size;
    const size_t best_spare = snq_max(snq_permute_scratch(n, size), n * WORD);
    if (!reserve(call, best_spare) && !reserve(call, size > WORD ? size : 0))
        return SNQ_NO_ROOM;
    const struct snq_column key = snq_column_of(call->base, size, field);
    return try_in_scratch(attempt, &key);
}

size_t snq_count_nans(const struct snq_call *call, struct snq_field field, size_t enough)
{
    const struct snq_reader reader = snq_reader_for(field);
    const char *at = call->base, *const end = at + call->n * call->size;
    size_t nans = 0;
    for (; field.number == SNQ_FLOAT && at < end && nans < enough; at += call->size)
        nans += snq_key(&reader, at) == reader.nan_key;
    return nans;
}

enum snq_verdict snq_try_field(struct snq_attempt *attempt, struct snq_field field)
{
    SNQ_ASSERT(field.bytes > 0 && snq_fits(field, attempt->call->size));
    attempt->why->first = NULL;
    attempt->why->confirmed = 0;
    if (field.bytes == attempt->call->size && field.encoding == SNQ_NATIVE) {
        const enum snq_verdict verdict = snq_try_numbers(attempt, field);
        if (verdict != SNQ_NEEDS_POSITIONS)
            return verdict;
        attempt->why->first = NULL;
    }
    return try_records(attempt, field);
}

bool snq_reserve_for_fetching(struct snq_key_request *request)
{
    const struct snq_call *call = request->elements.call;
    const size_t n = call->n;
    const size_t spare =
        snq_max(snq_permute_scratch(n, call->size), snq_bytes_for(n, 2 * (size_t)WORD, 0));
    struct snq_scratch *scratch = call->scratch;
    scratch->heap_limit = snq_max(scratch->heap_limit, snq_general_heap_limit(n, call->size));
    if (!reserve(call, spare))
        return false;
    request->numbers = (uint64_t *)scratch->bytes;
    request->spare = request->numbers + n;
    request->spare_count = 2 * n;
    return true;
}

enum snq_verdict snq_try_fetched(struct snq_attempt *attempt, const struct snq_column *key)
{
    attempt->why->first = NULL;
    return try_in_scratch(attempt, key);
}
