/* Prefixes, and the instructions on general registers. */
#include "trace/x86_64/reader.h"

static unsigned operand_width(const struct reader *reader)
{
    return reader->rex & REX_W ? 8 : reader->has_66 ? 2 : 4;
}

/* In most opcodes, a clear lowest bit makes the operands bytes. */
static unsigned width_by_opcode(const struct reader *reader, unsigned opcode)
{
    return opcode & 1 ? operand_width(reader) : 1;
}

static struct x86_operand immediate(struct reader *reader, unsigned bytes, unsigned width)
{
    reader->out->immediate = next_number(reader, bytes);
    return (struct x86_operand){X86_IMMEDIATE, 0, (uint8_t)width};
}

static struct x86_operand full_immediate(struct reader *reader, unsigned width)
{
    return immediate(reader, width == 8 ? 4 : width, width);
}

static bool binary(struct reader *reader, enum x86_mnemonic mnemonic, struct x86_operand left,
                   struct x86_operand right)
{
    const bool only_sets_flags = mnemonic == X86_CMP || mnemonic == X86_TEST || mnemonic == X86_BT;
    return emit(reader, mnemonic, only_sets_flags ? NO_OPERAND : left,
                mnemonic == X86_MOV ? NO_OPERAND : left, right);
}

/* Bit 1 of the opcode says whether the register is the target. */
static bool with_modrm(struct reader *reader, enum x86_mnemonic mnemonic, unsigned opcode)
{
    const unsigned width = width_by_opcode(reader, opcode);
    read_modrm(reader);
    const struct x86_operand reg = general(reader, reader->reg, width),
                             rm = general_or_memory(reader, width);
    return opcode & 2 ? binary(reader, mnemonic, reg, rm) : binary(reader, mnemonic, rm, reg);
}

static bool on_accumulator(struct reader *reader, enum x86_mnemonic mnemonic, unsigned opcode)
{
    const unsigned width = width_by_opcode(reader, opcode);
    return binary(reader, mnemonic, general(reader, X86_RAX, width), full_immediate(reader, width));
}

static bool widening(struct reader *reader, enum x86_mnemonic mnemonic, unsigned from_width)
{
    read_modrm(reader);
    return operand_width(reader) > from_width &&
           emit(reader, mnemonic, general(reader, reader->reg, operand_width(reader)), NO_OPERAND,
                general_or_memory(reader, from_width));
}

/* With a 66 prefix, the stack and jumps would work on 16 bits. */
static bool on_stack(struct reader *reader, enum x86_mnemonic mnemonic, struct x86_operand target,
                     struct x86_operand source)
{
    return (!reader->has_66 || (mnemonic == X86_CALL && (reader->rex & REX_W))) &&
           emit(reader, mnemonic, target, NO_OPERAND, source);
}

static bool shift(struct reader *reader, unsigned opcode, struct x86_operand rm)
{
    static const uint8_t mnemonics[8] = {X86_ROL, X86_ROR, [4] = X86_SHL, X86_SHR, [7] = X86_SAR};
    reader->out->immediate = 1;
    const struct x86_operand count = opcode < 0xd0 ? immediate(reader, 1, 1)
                                     : opcode & 2  ? general(reader, X86_RCX, 1)
                                                   : (struct x86_operand){X86_IMMEDIATE, 0, 1};
    return binary(reader, mnemonics[reader->reg & 7], rm, count);
}

