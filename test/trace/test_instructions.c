/*
 * Every interpreted instruction against the processor. Short random sequences run on both. After a
 * symbolic run, the registers that stood for the element or were unknown change, and the replay
 * must match too.
 */
#include "native.h"
#include "random_code.h"
#include "trace/prover.h"
#include "trace/replay.h"
#include "trace/x86_64/machine.h"

#include <string.h>

enum { MNEMONICS = X86_INTEGER_FROM_FLOAT + 1, EXAMPLES = 2048, MAX_SEQUENCE = 3, MARKER_SIZE = 4 };

/* Equal numbers of each mnemonic, so that rare encodings get their turn. */
static struct {
    uint8_t bytes[EXAMPLES][RANDOM_CODE_SIZE];
    size_t count;
} examples[MNEMONICS];

static size_t verified[MNEMONICS], replayed;
static struct snq_prover prover;

static void collect_examples(void)
{
    for (int round = 0; round < 6000000; round++) {
        uint8_t bytes[RANDOM_CODE_SIZE];
        struct x86_instruction instruction;
        random_code(bytes);
        if (snq_x86_decode(bytes, sizeof bytes, &instruction) && instruction.mnemonic < MNEMONICS &&
            examples[instruction.mnemonic].count < EXAMPLES &&
            (__builtin_cpu_supports("avx") || !(memchr(bytes, 0xc4, 6) || memchr(bytes, 0xc5, 6))))
            memcpy(examples[instruction.mnemonic].bytes[examples[instruction.mnemonic].count++],
                   bytes, sizeof bytes);
    }
}

static uint64_t random_operand(void)
{
    static const uint64_t edges[] = {0,
                                     1,
                                     2,
                                     31,
                                     32,
                                     64,
                                     0x7f,
                                     0x80,
                                     0xff,
                                     0x7fff,
                                     0x8000,
                                     0x7fffffff,
                                     0x80000000,
                                     0xffffffff,
                                     UINT64_MAX,
                                     INT64_MAX,
                                     UINT64_C(1) << 63,
                                     0x7f800000,
                                     0x7fc00001,
                                     0x7f800001,
                                     0x3f800000,
                                     0x4f000000,
                                     0xcf000000,
                                     UINT64_C(0x7ff) << 52,
                                     UINT64_C(0x7ff1) << 48,
                                     UINT64_C(0x3ff) << 52,
                                     UINT64_C(0xc1e) << 52};
    const uint64_t bits = next_random(&rng);
    const size_t kind = random_below(6);
    return kind < 3    ? edges[random_below(COUNT(edges))]
           : kind == 3 ? snq_double_bits((double)(int32_t)bits / 7)
                       : bits;
}

enum role { CONSTANT, OTHERS, ELEMENTS, UNKNOWN, ROLES };

struct trial {
    struct native_state states[2];
    enum role roles[16 + 32]; /* of the words of the state */
    size_t size;
    uint8_t mnemonics[MAX_SEQUENCE];
};

static uint64_t *word_of(struct native_state *state, size_t i)
{
    return i < 16 ? &state->general[i] : &state->xmm[(i - 16) / 2][i % 2];
}

static struct snq_value *value_of(struct x86_machine *machine, size_t i)
{
    return i < 16 ? &machine->general[i] : &machine->xmm[(i - 16) / 2][i % 2];
}

static void pin(struct trial *trial, unsigned number, uint64_t value)
{
    trial->roles[number] = CONSTANT;
    trial->states[0].general[number] = value;
}

static bool uses_memory(const struct x86_instruction *instruction)
{
    return instruction->mnemonic != X86_LEA &&
           (instruction->target.kind == X86_MEMORY || instruction->left.kind == X86_MEMORY ||
            instruction->right.kind == X86_MEMORY);
}

static bool uses_stack(enum x86_mnemonic mnemonic)
{
    return (mnemonic >= X86_PUSH && mnemonic <= X86_LEAVE) || mnemonic == X86_CALL ||
           mnemonic == X86_RET;
}

