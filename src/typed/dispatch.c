/* Chooses the kernels at run time, on first use. */
#include "base/cpu.h"
#include "base/options.h"
#include "typed/kernel.h"

#include <string.h>

static bool snq_any_cpu(void)
{
    return true;
}

/* This architecture's tiers, from the least to the most demanding. */
static const struct tier {
    char name[16];
    bool (*works_here)(void);
    const struct snq_kernel *kernels[3];
} tiers[] = {
#define ENTRY(name, probe)                                                                         \
    {#name, probe, {&snq_kernel_##name##_16, &snq_kernel_##name##_32, &snq_kernel_##name##_64}},
    SNQ_EACH_TIER(ENTRY)};

/* Another architecture's tier is a valid value that sets no limit here. */
static bool names_a_tier(const char *text)
{
    const char *names = SNQ_TIER_NAMES;
    for (size_t length; *names; names += length + strspn(names + length, ", ")) {
        length = strcspn(names, ",");
        if (strlen(text) == length && memcmp(text, names, length) == 0)
            return true;
    }
    return false;
}

static const struct tier *chosen_tier(void)
{
    static const struct tier *_Atomic chosen; /* CPUID is slow in a virtual machine */
    const struct tier *tier = chosen;
    if (tier)
        return tier;
    const char *limit = snq_variable("SNQSORT_ISA");
    for (tier = tiers; tier + 1 < tiers + SNQ_COUNT(tiers); tier++)
        if (limit && strcmp(limit, tier->name) == 0)
            break;
    while (!tier->works_here())
        tier--;
    if (!atomic_exchange(&chosen, tier) && limit && !names_a_tier(limit))
        snq_warn_of_bad_value("SNQSORT_ISA", limit, "one of " SNQ_TIER_NAMES);
    return tier;
}

const char *snq_tier_name(void)
{
    return chosen_tier()->name;
}

const struct snq_kernel *_Atomic snq_active_kernels[3];

const struct snq_kernel *snq_choose_kernel(unsigned bits)
{
    const struct snq_kernel *kernel = chosen_tier()->kernels[bits / 32];
    snq_active_kernels[bits / 32] = kernel;
    return kernel;
}
