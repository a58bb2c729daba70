/* Chooses the kernels at run time, on first use. */
#include "typed/kernel.h"

static const struct snq_kernel *const kernels[][2] = {
    [SNQ_ISA_PORTABLE] = {&snq_kernel_portable_32, &snq_kernel_portable_64},
#ifdef __x86_64__
    [SNQ_ISA_AVX2] = {&snq_kernel_avx2_32, &snq_kernel_avx2_64},
    [SNQ_ISA_AVX512] = {&snq_kernel_avx512_32, &snq_kernel_avx512_64},
#endif
};

#ifdef __x86_64__
#include <cpuid.h>

/* The register sets that the operating system must save for each tier (XCR0). */
enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };

static bool has_all(unsigned word, unsigned bits)
{
    return (word & bits) == bits;
}

static enum snq_isa best_for_cpu(void)
{
    unsigned eax, ebx, ecx, edx, saved_state;
    __cpuid(1, eax, ebx, ecx, edx);
    if (!has_all(ecx, bit_OSXSAVE | bit_AVX | bit_POPCNT))
        return SNQ_ISA_PORTABLE;
    __asm__ volatile("xgetbv" : "=a"(saved_state), "=d"(edx) : "c"(0));
    if (!has_all(saved_state, YMM_STATE) || !__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) ||
        !has_all(ebx, bit_AVX2 | bit_BMI2))
        return SNQ_ISA_PORTABLE;
    /* VBMI2 goes unused: it rules out the first AVX-512 CPUs, which slow their clock for it. */
    if (!has_all(saved_state, ZMM_STATE) || !has_all(ebx, bit_AVX512F | bit_AVX512DQ) ||
        !has_all(ecx, bit_AVX512VBMI2))
        return SNQ_ISA_AVX2;
    return SNQ_ISA_AVX512;
}
#else
static enum snq_isa best_for_cpu(void)
{
    return SNQ_ISA_PORTABLE;
}
#endif

enum snq_isa snq_isa(void)
{
    static atomic_int chosen_plus_one; /* CPUID is slow in a virtual machine */
    if (!chosen_plus_one)
        chosen_plus_one = 1 + (int)snq_min(best_for_cpu(), (size_t)snq_option(SNQ_OPTION_ISA));
    return (enum snq_isa)(chosen_plus_one - 1);
}

const struct snq_kernel *_Atomic snq_active_kernels[2];

const struct snq_kernel *snq_choose_kernel(unsigned bits)
{
    const struct snq_kernel *kernel = kernels[snq_isa()][bits / 64];
    snq_active_kernels[bits / 64] = kernel;
    return kernel;
}