/* A jump is aimed just past a marker, which shows whether it was taken. */
static void aim_jump(struct trial *trial, const struct x86_instruction *instruction)
{
    static const uint8_t add_one_to_r15[MARKER_SIZE] = {0x4d, 0x8d, 0x7f, 0x01};
    uint8_t *end = native_code() + trial->size;
    const uint64_t target = (uintptr_t)end + MARKER_SIZE;
    const bool is_short = instruction->immediate == (int8_t)instruction->immediate;
    if (instruction->right.kind == X86_IMMEDIATE)
        memcpy(end - (is_short ? 1 : 4), &(uint32_t){MARKER_SIZE}, is_short ? 1 : 4);
    if (instruction->right.kind == X86_REGISTER)
        pin(trial, instruction->right.number, target);
    for (size_t at = 0; at < NATIVE_MEMORY; at += sizeof target)
        memcpy(trial->states[0].memory + at, &target, sizeof target);
    memcpy(end, add_one_to_r15, MARKER_SIZE);
    trial->size += MARKER_SIZE;
}

static void append_instruction(struct trial *trial, uint8_t mnemonic)
{
    struct x86_instruction instruction;
    const uint8_t *bytes = examples[mnemonic].bytes[random_below(examples[mnemonic].count)];
    snq_x86_decode(bytes, RANDOM_CODE_SIZE, &instruction);
    if (mnemonic == X86_DIV && random_below(4))
        pin(trial, X86_RDX, 0);
    if (mnemonic == X86_IDIV && random_below(4)) { /* after cdq or cqo */
        native_code()[trial->size++] = instruction.right.width == 8 ? 0x48 : 0x40;
        native_code()[trial->size++] = 0x99;
    }
    memcpy(native_code() + trial->size, bytes, instruction.length);
    trial->size += instruction.length;
    const uint64_t middle = (uintptr_t)native_memory() + NATIVE_MEMORY / 2;
    if (uses_stack(mnemonic))
        pin(trial, mnemonic == X86_LEAVE ? X86_RBP : X86_RSP, middle);
    if (uses_memory(&instruction) && instruction.base < X86_REGISTERS) {
        const uint64_t index = instruction.index == X86_NO_REGISTER ? 0 : random_below(1000);
        if (instruction.index != X86_NO_REGISTER)
            pin(trial, instruction.index, index);
        pin(trial, instruction.base,
            middle - (uint64_t)instruction.displacement - (index << instruction.shift) -
                (instruction.in_fs ? (uintptr_t)__builtin_thread_pointer() : 0));
    }
    if (mnemonic >= X86_JCC && mnemonic <= X86_RET)
        aim_jump(trial, &instruction);
}

static void make_trial(struct trial *trial)
{
    enum { ARITHMETIC_FLAGS = 0x8d5 };
    *trial = (struct trial){0};
    for (size_t i = 0; i < COUNT(trial->roles); i++) {
        *word_of(&trial->states[0], i) = random_operand();
        trial->roles[i] = random_below(8) ? random_below(UNKNOWN) : UNKNOWN;
    }
    for (size_t at = 0; at < NATIVE_MEMORY; at += 8)
        memcpy(trial->states[0].memory + at, &(uint64_t){random_operand()}, 8);
    pin(trial, X86_RSP, (uintptr_t)native_memory() + NATIVE_MEMORY / 2);
    for (size_t i = random_below(MAX_SEQUENCE); i < MAX_SEQUENCE; i++)
        append_instruction(trial, trial->mnemonics[i] = (uint8_t)(1 + random_below(MNEMONICS - 1)));
    trial->states[1] = trial->states[0];
    for (size_t i = 0; i < COUNT(trial->roles); i++)
        if (trial->roles[i] >= ELEMENTS && random_below(4))
            *word_of(&trial->states[1], i) = random_operand();
    for (size_t i = 0; i < 2; i++)
        trial->states[i].flags = next_random(&rng) & ARITHMETIC_FLAGS;
}

static bool is_in_memory(struct snq_address address)
{
    const uint64_t offset = address.base.bits + address.offset - (uintptr_t)native_memory();
    return address.base.known == 8 && !address.base.side && offset % 16 == 0 &&
           offset - 16 < NATIVE_MEMORY - 32;
}

