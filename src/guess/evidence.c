#include "guess/guess.h"

static void add(struct snq_evidence *evidence, const struct snq_subset *elements, size_t position)
{
    const struct snq_call *call = elements->call;
    evidence->sorted[evidence->count++] =
        (uintptr_t)(elements->words ? snq_element_of(elements, elements->words[position])
                                    : call->base + position * call->size);
}

void snq_take_sample(struct snq_evidence *evidence, const struct snq_subset *elements,
                     size_t disorder_at)
{
    enum { AT_DISORDER = 3 };
    const size_t n = elements->n, spread = snq_min(n, SNQ_SAMPLE) - AT_DISORDER;
    const size_t stride = (n - AT_DISORDER) / spread,
                 block = snq_min(snq_max(disorder_at, 1) - 1, n - AT_DISORDER);
    evidence->call = elements->call;
    evidence->last.field.bytes = 0;
    evidence->n = n;
    evidence->count = evidence->refutation_count = 0;
    size_t i = 0;
    for (; i < spread && snq_sample_position(i, stride) < block; i++)
        add(evidence, elements, snq_sample_position(i, stride));
    for (size_t j = 0; j < AT_DISORDER; j++)
        add(evidence, elements, block + j);
    for (; i < spread; i++)
        add(evidence, elements, snq_sample_position(i, stride) + AT_DISORDER);
    uint64_t spare[SNQ_SAMPLE];
    snq_merge_addresses(elements->call, evidence->sorted, evidence->count, spare,
                        &(struct snq_merge_advice){0});
}
