/* As much of the x87 as moves and compares long doubles. Each is two values, of 8 and 2 bytes. */
#include "trace/x86_64/machine.h"

static struct snq_value *register_at(struct x86_machine *machine, unsigned number)
{
    if (number >= machine->x87_count)
        snq_give_up(machine->run, SNQ_TRACE_TOO_COMPLEX);
    return machine->x87[(machine->x87_count - 1 - number) % X86_X87_REGISTERS];
}

static void load(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    struct snq_value parts[] = {snq_constant(0), snq_constant(0)};
    if (instruction->right.kind == X86_MEMORY) {
        struct snq_address address = snq_x86_address(machine, instruction);
        parts[0] = snq_load(machine->run, address, 8);
        address.offset += 8;
        parts[1] = snq_load(machine->run, address, 2);
    } else if (instruction->right.kind == X86_X87) {
        memcpy(parts, register_at(machine, instruction->right.number), sizeof parts);
    }
    if (machine->x87_count == X86_X87_REGISTERS)
        snq_give_up(machine->run, SNQ_TRACE_TOO_COMPLEX);
    else
        memcpy(machine->x87[machine->x87_count++], parts, sizeof parts);
}

static void store(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const struct snq_value *top = register_at(machine, 0);
    if (instruction->target.kind == X86_MEMORY) {
        struct snq_address address = snq_x86_address(machine, instruction);
        snq_store(machine->run, address, 8, top[0]);
        address.offset += 8;
        snq_store(machine->run, address, 2, top[1]);
    } else {
        memmove(register_at(machine, instruction->target.number), top, 2 * sizeof *top);
    }
}

static struct snq_value key_of(struct snq_run *run, const struct snq_value *parts,
                               enum snq_operation which)
{
    return snq_apply(run, which, 8, parts[0], snq_low_bytes(run, parts[1], 2));
}

static unsigned relation_at(struct snq_run *run, struct snq_comparison comparison)
{
    struct snq_condition condition = {comparison, SNQ_SIGNED, SNQ_LESS};
    if (snq_decide(run, &condition))
        return SNQ_LESS;
    condition.relations = SNQ_EQUAL;
    return snq_decide(run, &condition) ? SNQ_EQUAL : SNQ_GREATER;
}

static bool is_nan(struct snq_run *run, struct snq_value high)
{
    struct snq_condition condition = {
        {high, snq_constant(SNQ_EXTENDED_NAN), .width = 8}, SNQ_SIGNED, SNQ_GREATER};
    if (snq_decide(run, &condition))
        return false;
    condition.relations = SNQ_LESS;
    if (snq_decide(run, &condition))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    return true;
}

/* The comparison is decided at once, and leaves the flags of two doubles that compare alike. */
static void compare(struct x86_machine *machine, unsigned number)
{
    struct snq_run *run = machine->run;
    const struct snq_value *left = register_at(machine, 0), *right = register_at(machine, number);
    const struct snq_value x = key_of(run, left, SNQ_EXTENDED_HIGH),
                           y = key_of(run, right, SNQ_EXTENDED_HIGH);
    if (run->hypothesis)
        run->hypothesis->conditions.uses_extended = true;
    const struct snq_comparison high = snq_meet(run, x, y, 8, false);
    /* The key's meeting stands for the whole numbers, and "no NaN" is a condition of the proof. */
    const bool is_key = run->hypothesis && high.meeting &&
                        snq_is_key_meeting(run, &run->meetings[high.meeting - 1]);
    unsigned relation =
        !is_key && (is_nan(run, x) || is_nan(run, y)) ? SNQ_UNORDERED : relation_at(run, high);
    if (relation == SNQ_EQUAL && !is_key)
        relation = relation_at(run, snq_meet(run, key_of(run, left, SNQ_EXTENDED_LOW),
                                             key_of(run, right, SNQ_EXTENDED_LOW), 8, false));
    const uint64_t alike = relation == SNQ_UNORDERED ? UINT64_MAX : snq_double_bits(relation);
    machine->flags = X86_FLAGS_FLOAT;
    machine->compared =
        snq_meet(run, snq_constant(alike), snq_constant(snq_double_bits(SNQ_EQUAL)), 8, true);
}

void snq_x86_x87(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const enum x86_mnemonic mnemonic = instruction->mnemonic;
    if (mnemonic == X86_X87_LOAD || mnemonic == X86_X87_LOAD_ZERO) {
        load(machine, instruction);
    } else if (mnemonic == X86_X87_STORE_POP) {
        store(machine, instruction);
    } else if (mnemonic == X86_X87_EXCHANGE) {
        struct snq_value *top = register_at(machine, 0);
        struct snq_value *other = register_at(machine, instruction->right.number);
        const struct snq_value held[] = {top[0], top[1]};
        memmove(top, other, sizeof held);
        memcpy(other, held, sizeof held);
    } else {
        compare(machine, instruction->right.number);
    }
    if ((mnemonic == X86_X87_STORE_POP || mnemonic == X86_X87_COMPARE_POP) &&
        machine->x87_count > 0)
        machine->x87_count--;
}
