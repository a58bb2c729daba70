#include "trace/replay.h"

#include "trace/library.h"

bool snq_code_is_unchanged(const struct snq_proof *proof, unsigned number)
{
    const struct snq_segment *segment = &proof->segments[number];
    if (segment->code.size) {
        const struct snq_code now = snq_code_around(segment->code.start);
        if (now.start != segment->code.start || now.size != segment->code.size)
            return false;
    }
    return snq_words_are_unchanged(proof, segment->first_word, segment->word_count);
}

/* Bit i of `passed` is for lane i. */
static SNQ_NOINLINE void drop_others(struct snq_lanes *lanes, uint32_t passed)
{
    for (uint32_t rest = ~passed & (uint32_t)((UINT64_C(1) << lanes->count) - 1); rest;
         rest &= rest - 1)
        *lanes->dropped++ = lanes->indices[__builtin_ctz(rest)];
    size_t kept = 0;
    for (; passed; passed &= passed - 1, kept++) {
        const size_t lane = (size_t)__builtin_ctz(passed);
        lanes->indices[kept] = lanes->indices[lane];
        for (size_t place = 1; place < lanes->places_used; place++)
            snq_results_at(lanes, place)[kept] = snq_results_at(lanes, place)[lane];
    }
    lanes->count = kept;
}

SNQ_INLINE void keep_only(struct snq_lanes *lanes, uint32_t passed)
{
    if (passed != (UINT64_C(1) << lanes->count) - 1)
        drop_others(lanes, passed);
}

SNQ_INLINE void guard_as(struct snq_lanes *lanes, const struct snq_step *step,
                         enum snq_number number)
{
    const uint64_t *left = snq_results_at(lanes, step->left),
                   *right = snq_results_at(lanes, step->right);
    const unsigned width = step->width, relations = step->detail;
    uint32_t passed = 0;
    for (size_t i = lanes->count; i-- > 0;)
        passed += passed + ((snq_relation_of(left[i], right[i], number, width) & relations) != 0);
    keep_only(lanes, passed | step->spares_witness);
}

/* Most guards test for equality, and all elements pass. This finds that out with vectors. */
static bool all_pass_equality(const struct snq_lanes *lanes, const struct snq_step *step)
{
    const uint64_t *left = snq_results_at(lanes, step->left),
                   *right = snq_results_at(lanes, step->right);
    const uint64_t mask = snq_width_mask(step->width);
    uint64_t any = 0, all = UINT64_MAX;
    for (size_t i = 0, count = lanes->count; i < count; i++) {
        const uint64_t difference = (left[i] ^ right[i]) & mask;
        any |= difference;
        all &= difference | -difference;
    }
    return step->detail == SNQ_EQUAL ? !any : all >> 63;
}

static void guard(struct snq_lanes *lanes, const struct snq_step *step)
{
    if (step->number == SNQ_FLOAT)
        guard_as(lanes, step, SNQ_FLOAT);
    else if (snq_tells_order(step->detail) || !all_pass_equality(lanes, step))
        guard_as(lanes, step, step->number == SNQ_SIGNED ? SNQ_SIGNED : SNQ_UNSIGNED);
}

/* Drops the elements that would read what the comparator has stored; their own trace refuses it. */
static SNQ_NOINLINE void avoid_stores(struct snq_lanes *lanes, const struct snq_step *step,
                                      const struct snq_replay *replay)
{
    enum { REACH = sizeof(uint64_t) - 1 }; /* of a store or a load beyond its first byte */
    uint32_t passed = 0;
    for (size_t i = lanes->count; i-- > 0;) {
        const uint64_t address = snq_results_at(lanes, step->left)[i] + step->constant;
        bool is_clear = true;
        for (size_t j = 0; j < replay->written_count; j++)
            is_clear &=
                address + step->width - 1 - replay->written[j] >= (uint64_t)step->width + REACH;
        passed += passed + is_clear;
    }
    keep_only(lanes, passed);
}

