/* Follows the comparator from its first instruction to its return: moves, the stack and jumps. */
#include "trace/loop.h"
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

/* For a return too, since a retpoline jumps by one. */
static uint64_t target_at(struct snq_run *run, struct snq_value address)
{
    /* The symbol may not be bound until there is a tie. A loop's last turn is like its others. */
    if (address.step && snq_is_past_tie(run) && run->turn.count == 0) {
        run->has_called_on_tie = true;
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    }
    return snq_settle(run, address, 8);
}

static void return_to_caller(struct x86_machine *machine)
{
    machine->next = target_at(machine->run, pop(machine));
    snq_forget_stack_below(machine->run, machine->general[X86_RSP].bits);
}

static void jump(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const uint64_t target =
        instruction->right.kind == X86_IMMEDIATE
            ? machine->next + (uint64_t)instruction->immediate
            : target_at(machine->run, snq_x86_read(machine, instruction, instruction->right));
    if (instruction->mnemonic == X86_CALL)
        push(machine, snq_constant(machine->next));
    machine->next = target;
}

static struct snq_value address_as_value(struct x86_machine *machine,
                                         const struct x86_instruction *instruction)
{
    const struct snq_address address = snq_x86_address(machine, instruction);
    return address.offset ? snq_apply(machine->run, SNQ_ADD, instruction->target.width,
                                      address.base, snq_constant(address.offset))
                          : address.base;
}

static struct snq_value conditional_value(struct x86_machine *machine,
                                          const struct x86_instruction *instruction)
{
    const struct snq_condition condition = snq_x86_condition(machine, instruction->condition);
    if (instruction->mnemonic == X86_SETCC)
        return snq_x86_truth(machine->run, &condition);
    const struct snq_value source = snq_x86_read(machine, instruction, instruction->right);
    return snq_decide(machine->run, &condition) ? source
                                                : machine->general[instruction->target.number];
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

static SNQ_NOINLINE void move_or_jump(struct x86_machine *machine,
                                      const struct x86_instruction *instruction)
{
    struct snq_condition condition;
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
        machine->run->has_jumped_on_order |=
            condition.of.meeting && snq_tells_order(condition.relations);
        if (snq_decide(machine->run, &condition))
            jump(machine, instruction);
        break;
    case X86_JMP:
    case X86_CALL:
        jump(machine, instruction);
        break;
    case X86_RET:
        return_to_caller(machine);
        break;
    default:
        break;
    }
}

void snq_x86_execute(struct x86_machine *machine, const struct x86_instruction *instruction)
{
    const enum x86_mnemonic mnemonic = instruction->mnemonic;
    (mnemonic >= X86_X87_LOAD      ? snq_x86_x87
     : mnemonic >= X86_MOVE_VECTOR ? snq_x86_sse
     : mnemonic >= X86_MOV         ? move_or_jump
                                   : snq_x86_arithmetic)(machine, instruction);
}

/* By the System V convention, only these outlast a call. */
static bool is_saved(size_t number)
{
    return number >= 12 || number == X86_RBX || number == X86_RSP || number == X86_RBP;
}

static SNQ_NOINLINE void call_known(struct x86_machine *machine, enum snq_function function)
{
    struct snq_value *general = machine->general;
    struct snq_value arguments[] = {general[X86_RDI], general[X86_RSI], general[X86_RDX]};
    for (size_t i = 0; i < X86_REGISTERS; i++) {
        general[i] = is_saved(i) ? general[i] : SNQ_UNKNOWN;
        machine->xmm[i][0] = machine->xmm[i][1] = SNQ_UNKNOWN;
    }
    machine->flags = X86_FLAGS_UNKNOWN;
    general[X86_RAX] = snq_call_known(machine->run, function, arguments);
    return_to_caller(machine);
}

static bool is_byte_in_memory(struct x86_operand operand)
{
    return operand.kind == X86_MEMORY && operand.width == 1;
}

