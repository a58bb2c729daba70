/* Decodes the few x86-64 instructions that comparators are made of, and declines all others. */
#pragma once

#include "base/common.h"

enum x86_mnemonic {
    X86_DECLINED,
    /* In the order of their opcodes. */
    X86_ADD,
    X86_OR,
    X86_ADC,
    X86_SBB,
    X86_AND,
    X86_SUB,
    X86_XOR,
    X86_CMP,
    X86_TEST,
    X86_NOT,
    X86_NEG,
    X86_INC,
    X86_DEC,
    X86_IMUL,
    X86_ROL,
    X86_ROR,
    X86_SHL,
    X86_SHR,
    X86_SAR,
    X86_BT,
    X86_BSWAP,
    /* On rdx and rax, which are not named. */
    X86_WIDE_MUL,
    X86_WIDE_IMUL,
    X86_DIV,
    X86_IDIV,
    X86_MOV,
    X86_MOVZX,
    X86_MOVSX,
    X86_LEA,
    X86_SPREAD_SIGN, /* cwd, cdq and cqo */
    X86_SETCC,
    X86_CMOVCC,
    X86_PUSH,
    X86_POP,
    X86_LEAVE,
    X86_NOP,
    X86_JCC,
    X86_JMP,
    X86_CALL,
    X86_RET,
    /* From here on, SSE and its 128-bit VEX forms. */
    X86_MOVE_VECTOR,
    X86_MOVE_SCALAR, /* movss and movsd */
    X86_MOVE_LOW,    /* movd and movq */
    X86_VECTOR_AND,
    X86_VECTOR_ANDN,
    X86_VECTOR_OR,
    X86_VECTOR_XOR,
    X86_FLOAT_ADD,
    X86_FLOAT_SUB,
    X86_FLOAT_MUL,
    X86_FLOAT_DIV,
    X86_COMPARE_TO_FLAGS,
    X86_COMPARE_TO_MASK,
    X86_FLOAT_FROM_FLOAT,
    X86_FLOAT_FROM_INTEGER,
    X86_INTEGER_FROM_FLOAT,
    /* The x87, on long doubles. The top of its stack is an operand of each, and is not named. */
    X86_X87_LOAD,
    X86_X87_LOAD_ZERO,
    X86_X87_STORE_POP,
    X86_X87_EXCHANGE,
    X86_X87_COMPARE,
    X86_X87_COMPARE_POP,
};

enum x86_kind {
    X86_NONE,
    X86_REGISTER,
    X86_HIGH_BYTE,
    X86_XMM,
    X86_X87,
    X86_MEMORY,
    X86_IMMEDIATE
};

enum { X86_RAX, X86_RCX, X86_RDX, X86_RBX, X86_RSP, X86_RBP, X86_RSI, X86_RDI, X86_REGISTERS = 16 };
enum { X86_NO_REGISTER = X86_REGISTERS, X86_RIP, X86_MAX_LENGTH = 15 };

struct x86_operand {
    uint8_t kind, number, width;
};

/* Every operation is written out as target = left op right; a move has only `right`. */
struct x86_instruction {
    uint8_t mnemonic, length;
    uint8_t condition; /* the low four bits of the opcode; for X86_COMPARE_TO_MASK, the predicate */
    struct x86_operand target, left, right;
    /* The memory operand: [fs:] base + (index << shift) + displacement. */
    uint8_t base, index, shift;
    bool in_fs;
    int32_t displacement;
    int64_t immediate; /* for a direct jump, its distance from the next instruction */
};

/* Reads no more than `available` bytes. */
bool snq_x86_decode(const uint8_t *bytes, size_t available, struct x86_instruction *instruction);
