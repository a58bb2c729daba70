// The typed sorts and their family, beside the C++ libraries.
#include "internals.h"
#include "keys.h"
#include "sections.h"
#include "snqsort.h"

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <numeric>
#if __has_include(<pdqsort.h>)
#include <pdqsort.h>
#endif
#ifdef HAVE_VQSORT
#include <hwy/contrib/sort/vqsort.h>
#include <hwy/targets.h>
#endif

namespace
{

template <typename T> struct Family {
    std::string name;
    void (*sort)(T *, size_t);
    int (*select)(T *, size_t, size_t);
    int (*partial)(T *, size_t, size_t);
    int (*argsort)(const T *, size_t, size_t *);
    int (*by)(void *, size_t, size_t, size_t);
};

#define FAMILY(T, name)                                                                            \
    Family<T>                                                                                      \
    {                                                                                              \
#name, snqsort_##name, snqsort_select_##name, snqsort_partial_##name,                      \
            snqsort_argsort_##name, snqsort_by_##name                                              \
    }

template <typename Visit> void for_each_family(Visit visit)
{
    visit(FAMILY(int, int));
    visit(FAMILY(uint64_t, uint64));
    visit(FAMILY(float, float));
    visit(FAMILY(double, double));
}

std::string on_tier(const char *title)
{
    return std::string(title) + ", " + snqsort_isa();
}

template <typename T, typename Sort> Contender typed(const char *name, const Race &race, Sort sort)
{
    const size_t n = race.n;
    return contender(name, race, [=](char *a) { sort(reinterpret_cast<T *>(a), n); });
}

// vqsort gets the same instruction set as we do.
template <typename T> Contender vqsort([[maybe_unused]] const Race &race)
{
#ifdef HAVE_VQSORT
    const std::string isa = snqsort_isa();
    if (isa != "portable") {
        hwy::DisableTargets(isa == "avx2" ? HWY_AVX3 | HWY_AVX3_DL : 0);
        const auto sorter = std::make_shared<hwy::Sorter>();
        return typed<T>("vqsort", race,
                        [=](T *a, size_t n) { (*sorter)(a, n, hwy::SortAscending()); });
    }
#endif
    return {"vqsort", nullptr};
}

template <typename T> Contender pdq([[maybe_unused]] const Race &race)
{
#if __has_include(<pdqsort.h>)
    return typed<T>("pdqsort", race, [](T *a, size_t n) { pdqsort_branchless(a, a + n); });
#else
    return {"pdqsort", nullptr};
#endif
}

template <typename T> void add_select(Table &table, const Family<T> &family, size_t n)
{
    Race race = keyed_race<T>(n, RANDOM);
    race.contenders = {
        typed<T>("snqsort", race, [=](T *a, size_t) { family.select(a, n, n / 2); }),
        typed<T>("std::", race, [=](T *a, size_t) { std::nth_element(a, a + n / 2, a + n); })};
    race.contenders[1].accept = [=](const char *a, const char *b) {
        return load<T>(a + n / 2 * sizeof(T)) == load<T>(b + n / 2 * sizeof(T));
    };
    table.add(family.name + " select, nth_element", race);
}

template <typename T> void add_partial(Table &table, const Family<T> &family, size_t n, size_t k)
{
    Race race = keyed_race<T>(n, RANDOM);
    race.contenders = {
        typed<T>("snqsort", race, [=](T *a, size_t) { family.partial(a, n, k); }),
        typed<T>("std::", race, [=](T *a, size_t) { std::partial_sort(a, a + k, a + n); })};
    race.contenders[1].accept = [=](const char *a, const char *b) {
        return std::memcmp(a, b, k * sizeof(T)) == 0;
    };
    table.add(family.name + " partial, k = " + with_commas(k), race);
}

// An array here is n indices, followed by the n keys.
template <typename T> void add_argsort(Table &table, const Family<T> &family, size_t n)
{
    Race race = {n, sizeof(size_t) + sizeof(T), [=](char *a, size_t) {
                     keyed_race<T>(n, RANDOM).fill(a + n * sizeof(size_t), 1);
                 }};
    const auto keys = [=](size_t *index) { return reinterpret_cast<const T *>(index + n); };
    race.contenders = {typed<size_t>("snqsort", race,
                                     [=](size_t *at, size_t) { family.argsort(keys(at), n, at); }),
                       typed<size_t>("std::", race, [=](size_t *at, size_t) {
                           const T *key = keys(at);
                           std::iota(at, at + n, 0);
                           std::stable_sort(at, at + n,
                                            [=](size_t i, size_t j) { return key[i] < key[j]; });
                       })};
    table.add(family.name + " argsort, stable_sort", race);
}

template <typename T> void add_by(Table &table, const Family<T> &family, size_t n)
{
    struct Record {
        T key;
        char rest[16 - sizeof(T)];
    };
    Race race = keyed_race<T>(n, RANDOM, sizeof(Record));
    race.contenders = {
        typed<Record>("snqsort", race, [=](Record *a, size_t) { family.by(a, n, sizeof *a, 0); }),
        typed<Record>("std::", race, [=](Record *a, size_t) {
            std::stable_sort(a, a + n, [](auto &x, auto &y) { return x.key < y.key; });
        })};
    table.add(family.name + " by, 16 bytes, stable_sort", race);
}

template <typename T> void add_kernels(Table &table)
{
    constexpr unsigned bits = 8 * sizeof(T);
    const std::string label = std::to_string(bits) + "-bit ";
    for (size_t n = kernel_base_case_max(bits); n >= 8; n /= 2) {
        Race race = keyed_race<T>(n, RANDOM);
        race.contenders = {
            typed<T>("snqsort", race, [=](T *a, size_t) { kernel_base_case(bits, a, n); }),
            typed<T>("std::", race, [=](T *a, size_t) { std::sort(a, a + n); })};
        table.add(label + "base case, sort", race);
    }
    for (size_t n : {300, 4000, 1000000}) {
        Race race = keyed_race<T>(n, RANDOM);
        const auto low = [](T key) { return key <= 0; };
        race.contenders = {
            typed<T>("snqsort", race, [=](T *a, size_t) { kernel_partition(bits, a, n, 0); }),
            typed<T>("std::", race, [=](T *a, size_t) { std::partition(a, a + n, low); })};
        race.contenders[1].accept = [=](const char *theirs, const char *ours) {
            const T *a = reinterpret_cast<const T *>(theirs),
                    *b = reinterpret_cast<const T *>(ours);
            return std::equal(a, a + n, b, [=](T x, T y) { return low(x) == low(y); });
        };
        table.add(label + "partition", race);
    }
}

template <typename T> void add_sort(Table &table, const Family<T> &family, size_t n)
{
    Race race = keyed_race<T>(n, RANDOM);
    race.contenders = {
        typed<T>("snqsort", race, family.sort),
        typed<T>("glibc", race,
                 [](T *a, size_t count) { qsort(a, count, sizeof *a, compare_by_difference<T>); }),
        typed<T>("std::sort", race, [](T *a, size_t count) { std::sort(a, a + count); }),
        pdq<T>(race), vqsort<T>(race)};
    if (n > 1000000)
        race.contenders[1].sort = race.contenders[2].sort = nullptr;
    table.add(family.name, race);
}

template <typename T>
void add_pattern(Table &table, const Family<T> &family, enum pattern pattern, size_t n)
{
    Race race = keyed_race<T>(n, pattern);
    race.contenders = {typed<T>("snqsort", race, family.sort), vqsort<T>(race)};
    if (!race.contenders[1].sort)
        race.contenders[1] = pdq<T>(race);
    table.add(family.name + ", " + pattern_name(pattern), race);
}

} // namespace

void bench_typed()
{
    Table table(on_tier("Typed sorts on random keys"));
    for_each_family([&](const auto &family) {
        for (size_t n : {16, 100, 1000, 10000, 1000000, 10000000})
            add_sort(table, family, n);
    });
}

void bench_typed_patterns()
{
    Table table(on_tier("Typed sorts on patterns"));
    for_each_family([&](const auto &family) {
        for (int pattern = 0; pattern < PATTERN_COUNT; pattern++)
            for (size_t n : {10000, 1000000, 10000000})
                add_pattern(table, family, static_cast<enum pattern>(pattern), n);
    });
}

void bench_family()
{
    constexpr size_t n = 1000000;
    Table table(on_tier("Select, partial, argsort and by"));
    for_each_family([&](const auto &family) {
        add_select(table, family, n);
        for (size_t k : {10, 1000, 30000, 500000})
            add_partial(table, family, n, k);
        add_argsort(table, family, n);
        add_by(table, family, n);
    });
}

void bench_kernels()
{
    Table table(on_tier("Base case and partition"));
    add_kernels<int32_t>(table);
    add_kernels<int64_t>(table);
}
