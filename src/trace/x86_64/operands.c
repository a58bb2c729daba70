#include "trace/x86_64/machine.h"

struct snq_address snq_x86_address(struct x86_machine *machine,
                                   const struct x86_instruction *instruction)
{
    struct snq_run *run = machine->run;
    struct snq_address address = {snq_constant(0), (uint64_t)(int64_t)instruction->displacement};
    if (instruction->base == X86_RIP)
        address.offset += machine->next;
    else if (instruction->base != X86_NO_REGISTER)
        address.base = machine->general[instruction->base];
    if (instruction->in_fs && instruction->mnemonic != X86_LEA)
        address.base = snq_apply(
            run, SNQ_ADD, 8, address.base,
            snq_root(run, SNQ_THREAD, (uintptr_t)__builtin_thread_pointer(), SNQ_NEITHER));
    if (instruction->index == X86_NO_REGISTER)
        return address;
    struct snq_value index = machine->general[instruction->index];
    if (instruction->shift)
        index = snq_apply(run, SNQ_SHIFT_LEFT, 8, index, snq_constant(instruction->shift));
    address.base = instruction->base == X86_NO_REGISTER && !instruction->in_fs
                       ? index
                       : snq_apply(run, SNQ_ADD, 8, address.base, index);
    return address;
}

struct snq_value snq_x86_read(struct x86_machine *machine,
                              const struct x86_instruction *instruction, struct x86_operand operand)
{
    switch (operand.kind) {
    case X86_REGISTER:
        return machine->general[operand.number];
    case X86_HIGH_BYTE:
        return snq_apply(machine->run, SNQ_SHIFT_RIGHT, 2, machine->general[operand.number],
                         snq_constant(8));
    case X86_XMM:
        return machine->xmm[operand.number][0];
    case X86_MEMORY:
        return snq_load(machine->run, snq_x86_address(machine, instruction),
                        (unsigned)snq_min(operand.width, 8));
    default:
        return snq_constant((uint64_t)instruction->immediate);
    }
}

/* Code seldom reads what it has left above a narrow write, so that is kept only if it is zero. */
struct snq_value snq_x86_merge(struct snq_run *run, struct snq_value old, struct snq_value low,
                               unsigned width)
{
    if (width >= 8)
        return low;
    const bool rest_is_zero = old.known > width && snq_width_of(run, old) <= width;
    if (rest_is_zero)
        low = snq_low_bytes(run, low, width);
    if (low.known == 0)
        return SNQ_UNKNOWN;
    if (low.known >= width)
        low.known = rest_is_zero ? old.known : (uint8_t)width;
    return low;
}

void snq_x86_write(struct x86_machine *machine, const struct x86_instruction *instruction,
                   struct x86_operand operand, struct snq_value value)
{
    struct snq_run *run = machine->run;
    struct snq_value *general = &machine->general[operand.number];
    if (operand.kind == X86_MEMORY) {
        snq_store(run, snq_x86_address(machine, instruction), operand.width, value);
    } else if (operand.kind == X86_HIGH_BYTE) {
        const struct snq_value rest =
            snq_apply(run, SNQ_AND, 8, *general, snq_constant(~UINT64_C(0xff00)));
        value = snq_apply(run, SNQ_SHIFT_LEFT, 8, snq_low_bytes(run, value, 1), snq_constant(8));
        *general = snq_apply(run, SNQ_OR, 8, rest, value);
    } else if (operand.kind == X86_REGISTER) {
        *general = operand.width == 4 ? snq_low_bytes(run, value, 4)
                                      : snq_x86_merge(run, *general, value, operand.width);
    }
}