/* The opcodes that ModRM's register field completes. */
static bool group(struct reader *reader, unsigned opcode)
{
    const unsigned width = width_by_opcode(reader, opcode);
    read_modrm(reader);
    const struct x86_operand rm = general_or_memory(reader, width);
    const unsigned which = reader->reg & 7;
    if (opcode <= 0x83)
        return binary(reader, X86_ADD + which, rm,
                      opcode == 0x83 ? immediate(reader, 1, width) : full_immediate(reader, width));
    if (opcode == 0xc6 || opcode == 0xc7)
        return which == 0 && binary(reader, X86_MOV, rm, full_immediate(reader, width));
    if (opcode <= 0xd3)
        return shift(reader, opcode, rm);
    if (opcode <= 0xf7 && which == 0)
        return binary(reader, X86_TEST, rm, full_immediate(reader, width));
    if (opcode <= 0xf7 && which >= 4)
        return width >= 4 && emit(reader, X86_WIDE_MUL + which - 4, NO_OPERAND, NO_OPERAND, rm);
    if (opcode <= 0xf7)
        return (which == 2 || which == 3) &&
               binary(reader, which == 2 ? X86_NOT : X86_NEG, rm, NO_OPERAND);
    if (which <= 1)
        return binary(reader, which ? X86_DEC : X86_INC, rm, NO_OPERAND);
    return opcode == 0xff && which % 2 == 0 &&
           on_stack(reader,
                    which == 2   ? X86_CALL
                    : which == 4 ? X86_JMP
                                 : X86_PUSH,
                    NO_OPERAND, general_or_memory(reader, 8));
}

static bool multiply(struct reader *reader, unsigned opcode)
{
    const unsigned width = operand_width(reader);
    read_modrm(reader);
    return emit(reader, X86_IMUL, general(reader, reader->reg, width),
                general_or_memory(reader, width),
                opcode == 0x6b ? immediate(reader, 1, width) : full_immediate(reader, width));
}

/* The opcodes whose low three bits name a register. */
static bool with_register(struct reader *reader, unsigned opcode)
{
    const unsigned number = extended(reader, opcode, REX_B);
    if (opcode < 0x58)
        return on_stack(reader, X86_PUSH, NO_OPERAND, general(reader, number, 8));
    if (opcode < 0x60)
        return on_stack(reader, X86_POP, general(reader, number, 8), NO_OPERAND);
    const unsigned width = opcode < 0xb8 ? 1 : operand_width(reader);
    return binary(reader, X86_MOV, general(reader, number, width), immediate(reader, width, width));
}

static bool on_x87(struct reader *reader, unsigned opcode)
{
    enum { WIDTH = 10 };
    static const uint8_t in_memory[8][8] = {[3] = {[5] = X86_X87_LOAD, [7] = X86_X87_STORE_POP}};
    static const uint8_t in_registers[8][8] = {
        [1] = {X86_X87_LOAD, X86_X87_EXCHANGE},
        [3] = {[5] = X86_X87_COMPARE, X86_X87_COMPARE},
        [5] = {[3] = X86_X87_STORE_POP},
        [7] = {[5] = X86_X87_COMPARE_POP, X86_X87_COMPARE_POP}};
    read_modrm(reader);
    if (opcode == 0xd9 && !reader->rm_is_memory && (reader->reg & 7) == 5 && (reader->rm & 7) == 6)
        return emit(reader, X86_X87_LOAD_ZERO, NO_OPERAND, NO_OPERAND, NO_OPERAND);
    const uint8_t mnemonic =
        (reader->rm_is_memory ? in_memory : in_registers)[opcode & 7][reader->reg & 7];
    const struct x86_operand operand = {reader->rm_is_memory ? X86_MEMORY : X86_X87, reader->rm & 7,
                                        WIDTH};
    const bool stores = mnemonic == X86_X87_STORE_POP;
    return emit(reader, mnemonic, stores ? operand : NO_OPERAND, NO_OPERAND,
                stores ? NO_OPERAND : operand);
}