static SNQ_NOINLINE void look_for_turn(struct x86_machine *machine,
                                       const struct x86_instruction *instruction)
{
    if (!(is_byte_in_memory(instruction->left) || is_byte_in_memory(instruction->right)) ||
        !snq_starts_turn(machine->run, snq_x86_address(machine, instruction)))
        return;
    if (machine->x87_count > 0)
        snq_give_up(machine->run, SNQ_TRACE_TOO_COMPLEX);
    for (size_t i = 0; i < X86_REGISTERS; i++)
        machine->xmm[i][0] = machine->xmm[i][1] = SNQ_UNKNOWN;
    machine->flags = X86_FLAGS_UNKNOWN;
    snq_start_turn(machine->run, machine->general, X86_REGISTERS);
}

static void take_one(struct x86_machine *machine)
{
    struct snq_run *run = machine->run;
    const uint64_t at = run->instruction = machine->next;
    struct x86_instruction *instruction = &machine->instruction;
    if (!snq_enter_code(run, at))
        return;
    if (!snq_x86_decode((const uint8_t *)snq_at_address(at), run->code.start + run->code.size - at,
                        instruction)) {
        snq_watch(run, at, 1); /* it may be a breakpoint */
        snq_give_up(run, SNQ_TRACE_INSTRUCTION);
        return;
    }
    snq_watch(run, at, instruction->length);
    machine->next += instruction->length;
    if (snq_is_in_loop_trial(run))
        look_for_turn(machine, instruction);
    snq_x86_execute(machine, instruction);
    const struct snq_value pointer = machine->general[X86_RSP];
    if (pointer.known < 8 || pointer.step || !snq_is_on_stack(pointer.bits - RED_ZONE))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    const bool may_enter_function =
        instruction->mnemonic >= X86_JCC && instruction->mnemonic <= X86_RET;
    const enum snq_function function =
        may_enter_function ? snq_function_at(machine->next) : SNQ_NO_FUNCTION;
    if (function && !run->obstacle)
        call_known(machine, function);
}

/* An unknown value whose bits name the register that held it at first. Only a copy keeps them. */
static struct snq_value as_on_entry(size_t number)
{
    return number == X86_RSP ? snq_constant(SNQ_STACK_TOP) : (struct snq_value){.bits = 1 + number};
}

static bool is_restored(const struct x86_machine *machine)
{
    for (size_t i = 0; i < X86_REGISTERS; i++) {
        const struct snq_value now = machine->general[i], before = as_on_entry(i);
        if (is_saved(i) && (now.known != before.known || now.bits != before.bits))
            return false;
    }
    return machine->x87_count == 0;
}

struct snq_value snq_interpret(struct snq_run *run, void *room, uintptr_t function)
{
    _Static_assert(sizeof(struct x86_machine) <= SNQ_MACHINE_WORDS * sizeof(uint64_t),
                   "it has that room");
    struct x86_machine *machine = memset(room, 0, sizeof *machine);
    machine->run = run;
    machine->next = run->instruction = function;
    for (size_t i = 0; i < X86_REGISTERS; i++)
        machine->general[i] = as_on_entry(i);
    machine->general[X86_RDI] = run->arguments[0];
    machine->general[X86_RSI] = run->arguments[1];
    machine->general[X86_RDX] = run->arguments[2];
    push(machine, snq_constant(THE_CALLER));
    if (snq_function_at(function)) /* as in qsort(names, n, sizeof *names, strcmp) */
        call_known(machine, snq_function_at(function));
    for (unsigned count = 0; machine->next != THE_CALLER && !run->obstacle; count++) {
        if (count == MAX_INSTRUCTIONS)
            return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        run->instructions++;
        take_one(machine);
    }
    if (!run->obstacle && !is_restored(machine))
        snq_note_effect(run);
    return machine->general[X86_RAX];
}
