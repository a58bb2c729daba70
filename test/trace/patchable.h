/* A page of the test program's own code, in which a test can write comparators. */
#pragma once

#include "harness.h"

#include <string.h>
#include <sys/mman.h>

enum { CODE_PAGE = 4096 };

__asm__(".pushsection .text.patchable, \"ax\"\n"
        ".balign 4096\n"
        "patchable: .fill 4096, 1, 0xcc\n"
        ".popsection");
extern uint8_t patchable[CODE_PAGE] __attribute__((visibility("hidden")));

static inline void protect_code(int protection)
{
    assert_int_equal(mprotect(patchable, CODE_PAGE, protection), 0);
}

static inline compare_fn *write_code(const void *code, size_t size)
{
    static bool is_writable;
    if (!is_writable)
        protect_code(PROT_READ | PROT_WRITE | PROT_EXEC);
    is_writable = true;
    compare_fn *function;
    memcpy(&function, &(void *){memcpy(patchable, code, size)}, sizeof function);
    return function;
}
