#include "route/buckets.h"

#include "order/classify.h"
#include "verify/probation.h"

enum {
    /* Below this, the words and the keys stay in the cache anyway. */
    MIN_LENGTH = 1 << 17,
    /* Larger elements take so long to move that they should move only once. */
    MAX_SIZE = 64,
    /* Keys are fetched for about this many elements at a time. */
    PIECE = 4096,
    /* No bucket may have over this share of the array, nor over half as much of the sample. */
    LARGEST_SHARE = 4,
    /* Words, and room for the keys or the elements. */
    SCRATCH_EACH = 24,
};

/* What the scratch keeps while pieces and buckets use the rest. */
struct kept {
    uint32_t counts[SNQ_BUCKETS];
    struct snq_classifier classifier;
    uint64_t ordinals[2 * PIECE];
    /* Text in the last element may lack a terminator, so zeros follow. */
    char sample[SNQ_BUCKET_SAMPLE * MAX_SIZE + sizeof(uint64_t)];
    uint8_t bucket_of[];
};

bool snq_wants_buckets(const struct snq_call *call)
{
    return call->n >= MIN_LENGTH && call->size >= sizeof(uint32_t) && call->size <= MAX_SIZE;
}

static bool fetch_part(const struct snq_trace_request *whole, char *base, size_t n,
                       struct snq_plan *plan)
{
    struct snq_call part = *whole->elements.call;
    part.base = base;
    part.n = n;
    struct snq_trace_request request = {{&part, .n = n}, .record = whole->record};
    return snq_fetch_again(&request, plan) == SNQ_CERTAIN;
}

static bool choose_bounds(const struct snq_trace_request *whole, struct kept *kept)
{
    const struct snq_call *call = whole->elements.call;
    char *end = kept->sample;
    for (size_t i = 0; i < SNQ_BUCKET_SAMPLE; i++, end += call->size)
        memcpy(end, call->base + snq_sample_position(i, call->n / SNQ_BUCKET_SAMPLE) * call->size,
               call->size);
    memset(end, 0, sizeof(uint64_t));
    struct snq_plan plan;
    return fetch_part(whole, kept->sample, SNQ_BUCKET_SAMPLE, &plan) &&
           snq_choose_bounds(&kept->classifier, &plan.key, kept->ordinals) <=
               SNQ_BUCKET_SAMPLE / LARGEST_SHARE / 2;
}

static bool classify(const struct snq_trace_request *whole, struct kept *kept)
{
    const struct snq_call *call = whole->elements.call;
    memset(kept->counts, 0, sizeof kept->counts);
    for (size_t from = 0, n; from < call->n; from += n) {
        struct snq_plan plan;
        n = call->n - from < (size_t)2 * PIECE ? call->n - from : PIECE;
        if (!fetch_part(whole, call->base + from * call->size, n, &plan))
            return false;
        snq_classify(&kept->classifier, &plan.key, n, kept->ordinals, kept->bucket_of + from);
        for (size_t i = from; i < from + n; i++)
            kept->counts[kept->bucket_of[i]]++;
    }
    for (size_t bucket = 0; bucket < SNQ_BUCKETS; bucket++)
        if (kept->counts[bucket] > call->n / LARGEST_SHARE)
            return false;
    return true;
}

/* Probation must come now, while the merges could still take over. */
static bool is_confirmed(const struct snq_trace_request *whole, const uint8_t *bucket_of)
{
    const struct snq_call *call = whole->elements.call;
    const size_t pairs = snq_pairs_to_confirm(whole->record, call->n);
    for (size_t i = 0; i < pairs; i++) {
        const size_t at = i * ((call->n - 1) / pairs), falls = bucket_of[at] > bucket_of[at + 1];
        if (bucket_of[at] != bucket_of[at + 1] &&
            !snq_confirms(call, whole->record, call->base + (at + falls) * call->size,
                          call->base + (at + !falls) * call->size))
            return false;
    }
    return true;
}

bool snq_fill_buckets(const struct snq_trace_request *whole)
{
    const struct snq_call *call = whole->elements.call;
    const size_t n = call->n, to_distribute = snq_distribution_scratch(n, call->size);
    struct kept *kept = snq_lay_out_kept(call, whole->summary.hops > 0, sizeof *kept + n,
                                         snq_max(to_distribute, n / LARGEST_SHARE * SCRATCH_EACH));
    if (!kept || !choose_bounds(whole, kept) || !classify(whole, kept) ||
        !is_confirmed(whole, kept->bucket_of)) {
        call->scratch->kept = 0;
        return false;
    }
    size_t in_order = 1; /* such an array may be read-only */
    while (in_order < n && kept->bucket_of[in_order - 1] <= kept->bucket_of[in_order])
        in_order++;
    if (in_order < n)
        snq_distribute(call->base, n, call->size, kept->bucket_of, kept->counts,
                       call->scratch->bytes + call->scratch->kept);
    return true;
}
