// Sorts whose keys lie inside the elements, and what guessing costs when it fails.
#include "internals.h"
#include "qsorts.h"
#include "sections.h"

#include <cmath>

namespace
{

template <typename T>
void add_guessed(Table &table, const std::string &name, size_t n, size_t size = sizeof(T))
{
    const Race race = keyed_race<T>(n, RANDOM, size);
    table.add(name, against_glibc(race, compare_by_difference<T>));
    table.add(name + ", with if", against_glibc(race, compare_with_if<T>));
}

void add_each_layout(Table &table, size_t n)
{
    add_guessed<int>(table, "int", n);
    add_guessed<uint64_t>(table, "uint64", n);
    add_guessed<float>(table, "float", n);
    add_guessed<double>(table, "double", n);
    add_guessed<double>(table, "16-byte record", n, 16);
    add_guessed<int>(table, "64-byte record", n, 64);
}

int compare_scrambled(const void *a, const void *b)
{
    const uint32_t x = load<uint32_t>(a) * 0x9e3779b1U, y = load<uint32_t>(b) * 0x9e3779b1U;
    return (x > y) - (x < y);
}

int compare_tenths(const void *a, const void *b)
{
    const int x = load<int>(a) / 10, y = load<int>(b) / 10;
    return (x > y) - (x < y);
}

// One key in a thousand of the upper half is a little out of place: only verification sees it.
int compare_with_exceptions(const void *a, const void *b)
{
    const auto rank = [](int x) { return x + (int64_t(x > 0 && x % 1024 == 0) << 20); };
    const int64_t x = rank(load<int>(a)), y = rank(load<int>(b));
    return (x > y) - (x < y);
}

void add_wrong_guess(Table &table, const char *name, Compare compare, size_t n, size_t size)
{
    Race race = keyed_race<int>(n, RANDOM, size);
    race.contenders = {by_qsort("snqsort", race, sort_untraced, compare),
                       by_qsort("the merges alone", race, sort_by_merges, compare)};
    table.add(name + (", " + std::to_string(size)) + " bytes", race);
}

} // namespace

void bench_inside()
{
    Table table("Keys inside the elements");
    for (size_t n : {1000, 10000, 1000000})
        add_each_layout(table, n);
}

void bench_inside_patterns()
{
    Table table("Keys inside the elements, presorted and repetitive");
    for (enum pattern pattern :
         {SORTED, REVERSED, ONE_PERCENT_REPLACED, RANDOM_TAIL, TWENTY_VALUES, NARROW_RANGE})
        for (size_t n : {1000, 10000, 1000000})
            for (size_t size : {4, 16, 64})
                table.add(
                    (size == 4 ? "int" : std::to_string(size) + "-byte record") + ", " +
                        pattern_name(pattern),
                    against_glibc(keyed_race<int>(n, pattern, size), compare_by_difference<int>));
}

void bench_nan()
{
    constexpr size_t n = 1000000;
    Table table("One NaN among random doubles");
    for (size_t size : {8, 16}) {
        Race race = keyed_race<double>(n, RANDOM, size);
        race.fill = [=, fill = race.fill](char *a, size_t arrays) {
            const double nan = NAN;
            fill(a, arrays);
            std::memcpy(a + next_random(&rng) % n * size, &nan, sizeof nan);
        };
        table.add(size == 8 ? "double" : "16-byte record",
                  against_glibc(race, compare_by_difference<double>));
    }
}

void bench_wrong_guesses()
{
    Table table("Guesses that fail, with tracing off");
    for (size_t size : {4, 16, 64}) {
        for (size_t n : {16, 1000, 100000})
            add_wrong_guess(table, "no key", compare_scrambled, n, size);
        add_wrong_guess(table, "x / 10", compare_tenths, 100000, size);
        add_wrong_guess(table, "rare exceptions", compare_with_exceptions, 100000, size);
    }
}
