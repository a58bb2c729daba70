#include "trace/finding.h"

static bool is_pivot_greater(const struct snq_meeting *key)
{
    if (key->function)
        return key->pivot_is_greater;
    if (key->is_difference)
        return snq_signed(key->pivot - key->element, key->width) > 0;
    return snq_relation_of(key->pivot, key->element, key->number, key->width) == SNQ_GREATER;
}

/* The rest of the answer is of no account. */
static void guard_sign(struct snq_run *run, struct snq_value answer)
{
    const struct snq_condition same_sign = {
        {answer, snq_constant(0), sizeof(int), 0},
        SNQ_SIGNED,
        (uint8_t)snq_relation_of(answer.bits, 0, SNQ_SIGNED, sizeof(int))};
    snq_decide(run, &same_sign);
}

struct snq_finding snq_examine(struct snq_run *run, const struct snq_comparator *comparator,
                               const char *pivot, const char *element)
{
    const struct snq_value arguments[] = {{(uintptr_t)pivot, 8, SNQ_CONSTANT, true, 0},
                                          snq_start_run(run, element),
                                          snq_constant((uintptr_t)comparator->arg)};
    const struct snq_value answer = snq_interpret(run, (uintptr_t)comparator->function, arguments);
    const uint8_t decisive = answer.meeting ? answer.meeting : run->decision;
    if (!run->obstacle)
        guard_sign(run, answer);
    struct snq_finding finding = {.answer = (int32_t)answer.bits, .step_count = run->step_count};
    if (decisive && !run->obstacle) {
        struct snq_meeting *key = &run->meetings[decisive - 1];
        /* A key decides only where all those others tie, even ones that the code meets later. */
        for (const struct snq_meeting *later = key; later < run->meetings + run->meeting_count;
             later++)
            if (later->tied)
                key->step_count = later->step_count;
        finding.key = key;
        finding.descending = (finding.answer > 0) != is_pivot_greater(key);
        finding.step_count = key->step_count;
    }
    return finding;
}

bool snq_has_guard(const struct snq_run *run, size_t step_count)
{
    for (size_t i = 1; i < step_count; i++)
        if (run->steps[i].operation == SNQ_GUARD)
            return true;
    return false;
}

/* The offset of a step's result from the element's address, or SIZE_MAX. */
static size_t offset_of(const struct snq_run *run, const struct snq_step *step)
{
    if (step->operation == SNQ_ELEMENT)
        return 0;
    const bool adds_constant =
        step->operation == SNQ_ADD && step->width == 8 && !(step->left && step->right);
    const size_t inner =
        adds_constant ? offset_of(run, &run->steps[step->left | step->right]) : SIZE_MAX;
    return inner == SIZE_MAX ? inner : inner + (size_t)step->constant;
}

struct snq_field snq_field_of(const struct snq_run *run, const struct snq_finding *finding,
                              size_t size)
{
    const struct snq_meeting *key = finding->key;
    const struct snq_step *step = &run->steps[key->step];
    struct snq_field field = {.bytes = key->width,
                              .number = key->number,
                              .descending = finding->descending,
                              .zeros_tie = true};
    if (key->number == SNQ_FLOAT && step->operation == SNQ_FLOAT_FROM_FLOAT &&
        step->detail < step->width) {
        field.bytes = step->detail; /* widening keeps the order */
        step = &run->steps[step->left];
    }
    const size_t base = step->operation == SNQ_LOAD && step->detail == 0 &&
                                step->width >= field.bytes && !key->function
                            ? offset_of(run, &run->steps[step->left])
                            : SIZE_MAX;
    field.offset = base + (size_t)step->constant;
    return base != SIZE_MAX && snq_fits(field, size) ? field : (struct snq_field){0};
}

struct snq_key snq_text_in_array(const struct snq_run *run, const struct snq_meeting *key,
                                 const struct snq_call *call)
{
    const struct snq_step *step = &run->steps[key->step];
    const bool indirect =
        step->operation == SNQ_LOAD && step->width == sizeof(char *) && step->detail == 0;
    const size_t base = offset_of(run, indirect ? &run->steps[step->left] : step);
    const struct snq_field place = {.offset = base + (indirect ? (size_t)step->constant : 0),
                                    .bytes = indirect ? sizeof(char *) : 1};
    if (!key->function || key->length_varies || base == SIZE_MAX || !snq_fits(place, call->size))
        return (struct snq_key){0};
    return (struct snq_key){call->base, call->size, place, .text.indirect = indirect};
}

unsigned snq_loads_before(const struct snq_run *run, size_t step)
{
    uint8_t loads[SNQ_MAX_STEPS] = {0};
    for (size_t i = 1; i <= step; i++)
        loads[i] = (uint8_t)(snq_max(loads[run->steps[i].left], loads[run->steps[i].right]) +
                             (run->steps[i].operation == SNQ_LOAD));
    return loads[step];
}
