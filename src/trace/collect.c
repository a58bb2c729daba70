#include "trace/collect.h"

#include "trace/evaluate.h"

/* A sort that may not use the heap has little stack too, but has yet to use its scratch. */
#define MAKE_ROOM(lanes, call)                                                                     \
    (void)(snq_may_use_heap((call)->n, (call)->size)                                               \
               ? ((lanes).width = SNQ_LANES,                                                       \
                  (lanes).results = __builtin_alloca(sizeof(uint64_t[SNQ_PLACES][SNQ_LANES])))     \
               : ((lanes).width = SNQ_LANES / 2,                                                   \
                  (lanes).results = snq_part_for_lanes((call)->scratch)))

_Static_assert(sizeof(uint64_t[SNQ_PLACES][SNQ_LANES / 2]) <= SNQ_STACK_SCRATCH,
               "half the lanes fit there");

bool snq_passes_preamble(struct snq_fetcher *fetcher)
{
    enum { FEW = 3 };
    const struct snq_fetch *fetch = fetcher->fetch;
    const struct snq_subset *elements = &fetch->request->elements;
    const struct snq_call *call = elements->call;
    struct snq_lanes lanes;
    MAKE_ROOM(lanes, elements->call);
    uint32_t indices[SNQ_LANES] = {0};
    for (size_t i = 0; i < fetch->example_count; i++)
        indices[i] = (uint32_t)((size_t)(fetch->examples[i] - call->base) / call->size);
    if (fetch->examples &&
        snq_replay_preamble(&fetcher->replay, &lanes, indices, fetch->example_count))
        return true;
    for (size_t most = FEW;; most = lanes.width) {
        const size_t count = snq_min(elements->n, most);
        for (size_t i = 0; i < count; i++)
            indices[i] =
                (uint32_t)snq_index_at(elements, snq_sample_position(i, elements->n / count));
        if (snq_replay_preamble(&fetcher->replay, &lanes, indices, count))
            return true;
        if (most == lanes.width || count == elements->n)
            return false;
    }
}

static void deliver(const struct snq_lanes *lanes, uint64_t *to, unsigned place, uint64_t constant)
{
    const size_t count = to ? lanes->count : 0;
    const uint64_t *results = snq_results_at(lanes, place);
    for (size_t i = 0; i < count; i++)
        to[lanes->indices[i]] = place ? results[i] : constant;
}

static SNQ_NOINLINE void measure(struct snq_fetcher *fetcher, const uint64_t *values, size_t count)
{
    const struct snq_key key =
        snq_key_of(values, sizeof *values, snq_fetched_field(&fetcher->replay.proof->finding));
    snq_extend(&fetcher->extent, &key, &(struct snq_subset){.n = count});
}

/* What the elements in [from, to) point to, and the elements that come a step later. */
static void prefetch(const struct snq_subset *elements, size_t from, size_t to, bool are_pointers)
{
    const struct snq_call *call = elements->call;
    const size_t n = elements->n, step = SNQ_PREFETCH_DISTANCE;
    if (elements->words || call->size > sizeof(void *))
        for (size_t i = from + step; i < snq_min(to + step, n); i++)
            snq_prefetch_target((uintptr_t)call->base + snq_index_at(elements, i) * call->size);
    for (size_t i = from; i < snq_min(to, n) && are_pointers; i++)
        snq_prefetch_target(
            snq_load_native(call->base + snq_index_at(elements, i) * call->size, sizeof(void *)));
}

/* It stops early once no plan can come of it. */
static SNQ_NOINLINE bool fetch_all(struct snq_fetcher *fetcher)
{
    const struct snq_proof *proof = fetcher->replay.proof;
    const struct snq_subset *elements = &fetcher->fetch->request->elements;
    struct snq_lanes lanes;
    MAKE_ROOM(lanes, elements->call);
    uint32_t indices[SNQ_LANES] = {0};
    const bool are_pointers = proof->finding.summary.hops > 0 && snq_holds_pointers(elements->call);
    for (size_t from = 0; from < elements->n; from += lanes.width) {
        size_t left = snq_min(elements->n - from, lanes.width);
        for (size_t i = 0; i < left; i++)
            indices[i] = (uint32_t)snq_index_at(elements, from + i);
        prefetch(elements, from ? from + SNQ_PREFETCH_DISTANCE : 0,
                 from + SNQ_PREFETCH_DISTANCE + lanes.width, are_pointers);
        fetcher->fetch->fetches_left -= snq_min(left, fetcher->fetch->fetches_left);
        for (const struct snq_recipe *recipe = proof->recipes;
             left > 0 && recipe < proof->recipes + proof->class_count; recipe++) {
            snq_replay(&fetcher->replay, recipe, &lanes, indices, left);
            deliver(&lanes, fetcher->values, recipe->key_at,
                    fetcher->keyless[recipe->yield <= SNQ_AFTER ? recipe->yield : SNQ_KEY]);
            deliver(&lanes, fetcher->lengths, recipe->length_at, 0);
            if (fetcher->measures && recipe->key_at)
                measure(fetcher, snq_results_at(&lanes, recipe->key_at), lanes.count);
            fetcher->counts[recipe->yield] += lanes.count;
            left -= lanes.count;
        }
        if (left > 0) {
            fetcher->fetch->misfit = elements->call->base + indices[0] * elements->call->size;
            return false;
        }
        if (fetcher->counts[SNQ_CONTRADICTS] > elements->n / SNQ_ELEMENTS_PER_MISFIT)
            break;
    }
    return true;
}

SNQ_INLINE void fetch_directly_as(const struct snq_fetcher *fetcher, unsigned hop_bytes,
                                  unsigned bytes)
{
    const struct snq_access access = fetcher->replay.proof->finding.access;
    const struct snq_call call = *fetcher->replay.call;
    const uint64_t table = fetcher->table;
    uint64_t *values = fetcher->values;
    for (size_t i = 0; i < call.n; i++) {
        const char *soon = call.base + snq_min(i + SNQ_PREFETCH_DISTANCE, call.n - 1) * call.size;
        if (bytes)
            __builtin_prefetch(snq_place_of_key(&access, table, soon, hop_bytes));
        const char *at = snq_place_of_key(&access, table, call.base + i * call.size, hop_bytes);
        values[i] = bytes ? snq_load_host((uintptr_t)at, bytes) : (uintptr_t)at;
    }
}

/* For a whole array. Without guards, an access does what a replay would, and can look ahead. */
static SNQ_NOINLINE void fetch_directly(struct snq_fetcher *fetcher)
{
    const struct snq_finding *finding = &fetcher->replay.proof->finding;
    const unsigned hop_bytes = finding->access.hop_bytes,
                   bytes = finding->access.points_to_text ? sizeof(char *) : finding->summary.bytes;
    if (hop_bytes == 8)
        fetch_directly_as(fetcher, 8, bytes);
    else
        fetch_directly_as(fetcher, hop_bytes, bytes);
    if (fetcher->measures)
        measure(fetcher, fetcher->values, fetcher->replay.call->n);
}

bool snq_collect(struct snq_fetcher *fetcher)
{
    if (!fetcher->replay.proof->finding.is_direct || !fetcher->values ||
        fetcher->fetch->request->elements.words)
        return fetch_all(fetcher);
    fetch_directly(fetcher);
    return true;
}