static void start_run(struct snq_run *run, bool is_symbolic)
{
    struct snq_member *member = prover.members;
    memset(member, 0, sizeof *member);
    member->is_kept = true;
    member->class.permitted = UINT64_MAX;
    prover.member_count = 1;
    prover.watch.count = 0;
    prover.hypothesis = (struct snq_hypothesis){.main_class = &member->class};
    snq_start_graph(run->graph = &prover.graph);
    run->watch = &prover.watch;
    run->hypothesis = is_symbolic ? &prover.hypothesis : NULL;
    run->classes[0] = run->classes[1] = run->on_trial = &member->class;
    run->size = sizeof(struct native_state);
    snq_start_run(run, 0);
}

/* Returns false if the sequence is beyond the interpreter, or not safe to run. */
static bool interpret(struct trial *trial, struct x86_machine *machine)
{
    struct snq_run *run = machine->run;
    for (size_t i = 0; i < COUNT(trial->roles); i++) {
        const enum role role = trial->roles[i];
        const struct snq_value element = snq_root(run, SNQ_ELEMENT, (uintptr_t)trial->states,
                                                  role == OTHERS ? SNQ_SECOND : SNQ_FIRST);
        *value_of(machine, i) = role == ELEMENTS || (role == OTHERS && !run->hypothesis)
                                    ? snq_load(run, (struct snq_address){element, 8 * i}, 8)
                                : role == UNKNOWN ? SNQ_UNKNOWN
                                                  : snq_constant(*word_of(&trial->states[0], i));
    }
    if (!is_in_memory((struct snq_address){machine->general[X86_RSP]}))
        return false;
    memcpy(native_memory(), trial->states[0].memory, NATIVE_MEMORY);
    const uint64_t end = (uintptr_t)native_code() + trial->size;
    for (machine->next = (uintptr_t)native_code();
         machine->next != end && !machine->run->obstacle;) {
        struct x86_instruction instruction;
        assert_true(snq_x86_decode((const uint8_t *)snq_at_address(machine->next),
                                   end - machine->next, &instruction));
        const uint64_t after = machine->next += instruction.length;
        const struct snq_address stack = {
            machine->general[instruction.mnemonic == X86_LEAVE ? X86_RBP : X86_RSP]};
        if ((uses_memory(&instruction) && !is_in_memory(snq_x86_address(machine, &instruction))) ||
            (uses_stack(instruction.mnemonic) && !is_in_memory(stack)))
            return false;
        const bool target_varies =
            (instruction.mnemonic == X86_JMP || instruction.mnemonic == X86_CALL ||
             instruction.mnemonic == X86_RET) &&
            (instruction.mnemonic == X86_RET
                 ? snq_load(run, stack, 8)
                 : snq_x86_read(machine, &instruction, instruction.right))
                .side;
        snq_x86_execute(machine, &instruction);
        const struct snq_value pointer = machine->general[X86_RSP]; /* an interrupt may use it */
        if (pointer.known < 8 || pointer.step ||
            pointer.bits - (uintptr_t)native_memory() > NATIVE_MEMORY)
            return false;
        if (target_varies || (machine->next != after &&
                              (machine->next != after + MARKER_SIZE || machine->next > end)))
            return false;
    }
    return !machine->run->obstacle;
}

/* Returns whether the second state passes the run's guards. */
static bool replay(const struct trial *trial, struct snq_value value, uint64_t *result)
{
    const struct snq_call call = {(char *)trial->states, 2, sizeof *trial->states};
    struct snq_replay state = {&prover.proof, &call};
    uint32_t indices[SNQ_LANES] = {1};
    struct snq_lanes lanes = {(uint64_t[SNQ_PLACES]){0}, 1};
    if (!prover.run.hypothesis)
        return false;
    memset(&prover.proof, 0, sizeof prover.proof);
    prover.members->class.key = value.step;
    const bool is_composed = snq_compose(&prover);
    prover.members->class.key = SNQ_CONSTANT;
    if (!is_composed)
        return false;
    snq_replay(&state, prover.proof.recipes, &lanes, indices, 1);
    if (value.step && lanes.count == 1)
        *result = snq_results_at(&lanes, prover.proof.recipes->key_at)[0];
    return lanes.count == 1;
}

