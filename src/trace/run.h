/*
 * One interpreted call of the comparator, on the pivot and one other element. Every value has its
 * real bits, and the step that makes it from that element. Nothing here depends on the CPU.
 */
#pragma once

#include "trace/code.h"
#include "trace/evaluate.h"
#include "trace/library.h"
#include "trace/trace.h"

struct snq_value {
    uint64_t bits;
    uint8_t known; /* low bytes; the rest is whatever a register held before the call */
    uint8_t step;  /* SNQ_CONSTANT unless it depends on the element */
    bool from_pivot;
    uint8_t meeting; /* the first one whose order it tells of, counting from 1 */
};

/* A place where a value of the pivot is compared with one of the element: a possible key. */
struct snq_meeting {
    uint64_t pivot, element; /* their bits */
    uint64_t length;         /* of text, unless it has a step */
    uint16_t recipe;         /* the hash of `step`, by which another run knows it again */
    uint8_t step, length_step, result_step;
    uint8_t step_count; /* up to here; after a tie, with its guard */
    uint8_t width, number, function;
    bool tied : 1;
    bool is_ordered : 1;    /* a condition has said what kind of number it is */
    bool is_difference : 1; /* or else it may be a subtraction that wraps round */
    bool is_unsigned : 1;   /* it was widened with zeros */
    bool length_varies : 1, pivot_is_greater : 1; /* of text */
};

/* What the comparator has stored. Real memory is never written to. */
struct snq_store {
    struct snq_value value;
    uint64_t address : 60, width : 4;
};

enum { SNQ_MAX_STEPS = 56, SNQ_MAX_MEETINGS = 8, SNQ_MAX_STORES = 36, SNQ_MAX_GLOBAL_STORES = 4 };

/* The comparator gets this much of a pretended stack, where the real one is not in use. */
enum { SNQ_PRETENDED_STACK = 4096 };

struct snq_run {
    struct snq_step steps[SNQ_MAX_STEPS]; /* entry 0 stands for SNQ_CONSTANT */
    uint16_t hashes[SNQ_MAX_STEPS];       /* of each step and all that it is made from */
    struct snq_meeting meetings[SNQ_MAX_MEETINGS];
    struct snq_store stores[SNQ_MAX_STORES];
    uint8_t step_count, meeting_count, store_count, global_stores;
    uint8_t decision; /* the meeting that the latest branch went by */
    uint8_t obstacle; /* enum snq_obstacle; once it is set, nothing more is read */
    /* It has branched on both elements at once, without learning their order from a meeting. */
    bool has_mixed_order, has_mixed_equality;
    /* Of memory that is neither its stack nor found through an element. */
    bool has_read_globals;
    bool has_jumped_on_order; /* by a real branch, and not a conditional move */
    uint64_t stack_top, instruction;
    struct snq_code code;
};

#define SNQ_UNKNOWN ((struct snq_value){0})

SNQ_INLINE struct snq_value snq_constant(uint64_t bits)
{
    return (struct snq_value){.bits = bits, .known = 8};
}

SNQ_INLINE struct snq_value snq_give_up(struct snq_run *run, enum snq_obstacle obstacle)
{
    if (!run->obstacle)
        run->obstacle = (uint8_t)obstacle;
    return SNQ_UNKNOWN;
}

/* Returns the element's address. */
struct snq_value snq_start_run(struct snq_run *run, const char *element);

/* Returns the number of the step, which may be an earlier one that is the same. */
uint8_t snq_add_step(struct snq_run *run, struct snq_step step);

/* The step names the operation, its width and its details. */
struct snq_value snq_compute(struct snq_run *run, struct snq_step step, struct snq_value a,
                             struct snq_value b);

SNQ_INLINE struct snq_value snq_apply(struct snq_run *run, enum snq_operation operation,
                                      unsigned width, struct snq_value a, struct snq_value b)
{
    return snq_compute(
        run, (struct snq_step){.operation = (uint8_t)operation, .width = (uint8_t)width}, a, b);
}

/* The low bytes, with zeros above them. */
struct snq_value snq_low_bytes(struct snq_run *run, struct snq_value value, unsigned width);

/* Two values as a comparison or subtraction has them. */
struct snq_comparison {
    struct snq_value left, right;
    uint8_t width;
    uint8_t meeting; /* if this is one, and they differ */
};

/* Notes a meeting, if it is one. After a tie, a guard makes both values constants. */
struct snq_comparison snq_meet(struct snq_run *run, struct snq_value left, struct snq_value right,
                               unsigned width, bool is_float);

struct snq_value snq_difference(struct snq_run *run, const struct snq_comparison *comparison,
                                bool is_float);

/* Whether they stand in one of some relations. */
struct snq_condition {
    struct snq_comparison of;
    uint8_t number, relations;
};

/* As a value of 0 or 1. */
struct snq_value snq_truth(struct snq_run *run, const struct snq_condition *condition);

/* As a choice: the recipe now holds only for elements that make the same. The result is constant.
 */
struct snq_value snq_decide(struct snq_run *run, const struct snq_condition *condition);

/* Fixes a value, such as a jump's target, by a guard. */
uint64_t snq_settle(struct snq_run *run, struct snq_value value);

struct snq_address {
    struct snq_value base; /* shifted left, and then offset */
    uint8_t shift;
    uint64_t offset;
};

struct snq_value snq_load(struct snq_run *run, struct snq_address address, unsigned width);
void snq_store(struct snq_run *run, struct snq_address address, unsigned width,
               struct snq_value value);

/* Makes room by forgetting the stack below a pointer. */
void snq_forget_stack_below(struct snq_run *run, uint64_t pointer);

SNQ_INLINE bool snq_is_on_stack(const struct snq_run *run, uint64_t address)
{
    return run->stack_top - 1 - address < SNQ_PRETENDED_STACK;
}

/* A function of library.h, on its first three arguments. */
struct snq_value snq_call_known(struct snq_run *run, enum snq_function function,
                                const struct snq_value *arguments);

/* What each architecture's folder provides. */

/* Interprets a call of `function` on three arguments. Returns its result, or sets the obstacle. */
struct snq_value snq_interpret(struct snq_run *run, uintptr_t function,
                               const struct snq_value *arguments);

/* Keeps floating-point steps from trapping or leaving flags. Returns the state to go back to. */
uint32_t snq_hold_float_state(void);
void snq_restore_float_state(uint32_t state);
