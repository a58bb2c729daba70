/* On any bytes, the decoder agrees with Zydis or declines. */
#include "random_code.h"
#include "trace/x86_64/decode.h"

#include <Zydis/Zydis.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The instructions that each mnemonic stands for, without VEX's v; or the stem before a condition.
 */
static const char *const names[] = {
    [X86_ADD] = " add ",
    [X86_OR] = " or ",
    [X86_ADC] = " adc ",
    [X86_SBB] = " sbb ",
    [X86_AND] = " and ",
    [X86_SUB] = " sub ",
    [X86_XOR] = " xor ",
    [X86_CMP] = " cmp ",
    [X86_TEST] = " test ",
    [X86_NOT] = " not ",
    [X86_NEG] = " neg ",
    [X86_INC] = " inc ",
    [X86_DEC] = " dec ",
    [X86_IMUL] = " imul ",
    [X86_ROL] = " rol ",
    [X86_ROR] = " ror ",
    [X86_SHL] = " shl ",
    [X86_SHR] = " shr ",
    [X86_SAR] = " sar ",
    [X86_BT] = " bt ",
    [X86_BSWAP] = " bswap ",
    [X86_WIDE_MUL] = " mul ",
    [X86_WIDE_IMUL] = " imul ",
    [X86_DIV] = " div ",
    [X86_IDIV] = " idiv ",
    [X86_MOV] = " mov ",
    [X86_MOVZX] = " movzx ",
    [X86_MOVSX] = " movsx movsxd cbw cwde cdqe ",
    [X86_LEA] = " lea ",
    [X86_SPREAD_SIGN] = " cwd cdq cqo ",
    [X86_SETCC] = "set",
    [X86_CMOVCC] = "cmov",
    [X86_PUSH] = " push ",
    [X86_POP] = " pop ",
    [X86_LEAVE] = " leave ",
    [X86_NOP] = " nop endbr64 ",
    [X86_JCC] = "j",
    [X86_JMP] = " jmp ",
    [X86_CALL] = " call ",
    [X86_RET] = " ret ",
    [X86_MOVE_VECTOR] = " movups movupd movaps movapd movdqa movdqu ",
    [X86_MOVE_SCALAR] = " movss movsd ",
    [X86_MOVE_LOW] = " movd movq ",
    [X86_VECTOR_AND] = " andps andpd ",
    [X86_VECTOR_ANDN] = " andnps andnpd ",
    [X86_VECTOR_OR] = " orps orpd ",
    [X86_VECTOR_XOR] = " xorps xorpd pxor ",
    [X86_FLOAT_ADD] = " addss addsd ",
    [X86_FLOAT_SUB] = " subss subsd ",
    [X86_FLOAT_MUL] = " mulss mulsd ",
    [X86_FLOAT_DIV] = " divss divsd ",
    [X86_COMPARE_TO_FLAGS] = " comiss comisd ucomiss ucomisd ",
    [X86_COMPARE_TO_MASK] = " cmpss cmpsd ",
    [X86_FLOAT_FROM_FLOAT] = " cvtss2sd cvtsd2ss ",
    [X86_FLOAT_FROM_INTEGER] = " cvtsi2ss cvtsi2sd ",
    [X86_INTEGER_FROM_FLOAT] = " cvttss2si cvttsd2si ",
    [X86_X87_LOAD] = " fld ",
    [X86_X87_LOAD_ZERO] = " fldz ",
    [X86_X87_STORE_POP] = " fstp ",
    [X86_X87_EXCHANGE] = " fxch ",
    [X86_X87_COMPARE] = " fcomi fucomi ",
    [X86_X87_COMPARE_POP] = " fcomip fucomip ",
};

static bool same_name(const struct x86_instruction *ours, const char *name)
{
    static const char *const conditions[] = {"o", "no", "b", "nb", "z", "nz", "be", "nbe",
                                             "s", "ns", "p", "np", "l", "nl", "le", "nle"};
    char text[32];
    if (names[ours->mnemonic][0] != ' ') {
        snprintf(text, sizeof text, "%s%s", names[ours->mnemonic], conditions[ours->condition]);
        return strcmp(text, name) == 0;
    }
    snprintf(text, sizeof text, " %s ", name + (name[0] == 'v'));
    return strstr(names[ours->mnemonic], text);
}

static ZydisRegister address_register(unsigned number)
{
    return number == X86_NO_REGISTER ? ZYDIS_REGISTER_NONE
           : number == X86_RIP       ? ZYDIS_REGISTER_RIP
                                     : ZYDIS_REGISTER_RAX + number;
}

