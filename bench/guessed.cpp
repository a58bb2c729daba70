// Sorts whose keys lie inside the elements, and what guessing costs when it fails.
#include "internals.h"
#include "qsorts.h"
#include "sections.h"

#include <cstdio>
#include <malloc.h>

namespace
{

template <typename T>
void add_guessed(Table &table, const std::string &name, size_t size = sizeof(T))
{
    for (size_t n : {4, 16, 100, 1000, 10000, 1000000}) {
        const Race race = keyed_race<T>(n, RANDOM, size);
        table.add(name, against_glibc(race, compare_by_difference<T>));
        table.add(name + ", with if", against_glibc(race, compare_with_if<T>));
    }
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
    race.contenders = {
        contender("guessing off", race, [=](char *a) { sort_unguessed(a, n, size, compare); }),
        contender("guessing on", race, [=](char *a) { snqsort(a, n, size, compare); })};
    table.add(name + (", " + std::to_string(size)) + " bytes", race);
}

size_t heap_in_use()
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

size_t peak_heap;

template <Compare compare> int watch_heap(const void *a, const void *b)
{
    static size_t calls;
    if (++calls % 65536 == 0)
        peak_heap = std::max(peak_heap, heap_in_use());
    return compare(a, b);
}

template <typename T, Compare compare = compare_by_difference<T>>
void print_scratch(const char *name, size_t size)
{
    std::printf("| %s | %zu |", name, size == sizeof(T) ? size : 2 * std::max<size_t>(size, 16));
    for (size_t n : {1000000, 10000000}) {
        std::vector<char> array(n * size);
        keyed_race<T>(n, RANDOM, size).fill(array.data(), 1);
        const size_t before = peak_heap = heap_in_use();
        snqsort(array.data(), n, size, watch_heap<compare>);
        std::printf(" %.1f |", double(peak_heap - before) / double(n));
    }
    std::printf("\n");
}

} // namespace

void bench_guessed()
{
    Table table("Keys inside the elements");
    add_guessed<int>(table, "int");
    add_guessed<uint64_t>(table, "uint64");
    add_guessed<float>(table, "float");
    add_guessed<double>(table, "double");
    add_guessed<double>(table, "16-byte record", 16);
    add_guessed<int>(table, "64-byte record", 64);
}

void bench_wrong_guesses()
{
    Table table("Guesses that fail, against the generic sort alone");
    for (size_t size : {4, 16, 64}) {
        for (size_t n : {16, 100, 1000, 5000, 100000})
            add_wrong_guess(table, "no key", compare_scrambled, n, size);
        add_wrong_guess(table, "x / 10", compare_tenths, 100000, size);
        add_wrong_guess(table, "rare exceptions", compare_with_exceptions, 100000, size);
    }
}

void bench_scratch()
{
    std::printf("### Peak scratch, in bytes an element\n\n"
                "| input | promised | n = 1,000,000 | n = 10,000,000 |\n|---|--:|--:|--:|\n");
    print_scratch<int>("int", 4);
    print_scratch<double>("double", 8);
    print_scratch<double>("16-byte record", 16);
    print_scratch<int>("64-byte record", 64);
    print_scratch<int, compare_scrambled>("16-byte record, no key", 16);
    print_scratch<int, compare_scrambled>("64-byte record, no key", 64);
    std::printf("\n");
}
