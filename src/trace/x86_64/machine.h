/* The registers of an interpreted x86-64, and the operands that name them. */
#pragma once

#include "trace/run.h"
#include "trace/x86_64/decode.h"

/* Flags are kept as what set them. A condition that this cannot express exactly ends the run. */
enum x86_flags {
    X86_FLAGS_UNKNOWN,
    X86_FLAGS_SUBTRACT, /* also after logic, which sets them as comparing its result with 0 does */
    X86_FLAGS_ADD,      /* the comparison is of the sum with one operand */
    X86_FLAGS_RESULT,   /* zero and sign alone */
    X86_FLAGS_CARRY,    /* carry alone */
    X86_FLAGS_FLOAT,
};

enum { X86_X87_REGISTERS = 8 };

struct x86_machine {
    struct snq_run *run;
    struct snq_value general[X86_REGISTERS], xmm[X86_REGISTERS][2];
    struct snq_value x87[X86_X87_REGISTERS][2]; /* from the bottom of its stack */
    unsigned x87_count;
    enum x86_flags flags;
    struct snq_comparison compared;
    struct x86_instruction instruction;
    uint64_t next; /* the address after the current instruction */
};

/* Bytes beyond the operand's width may be anything. Of 16 bytes, this is the low half. */
struct snq_value snq_x86_read(struct x86_machine *machine,
                              const struct x86_instruction *instruction,
                              struct x86_operand operand);
void snq_x86_write(struct x86_machine *machine, const struct x86_instruction *instruction,
                   struct x86_operand operand, struct snq_value value);

struct snq_address snq_x86_address(struct x86_machine *machine,
                                   const struct x86_instruction *instruction);

/* `old` with its low bytes replaced. */
struct snq_value snq_x86_merge(struct snq_run *run, struct snq_value old, struct snq_value low,
                               unsigned width);

/* The condition with that number in an opcode. Its values are unknown if the flags do not tell. */
struct snq_condition snq_x86_condition(struct x86_machine *machine, unsigned code);

/* 1 or 0. */
SNQ_INLINE struct snq_value snq_x86_truth(struct snq_run *run,
                                          const struct snq_condition *condition)
{
    return snq_constant(snq_decide(run, condition));
}

void snq_x86_arithmetic(struct x86_machine *machine, const struct x86_instruction *instruction);
void snq_x86_sse(struct x86_machine *machine, const struct x86_instruction *instruction);
void snq_x86_x87(struct x86_machine *machine, const struct x86_instruction *instruction);

/* Any instruction. A jump changes `next`. */
void snq_x86_execute(struct x86_machine *machine, const struct x86_instruction *instruction);
