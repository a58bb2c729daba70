/*
 * Values that depend on both elements. A difference is followed by its sign and its scale: it has
 * the sign of the keys' order as long as it fits wherever it is looked at. Little else is followed.
 */
#include "trace/loop.h"

enum { OPAQUE_MIX = 1, MAX_FACTOR = 1 << 30, SMALL_WIDTH = sizeof(int) };

struct snq_value snq_opaque(struct snq_value value)
{
    value.step = OPAQUE_MIX;
    value.side = SNQ_BOTH;
    return value;
}

static struct snq_value as_mix(struct snq_run *run, struct snq_value value, struct snq_mix mix)
{
    value = snq_opaque(value);
    if (run->mix_count < SNQ_MAX_MIXES && mix.factor <= MAX_FACTOR && mix.factor >= -MAX_FACTOR) {
        run->mixes[run->mix_count] = mix;
        value.step = run->mix_count++;
    }
    return value;
}

static bool is_at_most(struct snq_run *run, struct snq_value key, uint64_t limit)
{
    key.step = snq_step_at(run, key.step)->left;
    return snq_decide(run, &(struct snq_condition){{key, snq_constant(limit), .width = 8},
                                                   SNQ_UNSIGNED,
                                                   SNQ_LESS | SNQ_EQUAL});
}

/* Makes it a condition of the proof that a difference fits so many bytes. */
static bool fits(struct snq_run *run, const struct snq_mix *mix, unsigned width)
{
    if (width > mix->width)
        return false;
    struct snq_conditions *conditions = &run->hypothesis->conditions;
    const uint64_t scale = (uint64_t)(mix->factor < 0 ? -mix->factor : mix->factor);
    const uint64_t limit = snq_width_mask(width) / 2 / scale;
    if (mix->meeting == SNQ_SLOTS) {
        conditions->max_bytes = snq_min(conditions->max_bytes, limit);
        return true;
    }
    if (mix->meeting == run->turn.meeting) /* trace/weigh.c sees to that */
        return limit >= UINT8_MAX;
    struct snq_meeting *meeting = &run->meetings[mix->meeting - 1];
    const struct snq_step *key = snq_step_at(run, meeting->keys[0]);
    if (key->operation == SNQ_TEXT_KEY) /* its function may return nearly any int */
        return limit >= INT32_MAX;
    const uint64_t widest = UINT64_MAX >> (64 - key->detail);
    if (limit >= widest) {
        return true;
    } else if (snq_is_key_meeting(run, meeting)) {
        conditions->max_span = snq_min(conditions->max_span, limit);
        return conditions->has_span = true;
    }
    /* The span of any other value is not measured, so each must be small by itself. */
    const bool are_small = is_at_most(run, meeting->values[0], snq_min(limit, widest / 2)) &&
                           is_at_most(run, meeting->values[1], snq_min(limit, widest / 2));
    meeting->has_no_sign |= are_small;
    return are_small;
}

/* As in `(int)(a - b)` after `a < b` on 64 bits: the difference is that of the wider keys. */
static unsigned widest_meeting(const struct snq_run *run, const struct snq_comparison *comparison)
{
    const struct snq_meeting *own = &run->meetings[comparison->meeting - 1];
    for (unsigned i = 0; i < run->meeting_count && comparison->fills_width; i++) {
        bool is_wider = !comparison->shift;
        for (size_t side = 0; side < 2; side++) {
            const struct snq_step *narrow =
                snq_step_at(run, snq_step_at(run, own->keys[side])->left);
            const struct snq_step *wide = snq_step_at(run, run->meetings[i].keys[side]);
            is_wider &= narrow->operation == SNQ_AND && !narrow->right &&
                        narrow->constant == snq_width_mask(comparison->width) &&
                        wide->operation == SNQ_NUMBER_KEY && wide->number != SNQ_FLOAT &&
                        wide->left == narrow->left && wide->detail > 8 * comparison->width;
        }
        if (is_wider)
            return i + 1;
    }
    return comparison->meeting;
}

static SNQ_NOINLINE struct snq_value as_difference(struct snq_run *run,
                                                   const struct snq_comparison *of,
                                                   struct snq_value result, int sign, unsigned at,
                                                   bool is_float)
{
    return as_mix(run, result,
                  (struct snq_mix){is_float ? SNQ_FLOAT_DIFFERENCE : SNQ_DIFFERENCE,
                                   of->width,
                                   (uint8_t)at,
                                   sign * (INT64_C(1) << snq_min(of->shift, 31)),
                                   {of->left, of->right},
                                   at == SNQ_SLOTS && of->width == 8});
}

static SNQ_NOINLINE struct snq_value
as_distance(struct snq_run *run, const struct snq_comparison *of, struct snq_value result)
{
    return as_mix(
        run, result,
        (struct snq_mix){SNQ_OPAQUE, 8, .parts = {of->left, of->right}, .is_distance = true});
}

