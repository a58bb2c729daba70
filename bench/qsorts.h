// Contenders that take a comparator through a pointer.
#pragma once

#include "internals.h"
#include "keys.h"
#include "release.h"
#include "snqsort.h"

#include <algorithm>
#include <cstdlib>
#if __has_include(<pdqsort.h>)
#include <pdqsort.h>
#endif

using Qsort = void(void *, size_t, size_t, Compare);

inline Contender by_qsort(const char *name, const Race &race, Qsort *sort, Compare compare)
{
    const size_t n = race.n, size = race.size;
    if (!sort)
        return {name, nullptr};
    return contender(name, race, [=](char *a) { sort(a, n, size, compare); });
}

// Ours runs from its shared library: a call from there to a comparator is harder to predict.
inline Qsort *our_qsort()
{
    Qsort *const ours = from_build("SNQSORT_LIBRARY", snqsort, "snqsort");
    if (!ours)
        fail("SNQSORT_LIBRARY must name a build of libsnqsort.so");
    return ours;
}

inline Qsort *previous_qsort()
{
    return from_build("SNQSORT_PREVIOUS", snqsort, "snqsort");
}

inline Race against_glibc(Race race, Compare compare, bool with_release = true)
{
    race.contenders = {by_qsort("snqsort", race, our_qsort(), compare),
                       by_qsort("glibc", race, qsort, compare)};
    if (with_release)
        race.contenders.push_back(by_qsort("1.1.0", race, previous_qsort(), compare));
    if (Qsort *const other = from_build("SNQSORT_PEER", snqsort, "snqsort"))
        race.contenders.push_back(by_qsort("another build", race, other, compare));
    return race;
}

template <size_t Size> Race against_all(Race plain, Compare compare)
{
    struct Element {
        char bytes[Size];
    };
    Race race = against_glibc(std::move(plain), compare);
    const size_t n = race.n;
    const auto less = [=](const Element &a, const Element &b) { return compare(&a, &b) < 0; };
    const auto elements = [](char *a) { return reinterpret_cast<Element *>(a); };
    Contender pdq = {"pdqsort", nullptr};
#if __has_include(<pdqsort.h>)
    pdq = contender("pdqsort", race, [=](char *a) { pdqsort(elements(a), elements(a) + n, less); });
    pdq.accept = [=](const char *result, const char *ours) { // it is not stable
        for (size_t at = 0; at < n * Size; at += Size)
            if (compare(result + at, ours + at) != 0)
                return false;
        return true;
    };
#endif
    race.contenders.push_back(contender("std::stable_sort", race, [=](char *a) {
        std::stable_sort(elements(a), elements(a) + n, less);
    }));
    race.contenders.push_back(pdq);
    return race;
}
