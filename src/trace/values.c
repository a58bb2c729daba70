/* Arithmetic on a run's values, which adds a step wherever the element has a part in it. */
#include "trace/run.h"

struct snq_value snq_start_run(struct snq_run *run, const char *element)
{
    run->step_count = 1;
    run->meeting_count = run->store_count = run->global_stores = run->decision = run->obstacle = 0;
    run->has_mixed_order = run->has_mixed_equality = false;
    run->has_read_globals = run->has_jumped_on_order = false;
    run->hashes[SNQ_CONSTANT] = 0;
    run->code = (struct snq_code){0};
    run->steps[SNQ_CONSTANT] = (struct snq_step){.width = 8};
    const struct snq_step address = {.operation = SNQ_ELEMENT, .width = 8};
    return (struct snq_value){(uintptr_t)element, 8, snq_add_step(run, address), false, 0};
}

uint8_t snq_add_step(struct snq_run *run, struct snq_step step)
{
    /* Unoptimised code does much twice, and a value is known again only by its step. */
    for (uint8_t i = (uint8_t)(snq_max(step.left, step.right) + 1); i < run->step_count; i++)
        if (memcmp(&run->steps[i], &step, sizeof step) == 0)
            return i;
    if (run->step_count == SNQ_MAX_STEPS)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).step;
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t own = (uint64_t)step.operation << 16 | (uint64_t)step.width << 8 | step.detail;
    const uint64_t operands = (uint64_t)run->hashes[step.left] << 16 | run->hashes[step.right];
    run->hashes[run->step_count] =
        (uint16_t)(((step.constant * odd + own) * odd + operands) * odd >> 48);
    run->steps[run->step_count] = step;
    return run->step_count++;
}

/* Whether the low bytes of the result depend on the low bytes of the operands alone. */
static bool works_bytewise(enum snq_operation operation)
{
    return operation >= SNQ_ADD && operation <= SNQ_SHIFT_LEFT;
}

static unsigned operand_width(const struct snq_step *step)
{
    const bool converts =
        step->operation >= SNQ_EXTEND_SIGN && step->operation <= SNQ_INTEGER_FROM_FLOAT;
    return converts ? step->detail : step->width;
}

/* Whether a constant leaves no say to the other operand's bytes from `known` up. */
static bool masks_rest(const struct snq_step *step, struct snq_value mask, unsigned known)
{
    const uint64_t rest =
        snq_width_mask(step->width) & (known ? ~snq_width_mask(known) : UINT64_MAX);
    return !mask.step && mask.known >= step->width &&
           ((step->operation == SNQ_AND && !(mask.bits & rest)) ||
            (step->operation == SNQ_OR && !(~mask.bits & rest)));
}

struct snq_value snq_compute(struct snq_run *run, struct snq_step step, struct snq_value a,
                             struct snq_value b)
{
    uint8_t known = 8;
    const uint8_t least_known = a.known < b.known ? a.known : b.known;
    if (least_known < operand_width(&step) && !masks_rest(&step, b, a.known)) {
        if (least_known == 0 || !works_bytewise(step.operation))
            return SNQ_UNKNOWN;
        known = step.width = least_known;
    }
    struct snq_value result = {snq_evaluate(step.operation, &step, a.bits, b.bits), known,
                               SNQ_CONSTANT, a.from_pivot || b.from_pivot,
                               a.meeting && (!b.meeting || a.meeting < b.meeting) ? a.meeting
                                                                                  : b.meeting};
    if (a.step || b.step) {
        step.left = a.step;
        step.right = b.step;
        step.constant = !a.step ? a.bits : !b.step ? b.bits : 0;
        result.step = snq_add_step(run, step);
    }
    return result;
}

struct snq_value snq_low_bytes(struct snq_run *run, struct snq_value value, unsigned width)
{
    if (value.known < width)
        return value;
    value.known = 8;
    if (value.step && snq_result_width(&run->steps[value.step]) > width)
        return snq_apply(run, SNQ_OR, width, value, snq_constant(0));
    value.bits &= snq_width_mask(width);
    return value;
}
