/*
 * One key is compared in many forms: as a byte and widened, masked in place and shifted down. They
 * all take the same bits of one value, and that is how they are known to be one key.
 */
#include "trace/run.h"

static uint64_t top_bit(uint64_t bits)
{
    return bits ? UINT64_C(1) << (snq_bit_width(bits) - 1) : 0;
}

/* Returns false if no bit is left, or copies of the highest have lost their original. */
static bool keep_only(struct snq_slice *slice, uint64_t kept)
{
    const bool keeps_top = top_bit(slice->mask) & kept;
    slice->mask &= kept;
    slice->signs &= kept;
    return slice->mask && (keeps_top || !slice->signs);
}

static bool extend_sign(struct snq_slice *slice, unsigned width)
{
    const uint64_t all = snq_width_mask(width);
    const bool is_valid = keep_only(slice, all);
    slice->signs |= (slice->mask | slice->signs) & top_bit(all) ? ~all : 0;
    return is_valid;
}

static bool shift(struct snq_slice *slice, const struct snq_step *step)
{
    const unsigned count = step->constant & 63;
    const bool goes_left = step->operation == SNQ_SHIFT_LEFT;
    if (!(step->operation == SNQ_SHIFT_SIGNED ? extend_sign(slice, step->width)
                                              : keep_only(slice, snq_width_mask(step->width))) ||
        !keep_only(slice, goes_left ? UINT64_MAX >> count : UINT64_MAX << count))
        return false;
    const bool spreads = step->operation == SNQ_SHIFT_SIGNED && (slice->mask | slice->signs) >> 63;
    slice->offset += goes_left ? -(int)count : (int)count;
    slice->mask = goes_left ? slice->mask << count : slice->mask >> count;
    slice->signs = goes_left ? slice->signs << count : slice->signs >> count;
    slice->signs |= spreads ? ~(UINT64_MAX >> count) : 0;
    return true;
}

static bool takes_bits(const struct snq_step *step)
{
    const unsigned operation = step->operation;
    return step->left && !step->right &&
           (operation == SNQ_AND || (operation == SNQ_OR && !step->constant) ||
            (operation >= SNQ_SHIFT_LEFT && operation <= SNQ_SHIFT_SIGNED) ||
            operation == SNQ_EXTEND_SIGN);
}

static struct snq_slice whole(const struct snq_graph *graph, unsigned step)
{
    return (struct snq_slice){(uint8_t)step, 0, snq_width_mask(graph->steps[step].width), 0};
}

static struct snq_slice follow(const struct snq_graph *graph, unsigned at, unsigned depth)
{
    const struct snq_step *step = &graph->steps[at];
    if (depth == 0 || !takes_bits(step))
        return whole(graph, at);
    struct snq_slice slice = follow(graph, step->left, depth - 1);
    const bool is_valid = step->operation == SNQ_AND ? keep_only(&slice, step->constant)
                          : step->operation == SNQ_EXTEND_SIGN
                              ? extend_sign(&slice, step->detail)
                              : step->operation == SNQ_OR || shift(&slice, step);
    return is_valid && keep_only(&slice, snq_width_mask(step->width)) ? slice : whole(graph, at);
}

struct snq_slice snq_slice_of(const struct snq_graph *graph, unsigned step, unsigned width)
{
    enum { MAX_DEPTH = 6 };
    const uint64_t all = snq_width_mask(width);
    struct snq_slice slice = follow(graph, step, MAX_DEPTH);
    /* The copies must fill the width, or the value would not be a multiple of the key. */
    if (keep_only(&slice, all) &&
        (!slice.signs || slice.signs == (all & ~(2 * top_bit(slice.mask) - 1))))
        return slice;
    slice = whole(graph, step);
    slice.mask &= all;
    return slice;
}

struct snq_value snq_key_of_slice(struct snq_run *run, struct snq_value value,
                                  struct snq_slice slice)
{
    const unsigned low = (unsigned)__builtin_ctzll(slice.mask);
    const uint64_t dropped = low + (uint64_t)slice.offset, mask = slice.mask >> low;
    const uint64_t left = snq_width_mask(snq_step_at(run, slice.base)->width) >> dropped;
    uint8_t step = slice.base;
    if (dropped)
        step = snq_add_step(run, (struct snq_step){dropped, SNQ_SHIFT_RIGHT, 8, .left = step});
    if (mask != left)
        step = snq_add_step(run, (struct snq_step){mask, SNQ_AND, 8, .left = step});
    value.bits = (value.bits & slice.mask) >> low;
    value.known = 8;
    value.step = snq_add_step(
        run, (struct snq_step){0, SNQ_NUMBER_KEY, 8, step, .detail = (uint8_t)snq_bit_width(mask)});
    return value;
}