/* Returns false for lack of room. */
static bool note_store(struct snq_replay *replay, uint64_t address)
{
    for (size_t i = 0; i < replay->written_count; i++)
        if (replay->written[i] == address)
            return true;
    if (replay->written_count == SNQ_MAX_WRITTEN)
        return false;
    replay->written[replay->written_count++] = address;
    return true;
}

SNQ_NOINLINE uint64_t snq_result_of(const struct snq_replay *replay, const struct snq_step *step,
                                    uint64_t left, uint64_t right, uint64_t length)
{
    switch (step->operation) {
    case SNQ_CONTEXT:
        return (uintptr_t)replay->call->comparator.arg;
    case SNQ_THREAD:
        return (uintptr_t)__builtin_thread_pointer();
    case SNQ_LITERAL:
        return step->constant;
    case SNQ_LOAD:
        return snq_load_host((step->left ? left : 0) + step->constant, step->width);
    case SNQ_CALL:
        return snq_call_function(step->detail, left, right, length);
    default:
        return snq_evaluate(step->operation, step, left, right);
    }
}

bool snq_replay_facts(struct snq_replay *replay, uint64_t *yielded)
{
    const struct snq_recipe *recipe = &replay->proof->preamble;
    const struct snq_step *step = snq_steps_of(replay->proof, recipe);
    uint64_t results[SNQ_PLACES] = {0};
    replay->written_count = 0;
    for (const struct snq_step *end = step + recipe->step_count; step < end; step++) {
        results[SNQ_CONSTANT] = step->constant;
        const uint64_t left = results[step->left], right = results[step->right];
        if (step->operation == SNQ_GUARD) {
            if (!(snq_relation_of(left, right, step->number, step->width) & step->detail))
                return false;
        } else if (step->operation == SNQ_ENTER) {
            if (!snq_code_is_unchanged(replay->proof, step->detail))
                return false;
        } else if (step->operation == SNQ_STORE) {
            if (!note_store(replay, (step->left ? left : 0) + step->constant))
                return false;
        } else {
            results[step->result] =
                snq_result_of(replay, step, left, right, results[snq_length_operand(step)]);
        }
    }
    *yielded = recipe->key_at ? results[recipe->key_at] : 0;
    return true;
}

SNQ_INLINE void load_as(struct snq_lanes *lanes, const struct snq_step *step, unsigned width)
{
    const uint64_t *base = snq_results_at(lanes, step->left), offset = step->constant;
    uint64_t *result = snq_results_at(lanes, step->result);
    const size_t count = lanes->count;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        result[i] = snq_load_host(base[i] + offset, width);
}

static void load(struct snq_lanes *lanes, const struct snq_step *step)
{
    if (step->width == 8)
        load_as(lanes, step, 8);
    else if (step->width == 4)
        load_as(lanes, step, 4);
    else
        load_as(lanes, step, step->width);
}

SNQ_INLINE void compute_as(struct snq_lanes *lanes, const struct snq_step *shared,
                           enum snq_operation operation)
{
    const struct snq_step step = *shared;
    const uint64_t *left = snq_results_at(lanes, step.left),
                   *right = snq_results_at(lanes, step.right);
    uint64_t *result = snq_results_at(lanes, step.result);
    const size_t count = lanes->count;
    if (step.right || !step.left)
        for (size_t i = 0; i < count; i++)
            result[i] = snq_evaluate(operation, &step, left[i], right[i]);
    else
        for (size_t i = 0; i < count; i++)
            result[i] = snq_evaluate(operation, &step, left[i], step.constant);
}

SNQ_INLINE void spread(struct snq_lanes *lanes, unsigned place, uint64_t value)
{
    uint64_t *result = snq_results_at(lanes, place);
    for (size_t i = 0, count = lanes->count; i < count; i++)
        result[i] = value;
}

