// The typed sorts, beside the C++ libraries.
#include "internals.h"
#include "sections.h"
#include "vector_peers.h"

#include <algorithm>
#include <cmath>
#if __has_include(<pdqsort.h>)
#include <pdqsort.h>
#endif
#ifdef HAVE_IPS4O
#include <ips4o.hpp>
#endif

namespace
{

template <typename T> Contender pdq([[maybe_unused]] const Race &race)
{
#if __has_include(<pdqsort.h>)
    return typed<T>("pdqsort", race, [](T *a, size_t n) { pdqsort_branchless(a, a + n); });
#else
    return {"pdqsort", nullptr};
#endif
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

// The scalar peers are slow, so they join only the shorter races, and those without another peer.
template <typename T>
void add_sort(Table &table, const std::string &label, const std::string &type,
              void (*sort)(T *, size_t), Race race)
{
    const auto old = released(sort, "snqsort_" + type);
    race.contenders = {typed<T>("snqsort", race, sort)};
    race.add(peers_that_sort<T>(race));
    race.add({old ? typed<T>("1.1.0", race, old) : Contender{"1.1.0", nullptr}, pdq<T>(race)});
    if (race.n > 10000 && race.contenders[1].sort)
        race.contenders.back().sort = nullptr;
    race.min_rounds = 5;
    table.add(label, race);
}

// Each is about ten ticks after the last, and up to fifty late.
template <typename T> T timestamp(size_t i)
{
    const uint64_t ticks = 10 * i + next_random(&rng) % 50;
    if constexpr (std::is_floating_point_v<T>) // in seconds: since midnight, or since 1970
        return T((sizeof(T) == 4 ? 3600 : 1.8e9) + double(ticks) / 1000);
    else
        return sizeof(T) == 4 ? T(1800000000 + ticks)
                              : T(1800000000000000000 + ticks * 1000 + next_random(&rng) % 1000);
}

// From 1.00 to 1,000.00, the low ones more often. An integer counts the cents.
template <typename T> T price(size_t)
{
    const double cents = std::round(100 * std::pow(1000, double(next_random(&rng)) * 0x1p-64));
    return T(std::is_floating_point_v<T> ? cents / 100 : cents);
}

template <typename T> Race made_by(T (*make)(size_t), size_t n)
{
    return {n, sizeof(T), [=](char *at, size_t arrays) {
                for (size_t i = 0; i < arrays * n; i++)
                    reinterpret_cast<T *>(at)[i] = make(i % n);
            }};
}

template <typename T> void add_data(Table &table, const Family<T> &family)
{
    const auto add = [&](const std::string &name, auto race_of) {
        for (size_t n : {100, 1000, 10000, 1000000})
            add_sort(table, family.name + ", " + name, family.name, family.sort, race_of(n));
    };
    for (enum pattern pattern : {NARROW_RANGE, TWENTY_VALUES, ZIPF})
        add(pattern_name(pattern), [=](size_t n) { return keyed_race<T>(n, pattern); });
    add("timestamps", [](size_t n) { return made_by(timestamp<T>, n); });
    add("prices", [](size_t n) { return made_by(price<T>, n); });
}

// Prefixes tie in groups of about four, and each group is sorted again.
uint64_t in_small_clusters(size_t i)
{
    return scramble(i / 200 * 50 + next_random(&rng) % 50) + next_random(&rng) % 1000000;
}

// Each round of prefixes parts one key from the rest.
uint64_t beside_outliers(size_t i)
{
    return i % 200 == 7   ? UINT64_MAX - i
           : i % 200 == 9 ? (UINT64_C(1) << 39) + i
                          : next_random(&rng) % 10000;
}

// Each count of the frequent value waits for the one before.
uint64_t dense_but_skewed(size_t)
{
    return next_random(&rng) % 2 ? 200 : next_random(&rng) % 400;
}

template <typename T> void add_parallel(Table &table, const Family<T> &family, size_t n)
{
    Race race = keyed_race<T>(n, RANDOM);
    race.contenders = {typed<T>("snqsort", race, [=](T *a, size_t) { family.parallel(a, n, 2); }),
                       typed<T>("one thread", race, family.sort),
                       {"parallel IPS4o", nullptr}};
#ifdef HAVE_IPS4O
    race.contenders[2] = typed<T>("parallel IPS4o", race, [=](T *a, size_t) {
        ips4o::parallel::sort(a, a + n, std::less<>(), 2);
    });
#endif
    table.add(family.name, race);
}

} // namespace

void bench_typed()
{
    Table table(on_tier("Typed sorts on random keys"));
    for_each_family([&](const auto &family) {
        for (size_t n : {16, 23, 50, 100, 256, 600, 1024, 3000, 10000, 100000, 1000000, 10000000})
            add_sort(table, family.name, family.name, family.sort, family.race(n, RANDOM));
    });
}

void bench_typed_data()
{
    Table table(on_tier("Typed sorts on everyday data"));
    for_each_family([&](const auto &family) { add_data(table, family); });
}

void bench_typed_hard()
{
    Table table(on_tier("uint64 keys that defeat the shortcuts"));
    const auto add = [&](const char *name, const Race &race) {
        add_sort(table, name, "uint64", snqsort_uint64, race);
    };
    for (size_t n : {200, 100000}) {
        add("clusters of four", made_by(in_small_clusters, n));
        add("outliers", made_by(beside_outliers, n));
        add("dense, half one value", made_by(dense_but_skewed, n));
        add("sorted", keyed_race<uint64_t>(n, SORTED));
    }
}

void bench_16_bits()
{
    Table table(on_tier("16-bit keys"));
    for (size_t n : {100, 1000, 10000, 1000000}) {
        add_sort(table, "int16", "int16", snqsort_int16, keyed_race<int16_t>(n, RANDOM));
        add_sort(table, "uint16", "uint16", snqsort_uint16, keyed_race<uint16_t>(n, RANDOM));
    }
}

void bench_parallel()
{
    Table table(on_tier("Two threads"));
    for_each_family([&](const auto &family) { add_parallel(table, family, 10000000); });
}

void bench_typed_patterns()
{
    Table table(on_tier("Typed sorts on patterns"));
    for_each_family([&](const auto &family) {
        for (int i = 0; i < PATTERN_COUNT; i++)
            for (size_t n : {10000, 1000000}) {
                const auto pattern = static_cast<enum pattern>(i);
                add_sort(table, family.name + ", " + pattern_name(pattern), family.name,
                         family.sort, family.race(n, pattern));
            }
    });
}

void bench_kernels()
{
    Table table(on_tier("Base case and partition"));
    add_kernels<int32_t>(table);
    add_kernels<int64_t>(table);
}
