#include "native.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = 4096 };

/* The assembly below knows these by name. */
__attribute__((used)) struct native_state native_registers;
__attribute__((used)) uint64_t native_saved_stack, native_target;
void native_enter(void);
void native_leave(void);

__asm__(".macro each_general move_them\n"
        ".set at, 0\n"
        ".irp name, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15\n"
        ".if \\move_them\n mov native_registers + at(%rip), %\\name\n"
        ".else\n mov %\\name, native_registers + at(%rip)\n.endif\n"
        ".set at, at + 8\n.endr\n"
        ".irp i, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n"
        ".if \\move_them\n movups native_registers + 128 + 16 * \\i(%rip), %xmm\\i\n"
        ".else\n movups %xmm\\i, native_registers + 128 + 16 * \\i(%rip)\n.endif\n"
        ".endr\n.endm\n"
        ".pushsection .text\n.globl native_enter, native_leave\n"
        "native_enter:\n"
        ".irp name, rbx, rbp, r12, r13, r14, r15\n push %\\name\n.endr\n"
        "mov %rsp, native_saved_stack(%rip)\n"
        "pushq native_registers + 384(%rip)\n popfq\n"
        "each_general 1\n"
        "jmp *native_target(%rip)\n"
        "native_leave:\n"
        "each_general 0\n"
        "mov native_saved_stack(%rip), %rsp\n"
        "pushfq\n popq native_registers + 384(%rip)\n"
        ".irp name, r15, r14, r13, r12, rbp, rbx\n pop %\\name\n.endr\n"
        "ret\n.popsection\n");

uint8_t *native_code(void)
{
    static uint8_t *pages;
    if (!pages)
        pages = mmap(NULL, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS,
                     -1, 0);
    if (pages == MAP_FAILED)
        abort();
    return pages;
}

uint8_t *native_memory(void)
{
    static _Alignas(PAGE)
        uint8_t memory[PAGE]; /* a trace reads only static memory at a fixed address */
    return memory;
}

struct native_state run_natively(const struct native_state *before, size_t size)
{
    static const uint8_t jump_through_next_word[] = {0xff, 0x25, 0, 0, 0, 0};
    const uintptr_t back = (uintptr_t)native_leave;
    memcpy(native_code() + size, jump_through_next_word, sizeof jump_through_next_word);
    memcpy(native_code() + size + sizeof jump_through_next_word, &back, sizeof back);
    memcpy(native_memory(), before->memory, NATIVE_MEMORY);
    native_registers = *before;
    native_target = (uintptr_t)native_code();
    native_enter();
    memcpy(native_registers.memory, native_memory(), NATIVE_MEMORY);
    return native_registers;
}
