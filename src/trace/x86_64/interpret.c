/* Follows the comparator from its first instruction to its return: moves, the stack and jumps. */
#include "trace/x86_64/machine.h"

enum {
    /* As much as a few hundred real calls take. */
    MAX_INSTRUCTIONS = 1000,
    /* Code may use this much below the stack pointer. */
    RED_ZONE = 128,
    /* The return address of the outermost call: never code. */
    THE_CALLER = 1,
};

static void push(struct x86_machine *machine, struct snq_value value)
{
    struct snq_value *pointer = &machine->general[X86_RSP];
    *pointer = snq_apply(machine->run, SNQ_SUBTRACT, 8, *pointer, snq_constant(8));
    snq_store(machine->run, (struct snq_address){.base = *pointer}, 8, value);
}

static struct snq_value pop(struct x86_machine *machine)
{
    struct snq_value *pointer = &machine->general[X86_RSP];
    const struct snq_value value =
        snq_load(machine->run, (struct snq_address){.base = *pointer}, 8);
    *pointer = snq_apply(machine->run, SNQ_ADD, 8, *pointer, snq_constant(8));
    return value;
}

static void return_to_caller(struct x86_machine *machine)
{
    machine->next = snq_settle(machine->run, pop(machine));
    snq_forget_stack_below(machine->run, machine->general[X86_RSP].bits);
}

static void jump(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const uint64_t target =
        instruction->right.kind == X86_IMMEDIATE
            ? machine->next + (uint64_t)instruction->immediate
            : snq_settle(machine->run, snq_x86_read(machine, instruction, instruction->right));
    if (instruction->mnemonic == X86_CALL)
        push(machine, snq_constant(machine->next));
    machine->next = target;
}

static struct snq_value address_as_value(struct x86_machine *machine,
                                         const struct x86_instruction *instruction)
{
    struct snq_address address = snq_x86_address(machine, instruction);
    if (address.shift)
        address.base =
            snq_apply(machine->run, SNQ_SHIFT_LEFT, 8, address.base, snq_constant(address.shift));
    return address.offset ? snq_apply(machine->run, SNQ_ADD, instruction->target.width,
                                      address.base, snq_constant(address.offset))
                          : address.base;
}

static struct snq_value conditional_value(struct x86_machine *machine,
                                          const struct x86_instruction *instruction)
{
    const struct snq_condition condition = snq_x86_condition(machine, instruction->condition);
    if (instruction->mnemonic == X86_SETCC)
        return snq_truth(machine->run, &condition);
    const struct snq_value source = snq_x86_read(machine, instruction, instruction->right);
    const struct snq_value moves = snq_decide(machine->run, &condition);
    struct snq_value chosen = moves.bits ? source : machine->general[instruction->target.number];
    /* A constant tells of the order that chose it. The shorter of two lengths is still a length. */
    if (!chosen.meeting && !chosen.step && !chosen.from_pivot)
        chosen.meeting = moves.meeting;
    return chosen;
}

static struct snq_value moved_value(struct x86_machine *machine,
                                    const struct x86_instruction *instruction)
{
    const uint8_t width = instruction->right.width;
    const struct snq_value source = snq_x86_read(machine, instruction, instruction->right);
    const struct snq_step extension = {
        .operation = SNQ_EXTEND_SIGN, .width = instruction->target.width, .detail = width};
    switch (instruction->mnemonic) {
    case X86_MOVZX:
        return snq_low_bytes(machine->run, source, width);
    case X86_MOVSX:
        return snq_compute(machine->run, extension, source, snq_constant(0));
    case X86_SPREAD_SIGN:
        return snq_apply(machine->run, SNQ_SHIFT_SIGNED, width, source, snq_constant(63));
    default:
        return source;
    }
}