static bool same_operand(const struct x86_instruction *ours, struct x86_operand operand,
                         const ZydisDecodedOperand *theirs)
{
    const uint64_t mask = operand.width >= 8 ? UINT64_MAX : (UINT64_C(1) << 8 * operand.width) - 1;
    const bool is_register = theirs->type == ZYDIS_OPERAND_TYPE_REGISTER;
    switch (operand.kind) {
    case X86_REGISTER:
        return is_register && theirs->size == 8 * operand.width &&
               (theirs->reg.value < ZYDIS_REGISTER_AH || theirs->reg.value > ZYDIS_REGISTER_BH) &&
               ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, theirs->reg.value) ==
                   address_register(operand.number);
    case X86_HIGH_BYTE:
        return is_register &&
               theirs->reg.value == (ZydisRegister)(ZYDIS_REGISTER_AH + operand.number);
    case X86_XMM:
        return is_register &&
               theirs->reg.value == (ZydisRegister)(ZYDIS_REGISTER_XMM0 + operand.number);
    case X86_X87:
        return is_register &&
               theirs->reg.value == (ZydisRegister)(ZYDIS_REGISTER_ST0 + operand.number);
    case X86_MEMORY:
        return theirs->type == ZYDIS_OPERAND_TYPE_MEMORY &&
               theirs->mem.base == address_register(ours->base) &&
               theirs->mem.index == address_register(ours->index) &&
               theirs->mem.disp.value == ours->displacement &&
               (ours->index == X86_NO_REGISTER || theirs->mem.scale == 1 << ours->shift) &&
               (ours->mnemonic == X86_LEA ||
                (theirs->size == 8 * operand.width &&
                 (theirs->mem.segment == ZYDIS_REGISTER_FS) == ours->in_fs &&
                 theirs->mem.segment != ZYDIS_REGISTER_GS));
    case X86_IMMEDIATE:
        return theirs->type == ZYDIS_OPERAND_TYPE_IMMEDIATE &&
               ((theirs->imm.value.u ^ (uint64_t)ours->immediate) & mask) == 0;
    default:
        return true;
    }
}

static bool same_operands(const struct x86_instruction *ours, const ZydisDecodedInstruction *theirs,
                          const ZydisDecodedOperand *operands)
{
    size_t count = theirs->operand_count_visible;
    if (ours->mnemonic == X86_NOP)
        return true;
    if (ours->mnemonic == X86_RET || ours->mnemonic == X86_LEAVE)
        return count == 0 && theirs->operand_width == 64;
    if (ours->mnemonic >= X86_X87_LOAD) /* Zydis may name the top of the stack first */
        return same_operand(ours, ours->target.kind ? ours->target : ours->right,
                            &operands[ours->mnemonic >= X86_X87_COMPARE]);
    if (ours->mnemonic == X86_COMPARE_TO_MASK && operands[--count].imm.value.u != ours->condition)
        return false;
    count = count == 0 ? 2 : count; /* cdqe and its kind hide theirs */
    const bool writes = operands[0].actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    const size_t left = count == 3;
    return writes == (ours->target.kind != X86_NONE) &&
           (count < 3 || ours->left.kind != X86_NONE) &&
           (count < 2 || ours->right.kind != X86_NONE) &&
           same_operand(ours, ours->target, &operands[0]) &&
           same_operand(ours, ours->left, &operands[left]) &&
           same_operand(ours, ours->right, &operands[count - 1]);
}

static size_t accepted[COUNT(names)];

/* Returns Zydis's length, or 1. */
static size_t compare_decoders(const uint8_t *bytes, size_t available)
{
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    ZydisDecodedInstruction theirs;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
    const bool is_valid =
        ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes, available, &theirs, operands));
    struct x86_instruction ours;
    if (!snq_x86_decode(bytes, available, &ours))
        return is_valid ? theirs.length : 1;
    if (!is_valid || ours.length != theirs.length || (theirs.attributes & ZYDIS_ATTRIB_HAS_LOCK) ||
        !same_name(&ours, ZydisMnemonicGetString(theirs.mnemonic)) ||
        !same_operands(&ours, &theirs, operands)) {
        for (size_t i = 0; i < ours.length; i++)
            print_message("%02x ", bytes[i]);
        fail_msg("taken for%s, but is %s", names[ours.mnemonic],
                 is_valid ? ZydisMnemonicGetString(theirs.mnemonic) : "invalid");
    }
    accepted[ours.mnemonic]++;
    return ours.length;
}

static void agrees_on_random_bytes_before_an_unreadable_page(void **state)
{
    for (int round = 0; round < 2000000; round++) {
        uint8_t bytes[RANDOM_CODE_SIZE];
        random_code(bytes);
        const size_t available = random_below(4) ? sizeof bytes : random_below(sizeof bytes);
        compare_decoders(memcpy(beside_guard_page(available, true), bytes, available), available);
    }
    for (size_t mnemonic = X86_DECLINED + 1; mnemonic < COUNT(names); mnemonic++)
        assert_true(accepted[mnemonic] > 0);
}

static void agrees_on_this_machines_programs(void **state)
{
    enum { FILES = 60, BYTES_EACH = 256 << 10 };
    static uint8_t bytes[BYTES_EACH];
    glob_t found;
    assert_int_equal(glob("/usr/bin/*", 0, NULL, &found), 0);
    memset(accepted, 0, sizeof accepted);
    for (size_t i = 0; i < found.gl_pathc; i += 1 + found.gl_pathc / FILES) {
        FILE *file = fopen(found.gl_pathv[i], "rb");
        const size_t size = file ? fread(bytes, 1, sizeof bytes, file) : 0;
        for (size_t at = 0; at < size && memcmp(bytes, "\177ELF", 4) == 0;)
            at += compare_decoders(bytes + at, size - at);
        if (file)
            fclose(file);
    }
    globfree(&found);
    assert_true(accepted[X86_MOV] > 10000 && accepted[X86_CALL] > 1000);
}

RUN_TESTS(cmocka_unit_test(agrees_on_random_bytes_before_an_unreadable_page),
          cmocka_unit_test(agrees_on_this_machines_programs))
