/* The instructions on XMM registers. A register is two values of 8 bytes. */
#include "trace/x86_64/machine.h"

static struct snq_address high_address(struct x86_machine *machine,
                                       const struct x86_instruction *instruction)
{
    struct snq_address address = snq_x86_address(machine, instruction);
    address.offset += 8;
    return address;
}

static struct snq_value read_high(struct x86_machine *machine,
                                  const struct x86_instruction *instruction,
                                  struct x86_operand operand)
{
    return operand.kind == X86_MEMORY
               ? snq_load(machine->run, high_address(machine, instruction), 8)
               : machine->xmm[operand.number][1];
}

static struct snq_value logic(struct snq_run *run, enum x86_mnemonic mnemonic,
                              struct snq_value left, struct snq_value right)
{
    if (mnemonic == X86_VECTOR_ANDN)
        left = snq_apply(run, SNQ_XOR, 8, left, snq_constant(UINT64_MAX));
    return snq_apply(run,
                     mnemonic == X86_VECTOR_OR    ? SNQ_OR
                     : mnemonic == X86_VECTOR_XOR ? SNQ_XOR
                                                  : SNQ_AND,
                     8, left, right);
}

static SNQ_NOINLINE void on_vectors(struct x86_machine *machine,
                                    const struct x86_instruction *instruction)
{
    const struct x86_operand target = instruction->target, left = instruction->left,
                             right = instruction->right;
    struct snq_value halves[] = {snq_x86_read(machine, instruction, right),
                                 read_high(machine, instruction, right)};
    const bool clears = instruction->mnemonic == X86_VECTOR_XOR && right.kind == X86_XMM &&
                        left.number == right.number;
    for (size_t i = 0; i < 2 && left.kind == X86_XMM; i++)
        halves[i] = clears ? snq_constant(0)
                           : logic(machine->run, instruction->mnemonic,
                                   machine->xmm[left.number][i], halves[i]);
    if (target.kind == X86_XMM) {
        memcpy(machine->xmm[target.number], halves, sizeof halves);
    } else {
        snq_store(machine->run, snq_x86_address(machine, instruction), 8, halves[0]);
        snq_store(machine->run, high_address(machine, instruction), 8, halves[1]);
    }
}

static SNQ_NOINLINE struct snq_value compare_to_mask(struct snq_run *run,
                                                     const struct x86_instruction *instruction,
                                                     struct snq_value left, struct snq_value right)
{
    /* The other four predicates are their opposites. */
    static const uint8_t relations[] = {SNQ_EQUAL, SNQ_LESS, SNQ_LESS | SNQ_EQUAL, SNQ_UNORDERED};
    const unsigned predicate = instruction->condition, width = instruction->right.width;
    const struct snq_condition condition = {snq_meet(run, left, right, width, true), SNQ_FLOAT,
                                            relations[predicate % 4] ^
                                                (predicate & 4 ? SNQ_ANY_RELATION : 0)};
    return snq_apply(run, SNQ_SUBTRACT, width, snq_constant(0), snq_x86_truth(run, &condition));
}

static struct snq_value scalar_result(struct snq_run *run,
                                      const struct x86_instruction *instruction,
                                      struct snq_value left, struct snq_value right)
{
    const enum x86_mnemonic mnemonic = instruction->mnemonic;
    const uint8_t width = instruction->target.width;
    _Static_assert(X86_FLOAT_DIV - X86_FLOAT_ADD == SNQ_FLOAT_DIVIDE - SNQ_FLOAT_ADD &&
                       X86_INTEGER_FROM_FLOAT - X86_FLOAT_FROM_FLOAT ==
                           SNQ_INTEGER_FROM_FLOAT - SNQ_FLOAT_FROM_FLOAT,
                   "both lists have these in one order");
    if (mnemonic >= X86_FLOAT_FROM_FLOAT) {
        const struct snq_step conversion = {
            .operation = (uint8_t)(SNQ_FLOAT_FROM_FLOAT + mnemonic - X86_FLOAT_FROM_FLOAT),
            .width = width,
            .detail = instruction->right.width};
        return snq_compute(run, conversion, right, snq_constant(0));
    }
    if (mnemonic == X86_COMPARE_TO_MASK)
        return compare_to_mask(run, instruction, left, right);
    if (mnemonic == X86_FLOAT_SUB) {
        const struct snq_comparison comparison = snq_meet(run, left, right, width, true);
        return snq_difference(run, &comparison, true);
    }
    return mnemonic >= X86_FLOAT_ADD
               ? snq_apply(run, SNQ_FLOAT_ADD + mnemonic - X86_FLOAT_ADD, width, left, right)
               : right;
}

void snq_x86_sse(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    struct snq_run *run = machine->run;
    const struct x86_operand target = instruction->target;
    if (target.width == 16) {
        on_vectors(machine, instruction);
        return;
    }
    /* Without a left operand, the rest of the target is cleared. */
    struct snq_value left[] = {snq_constant(0), snq_constant(0)};
    if (instruction->left.kind == X86_XMM)
        memcpy(left, machine->xmm[instruction->left.number], sizeof left);
    const struct snq_value right = snq_x86_read(machine, instruction, instruction->right);
    if (instruction->mnemonic == X86_COMPARE_TO_FLAGS) {
        machine->flags = X86_FLAGS_FLOAT;
        machine->compared = snq_meet(run, left[0], right, instruction->right.width, true);
        return;
    }
    const struct snq_value result = scalar_result(run, instruction, left[0], right);
    if (target.kind != X86_XMM) {
        snq_x86_write(machine, instruction, target, result);
        return;
    }
    machine->xmm[target.number][0] = snq_x86_merge(run, left[0], result, target.width);
    machine->xmm[target.number][1] = left[1];
}
