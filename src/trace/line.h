/* The values that a loop counts with: its pointers, its indices, and what is left of a length. */
#pragma once

#include "trace/run.h"

/* Guards keep a loop's lengths below this, so that sums of a few still fit an int. */
enum { SNQ_MAX_LOOP_LENGTH = 1 << 29 };

/*
 * A value as `base + offset + turns * T + lengths * L`. T counts the turns since the loop's state
 * was widened, and L is the length of the text on the value's side.
 */
struct snq_line {
    int64_t offset;
    uint8_t base; /* any other step, or 0 */
    int8_t turns, lengths;
    uint8_t width; /* the low bytes in which that holds; 0 if the value is no line */
};

/* A constant is read as a signed number of that width. */
struct snq_line snq_line_of(const struct snq_run *run, struct snq_value value, unsigned width);

/* The first line plus or minus the second. Only one may have a base, unless it cancels. */
struct snq_line snq_add_lines(struct snq_line a, struct snq_line b, int sign);

struct snq_bounds {
    int64_t least, greatest;
};

/* Of the line without its base, by what the run knows of the length on that side. */
struct snq_bounds snq_bounds_of(const struct snq_run *run, struct snq_line line, unsigned side);

/* Whether an integer of that width and kind holds all values within the bounds. */
bool snq_bounds_fit(struct snq_bounds bounds, unsigned width, enum snq_number number);

/* The value of a line of 8 bytes. */
struct snq_value snq_value_of_line(struct snq_run *run, struct snq_line line, unsigned side);

/* Whether the address is that of the byte at this position of a text, plus T. */
bool snq_is_at_position(const struct snq_run *run, struct snq_address address, uint64_t position);
