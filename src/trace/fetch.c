#include "trace/fetch.h"

#include "trace/collect.h"
#include "trace/weigh.h"
#include "verify/conditions.h"

#include <errno.h>

/* An element with a rank gets the least or the greatest value, and so joins a group of ties. */
static void set_keyless_values(const struct snq_trace_summary *key, uint64_t *values)
{
    uint64_t least = 0, greatest = 2;
    values[SNQ_KEY] = 1;
    if (key->text_order) {
        values[SNQ_BEFORE] = SNQ_MISSING_FIRST;
        values[SNQ_AFTER] = SNQ_MISSING_LAST;
        return;
    }
    if (key->bytes) {
        const uint64_t sign = UINT64_C(1) << (8 * key->bytes - 1);
        const uint64_t infinity = key->bytes == 4 ? 0x7f800000 : UINT64_C(0x7ff) << 52;
        least = key->number == SNQ_FLOAT ? sign | infinity : key->number == SNQ_SIGNED ? sign : 0;
        greatest = key->number == SNQ_FLOAT ? infinity : least - 1;
    }
    values[SNQ_BEFORE] = key->descending ? greatest : least;
    values[SNQ_AFTER] = key->descending ? least : greatest;
}

static SNQ_NOINLINE bool find_room(struct snq_fetcher *fetcher, bool is_in_array)
{
    struct snq_trace_request *request = fetcher->fetch->request;
    const struct snq_call *call = request->elements.call;
    const struct snq_finding *finding = &fetcher->replay.proof->finding;
    const bool is_text = finding->summary.text_order, is_group = request->elements.words;
    const bool has_weights = snq_has_weights(request->summary.text_order);
    const size_t weights_size = has_weights ? sizeof *fetcher->weights : 0;
    if (is_in_array && (!is_text || is_group) && !has_weights)
        return true;
    /* A number goes into its own word, and may leave half of itself in the spare. */
    const size_t spare_each = is_in_array ? 0
                              : is_text   ? (1U + finding->has_lengths) * sizeof(uint64_t)
                                          : finding->summary.bytes / 8 * sizeof(uint32_t);
    if (!snq_may_use_heap(call->n, call->size) ||
        (!is_group && !snq_lay_out_trace(call, spare_each, weights_size)))
        return false;
    const struct snq_trace_parts parts = snq_parts_for_trace(call, is_group, weights_size);
    fetcher->values = is_in_array ? NULL : is_text ? parts.texts : parts.numbers;
    fetcher->lengths = finding->has_lengths ? parts.lengths : NULL;
    fetcher->weights = has_weights ? parts.weights : NULL;
    return (is_in_array || fetcher->values) && (!finding->has_lengths || fetcher->lengths) &&
           (!has_weights || fetcher->weights);
}

/* No comparison reads further than the longest text and one that starts elsewhere both go. */
static size_t second_longest(const struct snq_subset *elements, const uint64_t *texts,
                             const uint64_t *lengths)
{
    uint64_t longest = 0, second = 0, start_of_longest = 0;
    for (size_t i = 0; i < elements->n; i++) {
        const uint64_t length = lengths[snq_index_at(elements, i)],
                       start = texts[snq_index_at(elements, i)];
        second = snq_max(second, start == start_of_longest ? 0 : snq_min(length, longest));
        start_of_longest = length > longest ? start : start_of_longest;
        longest = snq_max(longest, length);
    }
    return second;
}

static SNQ_NOINLINE void make_plan(const struct snq_fetcher *fetcher, struct snq_plan *plan)
{
    struct snq_trace_request *request = fetcher->fetch->request;
    const struct snq_call *call = request->elements.call;
    const struct snq_finding *finding = &fetcher->replay.proof->finding;
    const uint64_t *values = fetcher->values;
    /* Member by member, since a copy of a struct that has just been put together stalls. */
    memset(plan, 0, sizeof *plan);
    plan->key.base = values ? (const char *)values : call->base;
    plan->key.stride = values ? sizeof *values : call->size;
    plan->key.field = values ? snq_fetched_field(finding) : snq_field_found(finding);
    plan->key.field.bytes = (uint8_t)snq_max(plan->key.field.bytes, 1);
    plan->ties = finding->ties;
    plan->calls_on_ties = finding->calls_on_ties;
    plan->is_from_loop = finding->is_from_loop;
    plan->first_group_is_ranked = fetcher->counts[SNQ_BEFORE] > 0;
    plan->last_group_is_ranked = fetcher->counts[SNQ_AFTER] > 0;
    if (plan->key.field.encoding == SNQ_EXTENDED) {
        request->rest = (struct snq_plan){.key = plan->key};
        request->rest.key.field.encoding = SNQ_EXTENDED_REST;
        request->rest.key.field.number = SNQ_SIGNED;
        plan->if_tied = &request->rest;
    }
    if (!finding->summary.text_order)
        return;
    plan->key.text = (struct snq_text){request->summary.text_order,
                                       values || finding->access.points_to_text,
                                       plan->first_group_is_ranked || plan->last_group_is_ranked,
                                       finding->text_limit,
                                       fetcher->lengths,
                                       fetcher->weights};
    if (fetcher->weights)
        plan->key.text.order = SNQ_WEIGHTED;
    /* A loop's key ends at a zero byte too, so there a tie says nothing about the lengths. */
    if (values && fetcher->lengths && !finding->is_from_loop) {
        const struct snq_field length = {
            .bytes = sizeof(uint64_t), SNQ_UNSIGNED, .descending = finding->summary.descending};
        plan->key.text.limit = second_longest(&request->elements, values, fetcher->lengths);
        request->rest =
            (struct snq_plan){.key = snq_key_of(fetcher->lengths, sizeof(uint64_t), length)};
        plan->if_tied = &request->rest;
    }
}