struct snq_value snq_difference(struct snq_run *run, const struct snq_comparison *comparison,
                                bool is_float)
{
    const struct snq_value left = comparison->left, right = comparison->right;
    const struct snq_step step = {.operation = is_float ? SNQ_FLOAT_SUBTRACT : SNQ_SUBTRACT,
                                  .width = comparison->width};
    if (!comparison->meeting)
        return snq_compute(run, step, left, right);
    const struct snq_value result = {snq_evaluate(step.operation, &step, left.bits, right.bits),
                                     .known = 8};
    const bool is_of_slots = comparison->meeting == SNQ_SLOTS;
    if (!is_of_slots)
        run->meetings[comparison->meeting - 1].is_subtracted = true;
    /* The distance between a loop's texts only leads from one to the other: it needs no fork. */
    const bool is_wide = !is_float && step.width == 8;
    if (is_wide && !is_of_slots && snq_points_to_text(run, left) && snq_points_to_text(run, right))
        return as_distance(run, comparison, result);
    const unsigned at =
        is_of_slots || is_float ? comparison->meeting : widest_meeting(run, comparison);
    const struct snq_meeting *meeting = is_of_slots ? NULL : &run->meetings[at - 1];
    /* Keys that fill the width have the same difference with a sign and without. */
    const bool is_key = run->hypothesis && meeting && snq_is_key_meeting(run, meeting);
    const enum snq_number number = is_float                               ? SNQ_FLOAT
                                   : comparison->is_unsigned              ? SNQ_UNSIGNED
                                   : !comparison->fills_width || !meeting ? SNQ_SIGNED
                                   : is_key ? run->hypothesis->key->number
                                            : meeting->number;
    const bool is_less = snq_relates(run, at, number, SNQ_LESS);
    const bool ties = !is_less && snq_relates(run, at, number, SNQ_EQUAL);
    if (run->hypothesis && at != comparison->meeting) { /* the flags still go by the narrow keys */
        uint8_t *open = run->meetings[comparison->meeting - 1].relations;
        const struct snq_mix unscaled = {.width = step.width, (uint8_t)at, 1};
        const unsigned known = ties                               ? SNQ_EQUAL
                               : fits(run, &unscaled, step.width) ? SNQ_DIFFERENT
                                                                  : SNQ_ORDERED;
        open[0] &= (uint8_t)known;
        open[1] &= (uint8_t)known;
    }
    if (ties && !is_float && run->hypothesis)
        return snq_constant(0);
    if (!run->hypothesis || (is_float && !is_key))
        return is_wide ? as_distance(run, comparison, result) : snq_opaque(result);
    struct snq_conditions *conditions = &run->hypothesis->conditions;
    conditions->needs_finite |= is_float; /* infinity minus infinity is NaN */
    conditions->needs_sign |= is_key && !comparison->fills_width;
    const int sign = ties ? 0 : is_less == (left.side == SNQ_FIRST) ? -1 : 1;
    return as_difference(run, comparison, result, sign, at, is_float);
}

/* `by` is the other operand, a constant. */
static struct snq_value on_difference(struct snq_run *run, const struct snq_step *step,
                                      struct snq_mix mix, uint64_t by, struct snq_value result)
{
    const unsigned width = step->width, top = 8 * width - 1, operation = step->operation;
    const int64_t signed_by = snq_signed(by, width);
    const bool is_negative = mix.factor < 0;
    mix.is_distance = false;
    const bool keeps_sign = operation == SNQ_SHIFT_SIGNED && mix.factor == -1 && by < top;
    const bool takes_sign =
        (operation == SNQ_SHIFT_SIGNED && by >= top) ||
        (operation == SNQ_SHIFT_RIGHT && by == top) ||
        (operation == SNQ_AND && signed_by == snq_signed(UINT64_C(1) << top, width));
    if (takes_sign && fits(run, &mix, width))
        return snq_constant(snq_evaluate(operation, step, -(uint64_t)is_negative, by));
    if (operation == SNQ_EXTEND_SIGN ? !fits(run, &mix, step->detail)
        : keeps_sign                 ? !fits(run, &mix, width)
                                     : width > mix.width)
        return snq_opaque(result);
    if (operation == SNQ_MULTIPLY && signed_by == (int32_t)signed_by && signed_by != 0)
        mix.factor *= signed_by;
    else if (operation == SNQ_SHIFT_LEFT && by < 31)
        mix.factor *= INT64_C(1) << by;
    else if (operation != SNQ_EXTEND_SIGN && !keeps_sign &&
             !(operation == SNQ_OR && signed_by == 0))
        return snq_opaque(result);
    mix.width = (uint8_t)width;
    return as_mix(run, result, mix);
}

/* Compilers test whether two bit-fields differ by masking the exclusive or of their words. */
static struct snq_value on_exclusive_or(struct snq_run *run, struct snq_step step,
                                        struct snq_mix mix, uint64_t by, struct snq_value result)
{
    if (step.width > mix.width ||
        !(step.operation == SNQ_AND || step.operation == SNQ_SHIFT_RIGHT ||
          (step.operation == SNQ_OR && by == 0)))
        return snq_opaque(result);
    for (size_t i = 0; i < 2; i++)
        mix.parts[i] = snq_compute(run, step, mix.parts[i], snq_constant(by));
    mix.width = step.width;
    return as_mix(run, result, mix);
}

