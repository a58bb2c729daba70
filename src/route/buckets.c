#include "route/buckets.h"

#include "order/classify.h"
#include "verify/probation.h"

enum {
    /* Distinct keys gain from about here on, and keys that tie a little sooner. */
    MIN_LENGTH = 1 << 19,
    /* Keys are fetched for about this many elements at a time. */
    PIECE = 4096,
    /* No bucket that needs sorting may have over this share of the array, nor over half as much of
       the sample. */
    LARGEST_SHARE = 4,
    /* Words, and room for the keys or the elements. */
    SCRATCH_EACH = 24,
};

/* What the scratch keeps while pieces and buckets use the rest. */
struct kept {
    struct snq_buckets buckets;
    struct snq_classifier classifier;
    uint64_t ordinals[2 * PIECE];
    /* Text in the last element may lack a terminator, so zeros follow. */
    char sample[(size_t)SNQ_BUCKET_SAMPLE * SNQ_MAX_MOVED_SIZE + sizeof(uint64_t)];
    uint8_t bucket_of[];
};

/* A larger element's key may depend on its place, and it is slow to move more than once. */
bool snq_wants_buckets(const struct snq_call *call)
{
    return call->n >= MIN_LENGTH && call->size >= sizeof(uint32_t) &&
           call->size <= SNQ_MAX_MOVED_SIZE;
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

static void count(struct snq_buckets *buckets, const uint8_t *bucket_of, size_t n)
{
    for (size_t i = 0; i < n; i++)
        buckets->counts[bucket_of[i]]++;
}

static bool none_exceeds(const struct snq_buckets *buckets, size_t limit)
{
    for (size_t i = 0; i < SNQ_BUCKETS; i++)
        if (buckets->counts[i] > limit && !buckets->is_sorted[i])
            return false;
    return true;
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
    if (!fetch_part(whole, kept->sample, SNQ_BUCKET_SAMPLE, &plan) ||
        !snq_choose_bounds(&kept->classifier, &plan.key, kept->ordinals))
        return false;
    const bool ordinals_decide =
        plan.ties == SNQ_TIES_KEEP_ORDER && !plan.key.text.order && !plan.if_tied;
    for (size_t i = 0; i < SNQ_BUCKETS; i++) {
        kept->buckets.counts[i] = 0;
        kept->buckets.is_sorted[i] = ordinals_decide && snq_is_uniform(&kept->classifier, i);
    }
    snq_classify(&kept->classifier, &plan.key, SNQ_BUCKET_SAMPLE, kept->ordinals, kept->bucket_of);
    count(&kept->buckets, kept->bucket_of, SNQ_BUCKET_SAMPLE);
    return none_exceeds(&kept->buckets, SNQ_BUCKET_SAMPLE / LARGEST_SHARE / 2);
}

static bool classify(const struct snq_trace_request *whole, struct kept *kept)
{
    const struct snq_call *call = whole->elements.call;
    memset(kept->buckets.counts, 0, sizeof kept->buckets.counts);
    for (size_t from = 0, n; from < call->n; from += n) {
        struct snq_plan plan;
        n = call->n - from < (size_t)2 * PIECE ? call->n - from : PIECE;
        if (!fetch_part(whole, call->base + from * call->size, n, &plan))
            return false;
        snq_classify(&kept->classifier, &plan.key, n, kept->ordinals, kept->bucket_of + from);
        count(&kept->buckets, kept->bucket_of + from, n);
    }
    return none_exceeds(&kept->buckets, call->n / LARGEST_SHARE);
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
        snq_distribute(call->base, n, call->size, kept->bucket_of, kept->buckets.counts,
                       call->scratch->bytes + call->scratch->kept);
    return true;
}