/* Returns the number of elements that break the conditions, or SIZE_MAX. */
static SNQ_NOINLINE size_t check_conditions(struct snq_fetcher *fetcher, struct snq_plan *plan)
{
    const struct snq_conditions *conditions = &fetcher->replay.proof->finding.conditions;
    const struct snq_trace_request *request = fetcher->fetch->request;
    const struct snq_subset *elements = &request->elements;
    struct snq_key *key = &plan->key;
    if (!fetcher->measures)
        snq_extend(&fetcher->extent, key, elements);
    const size_t misfits = snq_count_misfits(fetcher->extent, key->field, conditions);
    if (misfits == 0 || conditions->needs_sign || key->field.number != SNQ_SIGNED ||
        (fetcher->measures && !fetcher->values) ||
        (request->has_only_screened && request->prefers_buckets) || plan->first_group_is_ranked ||
        plan->last_group_is_ranked)
        return misfits;
    /* Keys that lie close together round the sign bit are in order as unsigned numbers. */
    key->field.number = SNQ_UNSIGNED;
    fetcher->extent = SNQ_NO_EXTENT;
    snq_extend(&fetcher->extent, key, elements);
    return snq_count_misfits(fetcher->extent, key->field, conditions);
}

static enum snq_certainty certainty_with(const struct snq_fetcher *fetcher, size_t misfits)
{
    /* Each subtree would fetch its keys anew, so then fewer are allowed. */
    const size_t weight =
        fetcher->values ? snq_bytes_for(misfits, snq_bytes_for(misfits, misfits, 0), 0) : misfits;
    return weight > fetcher->fetch->request->elements.n / SNQ_ELEMENTS_PER_MISFIT ? SNQ_NO_ORDER
                                                                                  : SNQ_FEW_MISFITS;
}

/* Buckets lose the elements' first positions, so no tie may be left to the comparator. */
static bool allows_buckets(const struct snq_proof *proof, const struct snq_trace_request *request)
{
    const struct snq_finding *finding = &proof->finding;
    const struct snq_trace_summary *key = &request->summary;
    const bool is_bare = snq_is_inside(finding) && key->bytes == request->elements.call->size;
    return (key->bytes || key->text_order) && finding->ties != SNQ_TIES_NEED_MORE && !is_bare &&
           !proof->has_ranks && !finding->has_lengths && !snq_has_weights(key->text_order);
}

static SNQ_NOINLINE enum snq_certainty weigh(const struct snq_fetcher *fetcher)
{
    struct snq_weights unused;
    return snq_weigh(fetcher->replay.proof, fetcher->replay.call,
                     fetcher->weights ? fetcher->weights : &unused);
}