static void assert_matches(const struct trial *trial, struct snq_run *run, struct snq_value value,
                           const uint64_t *expected, const char *what)
{
    if (!value.known || run->obstacle)
        return;
    uint64_t values[2] = {0, value.bits};
    const bool passes = replay(trial, value, &values[1]);
    replayed += passes && value.step;
    if (((value.bits ^ expected[0]) | (passes ? values[1] ^ expected[1] : 0)) &
        snq_width_mask(value.known)) {
        for (size_t i = 0; i < trial->size; i++)
            print_message("%02x ", native_code()[i]);
        fail_msg("%s: %lx and %lx, but the processor has %lx and %lx", what, value.bits, values[1],
                 expected[0], expected[1]);
    }
}

static uint64_t condition_in(uint64_t flags, unsigned code)
{
    const bool carry = flags & 1, parity = flags >> 2 & 1, zero = flags >> 6 & 1,
               sign = flags >> 7 & 1, overflow = flags >> 11 & 1;
    const bool even[] = {overflow,
                         carry,
                         zero,
                         carry || zero,
                         sign,
                         parity,
                         sign != overflow,
                         zero || sign != overflow};
    return even[code / 2] ^ (code & 1);
}

static void compare_with_processor(struct trial *trial, struct x86_machine *machine)
{
    struct snq_run *run = machine->run;
    if (!replay(trial, snq_constant(0), NULL)) /* it may go another way, to a bad address */
        trial->states[1] = trial->states[0];
    struct native_state after[] = {run_natively(&trial->states[0], trial->size),
                                   run_natively(&trial->states[1], trial->size)};
    memcpy(native_memory(), trial->states[0].memory, NATIVE_MEMORY);
    for (size_t i = 0; i < COUNT(trial->roles); i++) {
        const uint64_t expected[] = {*word_of(&after[0], i), *word_of(&after[1], i)};
        const struct snq_value value = *value_of(machine, i);
        const bool is_untouched = value.bits == *word_of(&trial->states[0], i) &&
                                  expected[0] == value.bits &&
                                  expected[1] == *word_of(&trial->states[1], i);
        if (!is_untouched || random_below(8) == 0)
            assert_matches(trial, run, value, expected, "a register");
    }
    for (size_t at = NATIVE_MEMORY / 2 - 16; at < NATIVE_MEMORY / 2 + 16;
         at += 1 + random_below(4)) {
        const uint64_t expected[] = {after[0].memory[at], after[1].memory[at]};
        const struct snq_address address = {snq_constant((uintptr_t)native_memory() + at)};
        assert_matches(trial, run, snq_load(run, address, 1), expected, "memory");
    }
    for (unsigned code = random_below(2); code < 16; code += 2) {
        const struct snq_condition condition = snq_x86_condition(machine, code);
        const uint64_t expected[] = {condition_in(after[0].flags, code),
                                     condition_in(after[1].flags, code)};
        assert_matches(trial, run, snq_x86_truth(run, &condition), expected, "a condition");
    }
}

static void each_instruction_does_what_the_processor_does(void **state)
{
    collect_examples();
    for (int round = 0; round < 300000; round++) {
        struct trial trial;
        struct x86_machine machine = {.run = &prover.run};
        start_run(&prover.run, round % 4 > 0);
        make_trial(&trial);
        if (!interpret(&trial, &machine))
            continue;
        compare_with_processor(&trial, &machine);
        for (size_t i = 0; i < MAX_SEQUENCE; i++)
            verified[trial.mnemonics[i]]++;
    }
    for (size_t mnemonic = 1; mnemonic < MNEMONICS; mnemonic++)
        if (verified[mnemonic] <= 300)
            fail_msg("mnemonic %zu was run only %zu times", mnemonic, verified[mnemonic]);
    assert_true(replayed > 100000);
}

RUN_TESTS(cmocka_unit_test(each_instruction_does_what_the_processor_does))