static bool one_byte(struct reader *reader, unsigned opcode)
{
    const unsigned width = operand_width(reader);
    if (opcode < 0x40)
        return (opcode & 7) < 4
                   ? with_modrm(reader, X86_ADD + opcode / 8, opcode)
                   : (opcode & 7) < 6 && on_accumulator(reader, X86_ADD + opcode / 8, opcode);
    if (opcode >> 4 == 5 || opcode >> 4 == 0xb)
        return with_register(reader, opcode);
    if (opcode >> 3 == 0xd8 >> 3)
        return on_x87(reader, opcode);
    if (opcode >> 4 == 7)
        return on_stack(reader, X86_JCC, NO_OPERAND, immediate(reader, 1, 8));
    switch (opcode) {
    case 0x63:
        return widening(reader, X86_MOVSX, 4);
    case 0x68:
    case 0x6a:
        return on_stack(reader, X86_PUSH, NO_OPERAND, immediate(reader, opcode == 0x68 ? 4 : 1, 8));
    case 0x69:
    case 0x6b:
        return multiply(reader, opcode);
    case 0x84:
    case 0x85:
        return with_modrm(reader, X86_TEST, opcode);
    case 0x88:
    case 0x89:
    case 0x8a:
    case 0x8b:
        return with_modrm(reader, X86_MOV, opcode);
    case 0x8d:
        read_modrm(reader);
        return reader->rm_is_memory && emit(reader, X86_LEA, general(reader, reader->reg, width),
                                            NO_OPERAND, general_or_memory(reader, width));
    case 0x90:
        return !(reader->rex & REX_B) && emit(reader, X86_NOP, NO_OPERAND, NO_OPERAND, NO_OPERAND);
    case 0x98:
        return emit(reader, X86_MOVSX, general(reader, X86_RAX, width), NO_OPERAND,
                    general(reader, X86_RAX, width / 2));
    case 0x99:
        return emit(reader, X86_SPREAD_SIGN, general(reader, X86_RDX, width), NO_OPERAND,
                    general(reader, X86_RAX, width));
    case 0xa8:
    case 0xa9:
        return on_accumulator(reader, X86_TEST, opcode);
    case 0xc3:
    case 0xc9:
        return on_stack(reader, opcode == 0xc3 ? X86_RET : X86_LEAVE, NO_OPERAND, NO_OPERAND);
    case 0xe8:
    case 0xe9:
    case 0xeb:
        return on_stack(reader, opcode == 0xe8 ? X86_CALL : X86_JMP, NO_OPERAND,
                        immediate(reader, opcode == 0xeb ? 1 : 4, 8));
    case 0x80:
    case 0x81:
    case 0x83:
    case 0xc0:
    case 0xc1:
    case 0xc6:
    case 0xc7:
    case 0xd0:
    case 0xd1:
    case 0xd2:
    case 0xd3:
    case 0xf6:
    case 0xf7:
    case 0xfe:
    case 0xff:
        return group(reader, opcode);
    default:
        return false;
    }
}

static bool two_byte(struct reader *reader, unsigned opcode)
{
    const unsigned width = operand_width(reader);
    if (opcode >> 4 == 8)
        return on_stack(reader, X86_JCC, NO_OPERAND, immediate(reader, 4, 8));
    if (opcode >> 3 == 0xc8 >> 3)
        return width > 2 &&
               binary(reader, X86_BSWAP, general(reader, extended(reader, opcode, REX_B), width),
                      NO_OPERAND);
    if ((opcode & ~9U) == 0xb6)
        return widening(reader, opcode & 8 ? X86_MOVSX : X86_MOVZX, 1 + (opcode & 1));
    read_modrm(reader);
    const struct x86_operand reg = general(reader, reader->reg, width),
                             rm = general_or_memory(reader, width);
    if (opcode >> 4 == 4 || opcode == 0xaf)
        return binary(reader, opcode == 0xaf ? X86_IMUL : X86_CMOVCC, reg, rm);
    if (opcode >> 4 == 9)
        return emit(reader, X86_SETCC, general_or_memory(reader, 1), NO_OPERAND, NO_OPERAND);
    if (opcode == 0x1f)
        return emit(reader, X86_NOP, NO_OPERAND, NO_OPERAND, NO_OPERAND);
    if (opcode == 0xa3) /* in memory, the bit could lie far from the operand */
        return !reader->rm_is_memory && binary(reader, X86_BT, rm, reg);
    return opcode == 0xba && (reader->reg & 7) == 4 &&
           binary(reader, X86_BT, rm, immediate(reader, 1, 1));
}