static enum snq_certainty apply(struct snq_fetcher *fetcher, enum snq_certainty certainty)
{
    const struct snq_proof *proof = fetcher->replay.proof;
    const struct snq_finding *finding = &proof->finding;
    struct snq_trace_request *request = fetcher->fetch->request;
    const struct snq_trace_summary *key = &request->summary;
    const bool has_key = key->bytes || key->text_order;
    const bool is_in_array = finding->access.exists && !finding->access.hop_bytes;
    const bool has_conditions =
        !fetcher->fetch->conditions_hold && snq_has_conditions(&finding->conditions, key->number);
    request->has_only_screened =
        request->only_screens ||
        (request->prefers_buckets && certainty == SNQ_CERTAIN && allows_buckets(proof, request));
    if (!request->has_only_screened && (has_key || proof->has_ranks) &&
        !find_room(fetcher, is_in_array)) {
        request->summary.obstacle = SNQ_TRACE_NO_MEMORY;
        return SNQ_UNTRACED;
    }
    const enum snq_certainty of_weights =
        snq_has_weights(key->text_order) ? weigh(fetcher) : SNQ_CERTAIN;
    certainty = (enum snq_certainty)snq_min(certainty, of_weights);
    if (certainty < SNQ_LIKELY)
        return certainty;
    set_keyless_values(key, fetcher->keyless);
    fetcher->measures = has_conditions && !is_in_array;
    if (fetcher->values || fetcher->measures || finding->has_guards) {
        request->took_a_pass = true;
        if (!snq_collect(fetcher))
            return SNQ_UNTRACED;
    }
    /* As strtol sets it. Verification lets the comparator do that again. */
    if (errno != fetcher->errno_before) {
        certainty = SNQ_LIKELY;
        request->summary.obstacle = SNQ_TRACE_EFFECT;
    }
    if (fetcher->counts[SNQ_CONTRADICTS] > 0)
        return certainty_with(fetcher, fetcher->counts[SNQ_CONTRADICTS]);
    const bool has_ranked = fetcher->counts[SNQ_BEFORE] + fetcher->counts[SNQ_AFTER] > 0;
    if (fetcher->counts[SNQ_UNEXPLAINED] > 0 ||
        (!has_key && !has_ranked &&
         (finding->ties == SNQ_TIES_NEED_MORE || certainty < SNQ_CERTAIN)))
        return finding->fallback;
    struct snq_plan *plan = fetcher->fetch->plan;
    make_plan(fetcher, plan);
    if (request->has_only_screened && !is_in_array) /* no key is at hand */
        plan->key.base = NULL;
    if (!has_key && !fetcher->values) /* all tie */
        plan->key = snq_key_of("", 0, (struct snq_field){.bytes = 1});
    plan->key.origin = certainty == SNQ_CERTAIN ? SNQ_PROVED : SNQ_TRACED;
    const size_t misfits = has_conditions ? check_conditions(fetcher, plan) : 0;
    request->has_nans = fetcher->extent.nans > 0;
    request->took_a_pass |= has_conditions;
    request->shows_order = finding->has_all_answers && of_weights == SNQ_CERTAIN && !misfits &&
                           fetcher->counts[SNQ_BEFORE] <= 1 && fetcher->counts[SNQ_AFTER] <= 1 &&
                           snq_suits_float_modes(finding);
    return misfits > 0 ? certainty_with(fetcher, misfits) : certainty;
}

enum snq_certainty snq_fetch(struct snq_fetch *fetch, const struct snq_proof *proof)
{
    const struct snq_finding *finding = &proof->finding;
    struct snq_trace_request *request = fetch->request;
    const struct snq_call *call = request->elements.call;
    if (fetch->fetches_left == 0)
        return SNQ_UNTRACED;
    /* The comparator may read errno, so the replay must find it as it is. */
    struct snq_fetcher fetcher = {.fetch = fetch,
                                  .replay = {.proof = proof, .call = call},
                                  .errno_before = errno,
                                  .extent = SNQ_NO_EXTENT};
    request->summary = finding->summary;
    request->summary.text_order = (uint8_t)snq_order_in_locale(finding->summary.text_order);
    const enum snq_obstacle obstacle = !snq_suits_float_modes(finding) ? SNQ_TRACE_FLOAT_MODES
                                       : request->summary.text_order == SNQ_STRCOLL
                                           ? SNQ_TRACE_COLLATION
                                           : SNQ_TRACE_NOT_STOPPED;
    if (obstacle && !request->summary.obstacle)
        request->summary.obstacle = (uint8_t)obstacle;
    const bool has_floats = finding->conditions.needs_plain_modes;
    const uint32_t float_state = has_floats ? snq_hold_float_state() : 0;
    enum snq_certainty certainty = SNQ_UNTRACED;
    if (proof->needs_elements ? snq_passes_preamble(&fetcher)
                              : snq_replay_facts(&fetcher.replay, &fetcher.table))
        certainty = call->n * call->size > finding->conditions.max_bytes
                        ? SNQ_NO_ORDER
                        : apply(&fetcher, obstacle ? SNQ_LIKELY : finding->certainty);
    if (certainty == SNQ_FEW_MISFITS)
        request->summary.obstacle = SNQ_TRACE_MISFITS;
    if (has_floats)
        snq_restore_float_state(float_state);
    errno = fetcher.errno_before;
    return certainty;
}