void snq_x86_execute(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    struct snq_condition condition;
    struct snq_value is_taken;
    switch (instruction->mnemonic) {
    case X86_MOV:
    case X86_MOVZX:
    case X86_MOVSX:
    case X86_SPREAD_SIGN:
        snq_x86_write(machine, instruction, instruction->target, moved_value(machine, instruction));
        break;
    case X86_LEA:
        snq_x86_write(machine, instruction, instruction->target,
                      address_as_value(machine, instruction));
        break;
    case X86_SETCC:
    case X86_CMOVCC:
        snq_x86_write(machine, instruction, instruction->target,
                      conditional_value(machine, instruction));
        break;
    case X86_PUSH:
        push(machine, moved_value(machine, instruction));
        break;
    case X86_POP:
        snq_x86_write(machine, instruction, instruction->target, pop(machine));
        break;
    case X86_LEAVE:
        machine->general[X86_RSP] = machine->general[X86_RBP];
        machine->general[X86_RBP] = pop(machine);
        break;
    case X86_JCC:
        condition = snq_x86_condition(machine, instruction->condition);
        is_taken = snq_decide(machine->run, &condition);
        machine->run->has_jumped_on_order |= is_taken.meeting && condition.of.meeting;
        if (is_taken.bits)
            jump(machine, instruction);
        break;
    case X86_JMP:
    case X86_CALL:
        jump(machine, instruction);
        break;
    case X86_RET:
        return_to_caller(machine);
        break;
    case X86_NOP:
        break;
    default:
        (instruction->mnemonic >= X86_MOVE_VECTOR ? snq_x86_sse : snq_x86_arithmetic)(machine,
                                                                                      instruction);
    }
}

/* By the System V convention, only rbx, rsp, rbp and r12 to r15 outlast a call. */
static SNQ_NOINLINE void call_known(struct x86_machine *machine, enum snq_function function)
{
    enum { SAVED = 0xf000 | 1 << X86_RBX | 1 << X86_RSP | 1 << X86_RBP };
    struct snq_value *general = machine->general;
    const struct snq_value arguments[] = {general[X86_RDI], general[X86_RSI], general[X86_RDX]};
    for (size_t i = 0; i < X86_REGISTERS; i++) {
        general[i].known = SAVED >> i & 1 ? general[i].known : 0;
        machine->xmm[i][0].known = machine->xmm[i][1].known = 0;
    }
    machine->flags = X86_FLAGS_UNKNOWN;
    general[X86_RAX] = snq_call_known(machine->run, function, arguments);
    return_to_caller(machine);
}

static void take_one(struct x86_machine *machine)
{
    struct snq_run *run = machine->run;
    const uint64_t at = run->instruction = machine->next;
    struct x86_instruction instruction;
    if (at - run->code.start >= run->code.size)
        run->code = snq_code_around(at);
    if (run->code.size == 0) {
        snq_give_up(run, SNQ_TRACE_FOREIGN_CODE);
        return;
    }
    if (!snq_x86_decode((const uint8_t *)snq_at_address(at), run->code.start + run->code.size - at,
                        &instruction)) {
        snq_give_up(run, SNQ_TRACE_INSTRUCTION);
        return;
    }
    machine->next += instruction.length;
    snq_x86_execute(machine, &instruction);
    const struct snq_value pointer = machine->general[X86_RSP];
    if (pointer.known < 8 || pointer.step || !snq_is_on_stack(run, pointer.bits - RED_ZONE))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    const bool may_enter_function =
        instruction.mnemonic >= X86_JCC && instruction.mnemonic <= X86_CALL;
    const enum snq_function function =
        may_enter_function ? snq_function_at(machine->next) : SNQ_NO_FUNCTION;
    if (function)
        call_known(machine, function);
}

struct snq_value snq_interpret(struct snq_run *run, uintptr_t function,
                               const struct snq_value *arguments)
{
    struct x86_machine machine = {.run = run, .next = function};
    /* A real address, since a sanitizer in the comparator looks up its shadow. */
    run->stack_top = (uintptr_t)__builtin_frame_address(0) & ~(uintptr_t)15;
    machine.general[X86_RSP] = snq_constant(run->stack_top);
    machine.general[X86_RDI] = arguments[0];
    machine.general[X86_RSI] = arguments[1];
    machine.general[X86_RDX] = arguments[2];
    push(&machine, snq_constant(THE_CALLER));
    run->instruction = function;
    if (snq_function_at(function)) /* as in qsort(names, n, sizeof *names, strcmp) */
        call_known(&machine, snq_function_at(function));
    for (unsigned count = 0; machine.next != THE_CALLER && !run->obstacle; count++) {
        if (count == MAX_INSTRUCTIONS)
            return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        take_one(&machine);
    }
    return machine.general[X86_RAX];
}