static bool is_sse(unsigned opcode)
{
    return (opcode >= 0x10 && opcode <= 0x11) || (opcode >= 0x28 && opcode <= 0x2f) ||
           (opcode >= 0x50 && opcode <= 0x7f) || opcode == 0xc2 || opcode >= 0xd0;
}

static bool with_vex(struct reader *reader, unsigned opcode)
{
    enum { MAP_0F = 1, IS_256_BITS = 4 };
    if (reader->rex || reader->has_66 || reader->repeat)
        return false;
    /* Its register bits are inverted. The two-byte form lacks X, B, W and the map. */
    const unsigned first = next_byte(reader), last = opcode == 0xc4 ? next_byte(reader) : first;
    reader->rex =
        (uint8_t)(opcode == 0xc4 ? (~first >> 5 & 7) | (last >> 7) * REX_W : (~first >> 5 & REX_R));
    reader->has_vex = true;
    reader->vex_register = ~last >> 3 & 15;
    reader->has_66 = (last & 3) == PREFIX_66;
    reader->repeat = reader->has_66 ? NO_PREFIX : last & 3;
    return (opcode == 0xc5 || (first & 31) == MAP_0F) && !(last & IS_256_BITS) &&
           snq_x86_decode_sse(reader, next_byte(reader));
}

/* A repeat prefix makes other instructions of many opcodes. These few it leaves alone. */
static bool ignores_repeat(const struct reader *reader)
{
    const uint8_t mnemonic = reader->out->mnemonic;
    return mnemonic == X86_RET ||
           (reader->repeat == PREFIX_F2 && mnemonic >= X86_JCC && mnemonic <= X86_RET);
}

static bool after_prefixes(struct reader *reader, unsigned opcode)
{
    enum { ENDBR64 = 0xfa };
    if (opcode == 0xc4 || opcode == 0xc5)
        return with_vex(reader, opcode);
    const bool is_two_byte = opcode == 0x0f;
    opcode = is_two_byte ? next_byte(reader) : opcode;
    reader->out->condition = opcode & 15;
    if (is_two_byte && is_sse(opcode))
        return snq_x86_decode_sse(reader, opcode);
    if (is_two_byte && opcode == 0x1e)
        return reader->repeat == PREFIX_F3 && next_byte(reader) == ENDBR64 &&
               emit(reader, X86_NOP, NO_OPERAND, NO_OPERAND, NO_OPERAND);
    return (is_two_byte ? two_byte(reader, opcode) : one_byte(reader, opcode)) &&
           (!reader->repeat || ignores_repeat(reader));
}

bool snq_x86_decode(const uint8_t *bytes, size_t available, struct x86_instruction *instruction)
{
    *instruction = (struct x86_instruction){.base = X86_NO_REGISTER, .index = X86_NO_REGISTER};
    struct reader reader = {
        .at = bytes, .end = bytes + snq_min(available, X86_MAX_LENGTH), .out = instruction};
    bool has_idle_segment = false, has_67 = false;
    unsigned byte;
    for (;;) {
        byte = next_byte(&reader);
        if (byte == 0x66)
            reader.has_66 = true;
        else if (byte == 0x64)
            instruction->in_fs = true;
        else if (byte == 0x2e || byte == 0x3e) /* padding, a branch hint or notrack */
            has_idle_segment = true;
        else if (byte == 0x67) /* linkers pad a call with it */
            has_67 = true;
        else if ((byte == 0xf2 || byte == 0xf3) && !reader.repeat)
            reader.repeat = byte == 0xf2 ? PREFIX_F2 : PREFIX_F3;
        else
            break;
    }
    if (byte >> 4 == 4) {
        reader.rex = (uint8_t)byte;
        byte = next_byte(&reader);
    }
    const bool is_known = after_prefixes(&reader, byte);
    instruction->length = (uint8_t)(reader.at - bytes);
    return is_known && !reader.ran_out && !(instruction->in_fs && has_idle_segment) &&
           !(has_67 && reader.rm_is_memory);
}