SNQ_INLINE void find_slots(const struct snq_lanes *lanes, const struct snq_call *call,
                           uint64_t *slots)
{
    const uintptr_t base = (uintptr_t)call->base;
    for (size_t i = 0, count = lanes->count, size = call->size; i < count; i++)
        slots[i] = base + lanes->indices[i] * size;
}

static void take_step(struct snq_replay *replay, struct snq_lanes *lanes,
                      const struct snq_step *step)
{
    if (step->operation == SNQ_GUARD ? !step->right : step->operation >= SNQ_ADD && !step->left)
        spread(lanes, SNQ_CONSTANT, step->constant);
    switch (step->operation) {
    case SNQ_ELEMENT:
        find_slots(lanes, replay->call, snq_results_at(lanes, step->result));
        break;
    case SNQ_LOAD:
        if (step->detail && replay->written_count > 0)
            avoid_stores(lanes, step, replay);
        if (step->detail)
            load(lanes, step);
        else
            spread(lanes, step->result,
                   snq_result_of(replay, step,
                                 step->left ? snq_results_at(lanes, step->left)[0] : 0, 0, 0));
        break;
    case SNQ_STORE:
        if (!note_store(replay,
                        (step->left ? snq_results_at(lanes, step->left)[0] : 0) + step->constant))
            keep_only(lanes, 0);
        return;
    case SNQ_GUARD:
        guard(lanes, step);
        return;
    case SNQ_ENTER:
        if (!snq_code_is_unchanged(replay->proof, step->detail))
            keep_only(lanes, 0);
        return;
    case SNQ_CALL:
        for (size_t i = 0; i < lanes->count; i++)
            snq_results_at(lanes, step->result)[i] = snq_call_function(
                step->detail, snq_results_at(lanes, step->left)[i],
                snq_results_at(lanes, step->right)[i], snq_results_at(lanes, step->length)[i]);
        break;
    case SNQ_OF_WITNESS:
        if (step->left)
            replay->witnessed[step->detail] = snq_results_at(lanes, step->left)[0];
        spread(lanes, step->result, replay->witnessed[step->detail]);
        break;
#define COMPUTE(operation)                                                                         \
    case operation:                                                                                \
        compute_as(lanes, step, operation);                                                        \
        break;
        SNQ_EACH_ARITHMETIC(COMPUTE)
    default:
        spread(lanes, step->result, snq_result_of(replay, step, 0, 0, 0));
    }
    lanes->places_used = (unsigned)snq_max(lanes->places_used, step->result + 1U);
}

static void start(struct snq_lanes *lanes, uint32_t *indices, size_t count)
{
    SNQ_ASSERT(count <= lanes->width);
    memcpy(lanes->indices, indices, sizeof lanes->indices);
    lanes->count = count;
    lanes->places_used = 0;
    lanes->dropped = indices;
}

/* The first lane is the witness. A load behind a guard is made only while it has company. */
bool snq_replay_preamble(struct snq_replay *replay, struct snq_lanes *lanes, uint32_t *indices,
                         size_t count)
{
    const struct snq_recipe *recipe = &replay->proof->preamble;
    const struct snq_step *step = snq_steps_of(replay->proof, recipe);
    start(lanes, indices, count);
    replay->written_count = 0;
    bool is_chosen = false; /* the others have been picked for differing from it */
    for (const struct snq_step *end = step + recipe->step_count; step < end; step++) {
        const uint32_t witness = lanes->indices[0];
        take_step(replay, lanes, step);
        is_chosen |= step->spares_witness;
        if (lanes->count < 2 || (is_chosen && lanes->indices[0] != witness))
            return false;
    }
    return true;
}

void snq_replay(struct snq_replay *replay, const struct snq_recipe *recipe, struct snq_lanes *lanes,
                uint32_t *indices, size_t count)
{
    const struct snq_step *step = snq_steps_of(replay->proof, recipe);
    start(lanes, indices, count);
    for (const struct snq_step *end = step + recipe->step_count; step < end && lanes->count > 0;
         step++)
        take_step(replay, lanes, step);
}
