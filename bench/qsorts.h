// Contenders that take a comparator through a pointer.
#pragma once

#include "keys.h"
#include "snqsort.h"

#include <algorithm>
#include <cstdlib>
#if __has_include(<pdqsort.h>)
#include <pdqsort.h>
#endif
#ifdef HAVE_LIBBSD
#include <bsd/stdlib.h>
#endif

inline Race against_glibc(Race race, Compare compare)
{
    const size_t n = race.n, size = race.size;
    race.contenders = {contender("snqsort", race, [=](char *a) { snqsort(a, n, size, compare); }),
                       contender("glibc", race, [=](char *a) { qsort(a, n, size, compare); })};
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
    Contender pdq = {"pdqsort", nullptr}, bsd = {"BSD mergesort", nullptr};
#if __has_include(<pdqsort.h>)
    pdq = contender("pdqsort", race, [=](char *a) { pdqsort(elements(a), elements(a) + n, less); });
    pdq.accept = [=](const char *result, const char *ours) { // it is not stable
        for (size_t at = 0; at < n * Size; at += Size)
            if (compare(result + at, ours + at) != 0)
                return false;
        return true;
    };
#endif
#ifdef HAVE_LIBBSD
    if (Size >= sizeof(void *) / 2) // it refuses smaller elements
        bsd = contender("BSD mergesort", race, [=](char *a) { mergesort(a, n, Size, compare); });
#endif
    race.contenders.push_back(contender("std::stable_sort", race, [=](char *a) {
        std::stable_sort(elements(a), elements(a) + n, less);
    }));
    race.contenders.push_back(pdq);
    race.contenders.push_back(bsd);
    return race;
}
