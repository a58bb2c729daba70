/*
 * A recipe: the steps by which a comparator gets from one element to a value. A step does not say
 * which of the two elements it is about, so both have the same recipe exactly if they share a step.
 */
#pragma once

#include "typed/map.h"

/* Unless it says otherwise, a step reads the low `width` bytes of `left` and `right`. */
/* clang-format off */
#define SNQ_EACH_ARITHMETIC(X)                                                                     \
    X(SNQ_ADD) X(SNQ_SUBTRACT) X(SNQ_MULTIPLY) X(SNQ_AND) X(SNQ_OR) X(SNQ_XOR)                     \
    /* By up to 63 bits. */                                                                        \
    X(SNQ_SHIFT_LEFT) X(SNQ_SHIFT_RIGHT) X(SNQ_SHIFT_SIGNED) X(SNQ_ROTATE_LEFT)                    \
    /* The high half of a product, and quotients. They read their operands as `number`. */         \
    X(SNQ_MULTIPLY_HIGH) X(SNQ_DIVIDE) X(SNQ_REMAINDER)                                            \
    X(SNQ_SWAP_BYTES)                                                                              \
    /* Two signed keys in turn that order a long double: `left` has 8 of its bytes, `right` 2. */  \
    X(SNQ_EXTENDED_HIGH) X(SNQ_EXTENDED_LOW)                                                       \
    /* These read `detail` bytes of `left`. */                                                     \
    X(SNQ_EXTEND_SIGN) X(SNQ_FLOAT_FROM_FLOAT) X(SNQ_FLOAT_FROM_INTEGER) X(SNQ_INTEGER_FROM_FLOAT) \
    X(SNQ_FLOAT_ADD) X(SNQ_FLOAT_SUBTRACT) X(SNQ_FLOAT_MULTIPLY) X(SNQ_FLOAT_DIVIDE)
/* clang-format on */

#define SNQ_ENUMERATOR(name) name,

enum snq_operation {
    SNQ_ELEMENT,    /* the address of its slot */
    SNQ_CONTEXT,    /* the argument of qsort_r */
    SNQ_THREAD,     /* the thread pointer */
    SNQ_LITERAL,    /* the constant, where a step needs more than one */
    SNQ_LOAD,       /* from `left` + constant; in a recipe, `detail` says whether that varies */
    SNQ_STORE,      /* to there. It is never made, but no element may be read through that place. */
    SNQ_GUARD,      /* the two, read as `number`, must stand in one of the relations in `detail` */
    SNQ_ENTER,      /* the code in segment `detail` must be unchanged: see proof.h */
    SNQ_CALL,       /* function `detail` of library.h, on `left`, `right` and `length` */
    SNQ_OF_WITNESS, /* what `left` is for the witness, an element that has passed all guards */
    SNQ_BYTE,       /* that a loop reads in its present turn: see loop.h */
    SNQ_TURNS,      /* that it has taken since its state was widened */
    /* These two only mark `left` as a possible key, and are not replayed. */
    SNQ_NUMBER_KEY, /* of `detail` bits; `number` says only whether it is a float */
    SNQ_TEXT_KEY,   /* for function `detail` or a loop, as far as `length` or else the constant */
    SNQ_EACH_ARITHMETIC(SNQ_ENUMERATOR)
};

/*
 * What SNQ_EXTENDED_HIGH makes of a subnormal that has its integer bit, and of all that the x87
 * takes for NaN. All else is greater.
 */
#define SNQ_EXTENDED_MALFORMED (UINT64_C(1) << 63)
#define SNQ_EXTENDED_NAN (SNQ_EXTENDED_MALFORMED + 1)

enum snq_relation { SNQ_LESS = 1, SNQ_EQUAL = 2, SNQ_GREATER = 4, SNQ_UNORDERED = 8 };

enum {
    SNQ_DIFFERENT = SNQ_LESS | SNQ_GREATER,
    SNQ_ORDERED = SNQ_DIFFERENT | SNQ_EQUAL,
    SNQ_ANY_RELATION = SNQ_ORDERED | SNQ_UNORDERED,
};

/* The same relations, with left and right exchanged. */
SNQ_INLINE unsigned snq_mirrored(unsigned relations)
{
    return (relations & ~(unsigned)SNQ_DIFFERENT) | (relations & SNQ_LESS ? SNQ_GREATER : 0) |
           (relations & SNQ_GREATER ? SNQ_LESS : 0);
}

SNQ_INLINE bool snq_tells_order(unsigned relations)
{
    return !(relations & SNQ_LESS) != !(relations & SNQ_GREATER);
}

/* In place of an earlier step, an operand may be the step's constant. */
enum { SNQ_CONSTANT = 0 };

/* The result has `width` bytes, and zeros above them. */
struct snq_step {
    uint64_t constant;
    uint8_t operation, width, left, right, detail;
    union {
        uint8_t number; /* enum snq_number */
        uint8_t length; /* a third operand */
    };
    uint8_t result; /* where a replay keeps it */
    /* Of a guard that compares elements with the witness, which is not held to it itself. */
    bool spares_witness;
};

_Static_assert(sizeof(struct snq_step) == 16, "steps are compared by their bytes");

SNQ_INLINE unsigned snq_length_operand(const struct snq_step *step)
{
    return step->operation == SNQ_CALL || step->operation == SNQ_TEXT_KEY ? step->length : 0;
}

SNQ_INLINE uint64_t snq_width_mask(unsigned width)
{
    return width < 8 ? (UINT64_C(1) << 8 * width) - 1 : UINT64_MAX;
}

SNQ_INLINE int64_t snq_signed(uint64_t bits, unsigned width)
{
    return (int64_t)(bits << (64 - 8 * width)) >> (64 - 8 * width);
}
