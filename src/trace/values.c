/*
 * Arithmetic on a run's values, which adds a step wherever an element or a fact has a part in it.
 * Compilers spell the two sides of a comparison differently, so each step gets one normal form.
 */
#include "trace/run.h"

void snq_start_run(struct snq_run *run, uint32_t script)
{
    run->script = script;
    run->turn = (struct snq_turn){0};
    run->forks = run->meeting_count = run->store_count = run->obstacle = 0;
    run->mixes[1] = (struct snq_mix){.kind = SNQ_OPAQUE, .width = 8};
    run->mix_count = 2;
    run->has_effect = run->has_refined = false;
    run->reads[0] = run->reads[1] = run->guarded_to[0] = run->guarded_to[1] = 0;
    memset(run->loaded, 0, sizeof run->loaded);
}

struct snq_value snq_root(struct snq_run *run, enum snq_operation operation, uint64_t bits,
                          enum snq_side side)
{
    const struct snq_step root = {.operation = (uint8_t)operation, .width = 8};
    return (struct snq_value){bits, 8, snq_add_step(run, root), (uint8_t)side, false};
}

/* Whether the low bytes of the result depend on the low bytes of the operands alone. */
static bool works_bytewise(enum snq_operation operation)
{
    return operation >= SNQ_ADD && operation <= SNQ_SHIFT_LEFT;
}

