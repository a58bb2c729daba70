#include "trace/line.h"

enum {
    MAX_DEPTH = 8,
    /* A counter of 4 bytes is like a wide one, for any text under 2 GiB. */
    MAX_TURNS = INT32_MAX - (1 << 17),
};

static const struct snq_line NO_LINE = {0};

struct snq_line snq_add_lines(struct snq_line a, struct snq_line b, int sign)
{
    const int turns = a.turns + sign * b.turns, lengths = a.lengths + sign * b.lengths;
    const bool cancels = sign < 0 && a.base == b.base;
    if ((b.base && !cancels && (a.base || sign < 0)) || turns * turns > 1 || lengths * lengths > 1)
        return NO_LINE;
    return (struct snq_line){(int64_t)((uint64_t)a.offset + (uint64_t)sign * (uint64_t)b.offset),
                             cancels ? 0 : a.base | b.base, (int8_t)turns, (int8_t)lengths,
                             (uint8_t)snq_min(a.width, b.width)};
}

static void add_multiple(struct snq_bounds *bounds, int factor, int64_t least, int64_t greatest)
{
    bounds->least += factor * (factor < 0 ? greatest : least);
    bounds->greatest += factor * (factor < 0 ? least : greatest);
}

struct snq_bounds snq_bounds_of(const struct snq_run *run, struct snq_line line, unsigned side)
{
    const struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_room room = run->turn.rooms[side == SNQ_SECOND];
    if (line.offset != (int32_t)line.offset)
        return (struct snq_bounds){INT64_MIN, INT64_MAX};
    struct snq_bounds bounds = {line.offset, line.offset};
    /* L is T plus the room. */
    add_multiple(&bounds, line.lengths, room.bytes,
                 room.is_exact ? room.bytes : SNQ_MAX_LOOP_LENGTH);
    const int64_t most_turns = loop->limit    ? (int64_t)loop->limit - room.bytes
                               : loop->length ? SNQ_MAX_LOOP_LENGTH
                                              : MAX_TURNS;
    if (run->turn.is_widened)
        add_multiple(&bounds, line.turns + line.lengths,
                     loop->limit && room.is_exact ? most_turns : 0, most_turns);
    return bounds;
}

bool snq_bounds_fit(struct snq_bounds bounds, unsigned width, enum snq_number number)
{
    const int64_t greatest = (int64_t)(snq_width_mask(width) / 2);
    return bounds.least >= (number == SNQ_SIGNED ? -greatest : 0) && bounds.greatest <= greatest;
}

static struct snq_line constant_line(uint64_t bits, unsigned width)
{
    return (struct snq_line){snq_signed(bits, width), .width = 8};
}

/* A step of 4 bytes has its line in all 8 unless that may be negative, and so wrap round. */
static SNQ_NOINLINE struct snq_line result_of(const struct snq_run *run, unsigned side,
                                              const struct snq_step *step, struct snq_line sum)
{
    const bool extends = step->operation == SNQ_EXTEND_SIGN;
    const unsigned width = extends ? step->detail : step->width;
    if (width < 4 || sum.width < width || (sum.base && width < 8))
        return NO_LINE;
    const bool is_whole = width == 8 || snq_bounds_fit(snq_bounds_of(run, sum, side), width,
                                                       extends ? SNQ_SIGNED : SNQ_UNSIGNED);
    sum.width = (uint8_t)(is_whole ? 8 : width);
    return sum;
}

static struct snq_line line_of_step(const struct snq_run *run, unsigned side, unsigned at,
                                    unsigned depth)
{
    const struct snq_step *step = snq_step_at(run, at);
    const unsigned operation = step->operation;
    const unsigned length = run->hypothesis ? run->hypothesis->loop.length : SNQ_CONSTANT;
    if (operation == SNQ_TURNS)
        return (struct snq_line){.turns = 1, .width = 8};
    if (length && at == length)
        return (struct snq_line){.lengths = 1, .width = 8};
    struct snq_line line = NO_LINE;
    if (depth > 0 && run->hypothesis && (run->graph->in_loop[at] || (length && at > length)) &&
        (operation == SNQ_ADD || operation == SNQ_SUBTRACT || operation == SNQ_EXTEND_SIGN ||
         (operation == SNQ_OR && !step->right && !step->constant))) {
        const struct snq_line constant = constant_line(step->constant, step->width);
        line = step->left ? line_of_step(run, side, step->left, depth - 1) : constant;
        line = snq_add_lines(
            line, step->right ? line_of_step(run, side, step->right, depth - 1) : constant,
            operation == SNQ_SUBTRACT ? -1 : 1);
        line = result_of(run, side, step, line);
    }
    if (run->graph->in_loop[at] || (line.width && line.lengths))
        return line;
    return operation == SNQ_ADD && step->width == 8 && !step->right
               ? (struct snq_line){(int64_t)step->constant, step->left, .width = 8}
               : (struct snq_line){0, (uint8_t)at, .width = 8};
}

struct snq_line snq_line_of(const struct snq_run *run, struct snq_value value, unsigned width)
{
    if (value.known < width || value.side == SNQ_BOTH)
        return NO_LINE;
    const struct snq_line line = value.step ? line_of_step(run, value.side, value.step, MAX_DEPTH)
                                            : constant_line(value.bits, width);
    return line.width >= width ? line : NO_LINE;
}

static uint8_t add_term(struct snq_run *run, uint8_t sum, int factor, uint8_t term)
{
    const uint8_t operation = factor < 0 ? SNQ_SUBTRACT : SNQ_ADD;
    return !factor ? sum
           : !sum && factor > 0
               ? term
               : snq_add_step(run, (struct snq_step){0, operation, 8, sum, .right = term});
}

struct snq_value snq_value_of_line(struct snq_run *run, struct snq_line line, unsigned side)
{
    const uint8_t turns = snq_add_step(run, (struct snq_step){.operation = SNQ_TURNS, .width = 8});
    uint8_t step = add_term(run, line.base, line.lengths, run->hypothesis->loop.length);
    step = add_term(run, step, line.turns, turns);
    if (line.offset)
        step =
            snq_add_step(run, (struct snq_step){(uint64_t)line.offset, SNQ_ADD, 8, .left = step});
    return (struct snq_value){0, 8, step, (uint8_t)side, .is_vague = true};
}

bool snq_is_at_position(const struct snq_run *run, struct snq_address address, uint64_t position)
{
    const struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_line line = snq_line_of(run, address.base, 8);
    return line.width && address.base.side && line.base == loop->base && !line.lengths &&
           line.turns == run->turn.is_widened &&
           (uint64_t)line.offset + address.offset == loop->offset + position;
}
