/* The instructions that compute on general registers, and the conditions that they leave. */
#include "trace/x86_64/machine.h"

/* Each odd code is the opposite of the one before it. */
enum {
    OVERFLOW = 0,
    BELOW = 2,
    ZERO = 4,
    BELOW_OR_ZERO = 6,
    SIGN = 8,
    PARITY = 10,
    LESS = 12,
    LESS_OR_ZERO = 14
};

static struct snq_condition with_zero(struct snq_value value, unsigned width, unsigned code)
{
    return (struct snq_condition){{value, snq_constant(0), .width = (uint8_t)width},
                                  SNQ_SIGNED,
                                  code == SIGN ? SNQ_LESS : SNQ_EQUAL};
}

static struct snq_condition even_condition(struct x86_machine *machine, unsigned code)
{
    const struct snq_comparison *compared = &machine->compared;
    const enum x86_flags flags = machine->flags;
    const uint8_t relations = code == ZERO                    ? SNQ_EQUAL
                              : code == BELOW || code == LESS ? SNQ_LESS
                              : code == PARITY                ? 0
                                                              : SNQ_LESS | SNQ_EQUAL;
    if (flags == X86_FLAGS_FLOAT && code != OVERFLOW && code != SIGN && code < LESS)
        return (struct snq_condition){*compared, SNQ_FLOAT, relations | SNQ_UNORDERED};
    if (flags == X86_FLAGS_SUBTRACT && code == SIGN) {
        const bool is_test = !compared->right.step && compared->right.known == 8 &&
                             compared->right.bits == 0 && !compared->meeting;
        return with_zero(is_test ? compared->left : snq_difference(machine->run, compared, false),
                         compared->width, code);
    }
    if ((flags == X86_FLAGS_SUBTRACT && code != OVERFLOW && code != PARITY) ||
        ((flags == X86_FLAGS_ADD || flags == X86_FLAGS_CARRY) && code == BELOW))
        return (struct snq_condition){*compared, code >= LESS ? SNQ_SIGNED : SNQ_UNSIGNED,
                                      relations};
    if ((flags == X86_FLAGS_ADD || flags == X86_FLAGS_RESULT) && (code == ZERO || code == SIGN))
        return with_zero(compared->left, compared->width, code);
    return with_zero(SNQ_UNKNOWN, 8, ZERO);
}

struct snq_condition snq_x86_condition(struct x86_machine *machine, unsigned code)
{
    struct snq_condition condition = even_condition(machine, code & ~1U);
    condition.relations ^= code & 1 ? SNQ_ANY_RELATION : 0;
    return condition;
}

static void set_flags(struct x86_machine *machine, enum x86_flags flags, struct snq_value left,
                      struct snq_value right, unsigned width)
{
    machine->flags = flags;
    machine->compared = (struct snq_comparison){left, right, .width = (uint8_t)width};
}

static SNQ_NOINLINE struct snq_value shifted(struct x86_machine *machine,
                                             enum x86_mnemonic mnemonic, unsigned width,
                                             struct snq_value value, struct snq_value count)
{
    struct snq_run *run = machine->run;
    count = snq_apply(run, SNQ_AND, 1, count, snq_constant(width == 8 ? 63 : 31));
    const bool rotates = mnemonic == X86_ROL || mnemonic == X86_ROR;
    const enum snq_operation operation = rotates               ? SNQ_ROTATE_LEFT
                                         : mnemonic == X86_SHL ? SNQ_SHIFT_LEFT
                                         : mnemonic == X86_SHR ? SNQ_SHIFT_RIGHT
                                                               : SNQ_SHIFT_SIGNED;
    const struct snq_value result = snq_apply(
        run, operation, width, value,
        mnemonic == X86_ROR ? snq_apply(run, SNQ_SUBTRACT, 1, snq_constant(0), count) : count);
    /* A count of 0 leaves the flags as they were. */
    if (rotates || count.step || !count.known)
        machine->flags = X86_FLAGS_UNKNOWN;
    else if (count.bits)
        set_flags(machine, X86_FLAGS_RESULT, result, SNQ_UNKNOWN, width);
    return result;
}

static SNQ_NOINLINE struct snq_value with_carry(struct x86_machine *machine,
                                                enum snq_operation operation, unsigned width,
                                                struct snq_value left, struct snq_value right)
{
    const struct snq_condition carries = snq_x86_condition(machine, BELOW);
    const struct snq_value carry = snq_x86_truth(machine->run, &carries);
    struct snq_value result = snq_apply(machine->run, operation, width, left, right);
    result = carry.bits ? snq_apply(machine->run, operation, width, result, carry) : result;
    set_flags(machine, X86_FLAGS_RESULT, result, SNQ_UNKNOWN, width);
    return result;
}

static struct snq_value logic(struct x86_machine *machine, enum snq_operation operation,
                              unsigned width, struct snq_value left, struct snq_value right)
{
    const struct snq_value result = snq_apply(machine->run, operation, width, left, right);
    set_flags(machine, X86_FLAGS_SUBTRACT, result, snq_constant(0), width);
    return result;
}

static SNQ_NOINLINE void test_bit(struct x86_machine *machine, unsigned width,
                                  struct snq_value bits, struct snq_value number)
{
    struct snq_run *run = machine->run;
    number = snq_apply(run, SNQ_AND, 1, number, snq_constant(8 * width - 1));
    const struct snq_value bit = snq_apply(
        run, SNQ_AND, 1, snq_apply(run, SNQ_SHIFT_RIGHT, width, bits, number), snq_constant(1));
    set_flags(machine, X86_FLAGS_CARRY, snq_constant(0), bit, 1);
}