static bool commutes(enum snq_operation operation)
{
    return (operation >= SNQ_ADD && operation <= SNQ_XOR && operation != SNQ_SUBTRACT) ||
           operation == SNQ_MULTIPLY_HIGH;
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

/* Takes a constant that was last added off an address, and returns it. */
static uint64_t take_offset(const struct snq_run *run, struct snq_value *value)
{
    const struct snq_step *step = snq_step_at(run, value->step);
    if (step->operation != SNQ_ADD || step->width < 8 || step->right)
        return 0;
    value->step = step->left;
    value->bits -= step->constant;
    return step->constant;
}

/* The earliest step that has the same low bytes. One side may be widened where the other is not. */
static uint8_t source_of_low_bytes(const struct snq_run *run, uint8_t at, unsigned width)
{
    const struct snq_step *step = snq_step_at(run, at);
    const bool widens = step->operation == SNQ_EXTEND_SIGN && step->detail >= width;
    const bool narrows = step->operation == SNQ_OR && !step->right && !step->constant;
    return (widens || narrows) && step->left && step->width >= width
               ? source_of_low_bytes(run, step->left, width)
               : at;
}

static uint8_t step_for(struct snq_run *run, struct snq_step step, struct snq_value a,
                        struct snq_value b)
{
    if (step.operation <= SNQ_SWAP_BYTES) {
        a.step = source_of_low_bytes(run, a.step, step.width);
        b.step = source_of_low_bytes(run, b.step, step.width);
    }
    if (step.operation == SNQ_OR && !b.step && !b.bits &&
        snq_step_at(run, a.step)->width <= step.width)
        return a.step;
    const bool swaps = commutes(step.operation) && a.step < b.step;
    step.left = swaps ? b.step : a.step;
    step.right = swaps ? a.step : b.step;
    step.constant = (!a.step ? a.bits : !b.step ? b.bits : 0) & snq_width_mask(step.width);
    return snq_add_step(run, step);
}

/* A fact that is added to one of these chooses a column of the element, or ends a loop's text. */
static bool settles_offsets(const struct snq_run *run, unsigned pointer)
{
    return snq_step_at(run, pointer)->operation == SNQ_ELEMENT ||
           (snq_is_in_loop_trial(run) && pointer == run->hypothesis->loop.base);
}

/* Constants gather in one last step. */
static uint8_t step_for_address(struct snq_run *run, struct snq_value a, struct snq_value b)
{
    const struct snq_step sum = {.operation = SNQ_ADD, .width = 8};
    uint64_t offset = take_offset(run, &a) + take_offset(run, &b);
    if (b.side || !a.step) {
        const struct snq_value first = a;
        a = b;
        b = first;
    }
    if (!b.step || (!b.side && !run->graph->in_loop[b.step] && settles_offsets(run, a.step)))
        offset += snq_settle(run, b, 8);
    else
        a.step = step_for(run, sum, a, b);
    return offset ? step_for(run, sum, a, snq_constant(offset)) : a.step;
}

static bool cancels(const struct snq_step *step, struct snq_value a, struct snq_value b)
{
    const bool are_same = a.step && a.step == b.step && a.side == b.side && a.side != SNQ_BOTH;
    const bool has_zero = (!a.step && !a.bits) || (!b.step && !b.bits);
    const bool has_ones = !b.step && !(~b.bits & snq_width_mask(step->width));
    return (has_ones && step->operation == SNQ_OR) ||
           (are_same && (step->operation == SNQ_SUBTRACT || step->operation == SNQ_XOR)) ||
           (has_zero && (step->operation == SNQ_MULTIPLY || step->operation == SNQ_AND));
}

/* As a frame is laid out and aligned, or its bytes are counted. */
static bool keeps_to_stack(const struct snq_step *step, struct snq_value a, struct snq_value b,
                           struct snq_value result)
{
    const bool is_distance =
        step->operation == SNQ_SUBTRACT && snq_points_to_stack(a) && snq_points_to_stack(b);
    return !a.step && !b.step && result.known == 8 && (is_distance || snq_is_on_stack(result.bits));
}

struct snq_value snq_compute(struct snq_run *run, struct snq_step step, struct snq_value a,
                             struct snq_value b)
{
    const bool converts =
        step.operation >= SNQ_EXTEND_SIGN && step.operation <= SNQ_INTEGER_FROM_FLOAT;
    uint8_t known = 8;
    const uint8_t least_known = a.known < b.known ? a.known : b.known;
    if (least_known < (converts ? step.detail : step.width) && !masks_rest(&step, b, a.known)) {
        if (least_known == 0 || !works_bytewise(step.operation))
            return SNQ_UNKNOWN;
        known = step.width = least_known;
    }
    a = a.known ? a : snq_constant(0);
    if (step.operation >= SNQ_FLOAT_FROM_FLOAT && run->hypothesis)
        run->hypothesis->conditions.needs_plain_modes = true;
    struct snq_value result = {snq_evaluate(step.operation, &step, a.bits, b.bits), known,
                               SNQ_CONSTANT, a.side | b.side, a.is_vague || b.is_vague};
    const bool is_constant = cancels(&step, a, b);
    if (!is_constant && (snq_points_to_stack(a) || snq_points_to_stack(b)) &&
        !keeps_to_stack(&step, a, b, result))
        return SNQ_UNKNOWN;
    if (is_constant || (!a.step && !b.step))
        return (struct snq_value){.bits = result.bits, .known = known};
    if (result.side == SNQ_BOTH)
        return (a.side == SNQ_BOTH || b.side == SNQ_BOTH ? snq_mix : snq_mix_sides)(run, step, a, b,
                                                                                    result);
    if (step.operation == SNQ_SUBTRACT && !b.step) {
        step.operation = SNQ_ADD;
        b.bits = -b.bits;
    }
    result.step = step.operation == SNQ_ADD && step.width == 8 ? step_for_address(run, a, b)
                                                               : step_for(run, step, a, b);
    return result;
}

unsigned snq_width_of(const struct snq_run *run, struct snq_value value)
{
    if (value.side == SNQ_BOTH)
        return run->mixes[value.step].width;
    return value.step ? snq_step_at(run, value.step)->width
                      : (snq_bit_width(value.bits & snq_width_mask(value.known)) + 7) / 8;
}

struct snq_value snq_low_bytes(struct snq_run *run, struct snq_value value, unsigned width)
{
    if (width < 8 && snq_points_to_stack(value))
        return SNQ_UNKNOWN;
    if (value.known < width)
        return value.known || width == 8 ? value : SNQ_UNKNOWN;
    value.known = 8;
    if (value.step && snq_width_of(run, value) > width)
        return snq_apply(run, SNQ_OR, width, value, snq_constant(0));
    value.bits &= snq_width_mask(width);
    return value;
}
