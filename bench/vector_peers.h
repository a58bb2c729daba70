// vqsort and x86-simd-sort as contenders, held to the instruction set that we use.
#pragma once

#include "family.h"

#include <memory>
#ifdef HAVE_VQSORT
#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>
#endif
#ifdef HAVE_CURRENT_PEERS
#include <x86simdsort.h>
#endif

// Returns false on the portable tier, which has no such peers.
inline bool hold_peers_to_our_tier()
{
    const std::string isa = snqsort_isa();
#ifdef HAVE_VQSORT
    hwy::DisableTargets(isa == "avx2" ? HWY_AVX2 - 1 : 0); // the wider ones have the lower bits
#endif
#ifdef HAVE_CURRENT_PEERS
    // It chooses before main starts.
    if (isa == "avx2" && __builtin_cpu_supports("avx512f") && !std::getenv("XSS_DISABLE_AVX512"))
        fail("set XSS_DISABLE_AVX512=1, to hold x86-simd-sort to AVX2");
#endif
    return isa != "portable";
}

inline std::vector<Contender> beside_the_better(Contender vqsort, Contender x86_simd_sort)
{
    if (!hold_peers_to_our_tier())
        vqsort.sort = x86_simd_sort.sort = nullptr;
    return {vqsort, x86_simd_sort, better_of_last_two("the better")};
}

// x86-simd-sort is told that there is no NaN, which spares it a pass.
template <typename T> std::vector<Contender> peers_that_sort([[maybe_unused]] const Race &race)
{
#if defined(HAVE_CURRENT_PEERS)
    return beside_the_better(
        typed<T>("vqsort", race, [](T *a, size_t n) { hwy::VQSort(a, n, hwy::SortAscending()); }),
        typed<T>("x86-simd-sort", race, [](T *a, size_t n) { x86simdsort::qsort(a, n); }));
#elif defined(HAVE_VQSORT)
    const auto sorter = std::make_shared<hwy::Sorter>();
    return beside_the_better(
        typed<T>("the system's vqsort", race,
                 [=](T *a, size_t n) { (*sorter)(a, n, hwy::SortAscending()); }),
        {"x86-simd-sort", nullptr});
#else
    return beside_the_better({"vqsort", nullptr}, {"x86-simd-sort", nullptr});
#endif
}

template <typename T>
std::vector<Contender> peers_that_select([[maybe_unused]] const Race &race,
                                         [[maybe_unused]] size_t k)
{
#ifdef HAVE_CURRENT_PEERS
    return beside_the_better(
        typed<T>("vqsort", race,
                 [=](T *a, size_t n) { hwy::VQSelect(a, n, k, hwy::SortAscending()); }),
        typed<T>("x86-simd-sort", race, [=](T *a, size_t n) { x86simdsort::qselect(a, k, n); }));
#else
    return beside_the_better({"vqsort", nullptr}, {"x86-simd-sort", nullptr});
#endif
}