static SNQ_NOINLINE void compare(struct x86_machine *machine, unsigned width, struct snq_value left,
                                 struct snq_value right)
{
    machine->flags = X86_FLAGS_SUBTRACT;
    machine->compared = snq_meet(machine->run, left, right, width, false);
}

static struct snq_value result_of(struct x86_machine *machine, enum x86_mnemonic mnemonic,
                                  unsigned width, struct snq_value left, struct snq_value right)
{
    struct snq_run *run = machine->run;
    struct snq_value result = SNQ_UNKNOWN;
    switch (mnemonic) {
    case X86_ADD:
        result = snq_apply(run, SNQ_ADD, width, left, right);
        set_flags(machine, X86_FLAGS_ADD, result, left, width);
        return result;
    case X86_INC:
    case X86_DEC:
        result = snq_apply(run, SNQ_ADD, width, left,
                           snq_constant(mnemonic == X86_INC ? 1 : UINT64_MAX));
        set_flags(machine, X86_FLAGS_RESULT, result, SNQ_UNKNOWN, width);
        return result;
    case X86_ADC:
    case X86_SBB:
        return with_carry(machine, mnemonic == X86_ADC ? SNQ_ADD : SNQ_SUBTRACT, width, left,
                          right);
    case X86_NEG:
        return result_of(machine, X86_SUB, width, snq_constant(0), left);
    case X86_SUB:
    case X86_CMP:
        compare(machine, width, left, right);
        return mnemonic == X86_SUB ? snq_difference(run, &machine->compared, false) : result;
    case X86_AND:
    case X86_TEST:
        return logic(machine, SNQ_AND, width, left, right);
    case X86_OR:
    case X86_XOR:
        return logic(machine, mnemonic == X86_OR ? SNQ_OR : SNQ_XOR, width, left, right);
    case X86_NOT:
        return snq_apply(run, SNQ_XOR, width, left, snq_constant(UINT64_MAX));
    case X86_IMUL:
        machine->flags = X86_FLAGS_UNKNOWN;
        return snq_apply(run, SNQ_MULTIPLY, width, left, right);
    case X86_BSWAP:
        return snq_apply(run, SNQ_SWAP_BYTES, width, left, snq_constant(0));
    case X86_BT:
        test_bit(machine, width, left, right);
        return result;
    default:
        return shifted(machine, mnemonic, width, left, right);
    }
}

/* Whether rdx only extends rax, and the division cannot trap. */
static bool divides_safely(struct x86_machine *machine, struct snq_value divisor, unsigned width,
                           bool is_signed)
{
    struct snq_run *run = machine->run;
    const struct snq_value low = machine->general[X86_RAX],
                           high = snq_low_bytes(run, machine->general[X86_RDX], width);
    const struct snq_step *step = snq_step_at(run, high.side == SNQ_BOTH ? 0 : high.step);
    const bool spreads_sign = step->operation == SNQ_SHIFT_SIGNED && step->width == width &&
                              step->left == low.step && !step->right &&
                              step->constant >= 8 * width - 1 && high.side == low.side;
    const bool extends =
        is_signed && low.step
            ? spreads_sign
            : !high.step &&
                  high.bits ==
                      (is_signed && snq_signed(low.bits, width) < 0 ? snq_width_mask(width) : 0);
    return extends && high.known == 8 && low.known >= width &&
           !snq_is_equal(run, divisor, 0, width) &&
           !(is_signed && snq_is_equal(run, divisor, UINT64_MAX, width));
}

static SNQ_NOINLINE void on_two_registers(struct x86_machine *machine, enum x86_mnemonic mnemonic,
                                          struct snq_value operand, unsigned width)
{
    struct snq_run *run = machine->run;
    const bool divides = mnemonic >= X86_DIV,
               is_signed = mnemonic == X86_WIDE_IMUL || mnemonic == X86_IDIV;
    if (divides && !divides_safely(machine, operand, width, is_signed))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    const struct snq_value left = machine->general[X86_RAX];
    struct snq_step step = {.operation = divides ? SNQ_REMAINDER : SNQ_MULTIPLY_HIGH,
                            .width = (uint8_t)width,
                            .number = is_signed ? SNQ_SIGNED : SNQ_UNSIGNED};
    machine->general[X86_RDX] = snq_compute(run, step, left, operand);
    step.operation = SNQ_DIVIDE;
    machine->general[X86_RAX] =
        snq_low_bytes(run,
                      divides ? snq_compute(run, step, left, operand)
                              : snq_apply(run, SNQ_MULTIPLY, width, left, operand),
                      width);
    machine->flags = X86_FLAGS_UNKNOWN;
}

void snq_x86_arithmetic(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const enum x86_mnemonic mnemonic = instruction->mnemonic;
    const unsigned width = instruction->left.width;
    struct snq_value left = snq_x86_read(machine, instruction, instruction->left);
    struct snq_value right = snq_x86_read(machine, instruction, instruction->right);
    if (mnemonic >= X86_WIDE_MUL) {
        on_two_registers(machine, mnemonic, right, instruction->right.width);
        return;
    }
    const bool is_on_itself = instruction->left.kind == X86_REGISTER &&
                              instruction->right.kind == X86_REGISTER &&
                              instruction->left.number == instruction->right.number;
    if (is_on_itself && mnemonic == X86_TEST) {
        set_flags(machine, X86_FLAGS_SUBTRACT, left, snq_constant(0), width);
        return;
    }
    /* These do not depend on what the register held. */
    if (is_on_itself && (mnemonic == X86_XOR || mnemonic == X86_SUB || mnemonic == X86_SBB))
        left = right = snq_constant(0);
    snq_x86_write(machine, instruction, instruction->target,
                  result_of(machine, mnemonic, width, left, right));
}