struct snq_value snq_mix_sides(struct snq_run *run, struct snq_step step, struct snq_value a,
                               struct snq_value b, struct snq_value result)
{
    if (step.operation == SNQ_XOR)
        return as_mix(run, result, (struct snq_mix){SNQ_EXCLUSIVE_OR, step.width, .parts = {a, b}});
    /* Clang writes some differences as a + -b. */
    for (int turn = 0; turn < 2 && step.operation == SNQ_ADD; turn++) {
        struct snq_value minus = turn ? a : b;
        const struct snq_step *last = snq_step_at(run, minus.step);
        if (last->operation != SNQ_SUBTRACT || last->left || last->constant ||
            last->width < step.width)
            continue;
        minus.step = last->right;
        minus.bits = -minus.bits & snq_width_mask(last->width);
        const struct snq_comparison both = snq_meet(run, turn ? b : a, minus, step.width, false);
        struct snq_value difference = snq_difference(run, &both, false);
        difference.known = (uint8_t)snq_min(difference.known, result.known);
        return difference;
    }
    const uint8_t *in_loop = run->graph->in_loop;
    if (step.operation == SNQ_ADD && step.width == 8 && snq_is_in_loop_trial(run) &&
        !in_loop[a.step] && !in_loop[b.step])
        return as_mix(run, result, (struct snq_mix){SNQ_SUM, 8, .parts = {a, b}});
    return snq_opaque(result);
}

struct snq_value snq_mix(struct snq_run *run, struct snq_step step, struct snq_value a,
                         struct snq_value b, struct snq_value result)
{
    const bool is_second = b.side == SNQ_BOTH;
    const struct snq_value other = is_second ? a : b;
    struct snq_mix mix = run->mixes[is_second ? b.step : a.step];
    if (mix.is_distance && step.operation == SNQ_ADD && step.width == 8 &&
        snq_cross_over(run, &mix, other, &result))
        return result;
    if (mix.kind == SNQ_SUM && step.operation == SNQ_ADD && step.width == 8 && !other.step) {
        mix.parts[0] = snq_compute(run, step, mix.parts[0], other);
        return as_mix(run, result, mix);
    }
    if (mix.kind == SNQ_OPAQUE || mix.kind == SNQ_SUM || other.side)
        return snq_opaque(result);
    uint64_t by = snq_settle(run, other, step.width);
    if (is_second && step.operation == SNQ_SUBTRACT && by == 0) {
        step.operation = SNQ_MULTIPLY;
        by = UINT64_MAX;
    }
    if (is_second && step.operation != SNQ_MULTIPLY && step.operation != SNQ_AND)
        return snq_opaque(result);
    if (mix.kind == SNQ_FLOAT_DIFFERENCE) {
        const bool widens = step.operation == SNQ_FLOAT_FROM_FLOAT && step.detail == mix.width &&
                            step.width > mix.width;
        mix.width = step.width;
        return widens ? as_mix(run, result, mix) : snq_opaque(result);
    }
    struct snq_value value = mix.kind == SNQ_DIFFERENCE
                                 ? on_difference(run, &step, mix, by, result)
                                 : on_exclusive_or(run, step, mix, by, result);
    value.known = result.known;
    return value;
}

/* Of a difference that fits so many bytes. */
static unsigned relations_within(const struct snq_mix *mix, unsigned bytes, uint64_t constant,
                                 enum snq_number number, unsigned width)
{
    const uint64_t nearest = mix->factor < 0 ? UINT64_MAX : 1;
    const unsigned ends =
        snq_relation_of(nearest, constant, number, width) |
        snq_relation_of(nearest * (snq_width_mask(bytes) / 2), constant, number, width);
    return ends == SNQ_DIFFERENT ? SNQ_ORDERED : ends;
}

unsigned snq_relations_of_mix(struct snq_run *run, struct snq_value value, uint64_t constant,
                              enum snq_number number, unsigned width)
{
    const struct snq_mix *mix = &run->mixes[value.step];
    if (mix->kind == SNQ_FLOAT_DIFFERENCE && number == SNQ_FLOAT && width == mix->width &&
        snq_relation_of(constant, 0, SNQ_FLOAT, width) == SNQ_EQUAL)
        return snq_relation_of((uint64_t)mix->factor, 0, SNQ_SIGNED, 8);
    if (mix->kind != SNQ_DIFFERENCE || number == SNQ_FLOAT || !fits(run, mix, width))
        return SNQ_ANY_RELATION;
    const unsigned open = relations_within(mix, width, constant, number, width);
    /* C++ clamps the difference of two lengths to an int. Guards can keep them well within that. */
    const unsigned if_small = relations_within(mix, SMALL_WIDTH, constant, number, width);
    const bool is_of_key =
        mix->meeting == SNQ_SLOTS || snq_is_key_meeting(run, &run->meetings[mix->meeting - 1]);
    return width > SMALL_WIDTH && if_small != open && !is_of_key && fits(run, mix, SMALL_WIDTH)
               ? if_small
               : open;
}
