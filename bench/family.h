// The typed functions of one type, as contenders.
#pragma once

#include "keys.h"
#include "release.h"
#include "snqsort.h"

template <typename T> struct Family {
    std::string name;
    void (*sort)(T *, size_t);
    int (*select)(T *, size_t, size_t);
    int (*partial)(T *, size_t, size_t);
    int (*argsort)(const T *, size_t, size_t *);
    int (*by)(void *, size_t, size_t, size_t);
    int (*pairs)(T *, size_t, void *, size_t);
    int (*ranks)(T *, size_t, const size_t *, size_t);
    void (*parallel)(T *, size_t, unsigned);

    static Race race(size_t n, enum pattern pattern)
    {
        return keyed_race<T>(n, pattern);
    }
};

#define FAMILY(T, name)                                                                            \
    Family<T>                                                                                      \
    {                                                                                              \
#name, snqsort_##name, snqsort_select_##name, snqsort_partial_##name,                      \
            snqsort_argsort_##name, snqsort_by_##name, snqsort_pairs_##name, snqsort_ranks_##name, \
            snqsort_parallel_##name                                                                \
    }

template <typename Visit> void for_each_family(Visit visit)
{
    visit(FAMILY(int, int));
    visit(FAMILY(uint64_t, uint64));
    visit(FAMILY(float, float));
    visit(FAMILY(double, double));
}

inline std::string on_tier(const char *title)
{
    return std::string(title) + ", " + snqsort_isa();
}

template <typename T, typename Sort> Contender typed(const char *name, const Race &race, Sort sort)
{
    const size_t n = race.n;
    return contender(name, race, [=](char *a) { sort(reinterpret_cast<T *>(a), n); });
}
