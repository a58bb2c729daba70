// Wasted effort: sorts on which a search for the key, or merges without branches, may not pay.
#include "waste.h"
#include "qsorts.h"
#include "sections.h"

#include <clocale>

namespace
{

constexpr uint32_t key_limit = 1U << 30;

uint32_t any_key()
{
    return uint32_t(next_random(&rng) % key_limit);
}

// Key i of n that rise through the whole range.
uint32_t rising(size_t i, size_t n)
{
    const size_t step = key_limit / n;
    return uint32_t(i * step + next_random(&rng) % step);
}

bool one_in(size_t count)
{
    return next_random(&rng) % count == 0;
}

struct Shape {
    const char *name;
    uint32_t (*key)(size_t i, size_t n);
};

const Shape shapes[] = {
    {"random", [](size_t, size_t) { return any_key(); }},
    {"sorted", rising},
    {"reversed", [](size_t i, size_t n) { return rising(n - 1 - i, n); }},
    {"one appended", [](size_t i, size_t n) { return i + 1 < n ? rising(i, n) : any_key(); }},
    {"one changed", [](size_t i, size_t n) { return i != n * 3 / 4 ? rising(i, n) : any_key(); }},
    {"5% random tail",
     [](size_t i, size_t n) { return i + 1 + n / 20 < n ? rising(i, n) : any_key(); }},
    {"1% noise", [](size_t i, size_t n) { return one_in(100) ? any_key() : rising(i, n); }},
    {"10% noise", [](size_t i, size_t n) { return one_in(10) ? any_key() : rising(i, n); }},
    {"a little late", [](size_t i, size_t n) { return rising(i + next_random(&rng) % 4, n + 4); }},
    {"ten runs", [](size_t i, size_t n) { return rising(i % (n / 10 + 1), n / 10 + 1); }},
    {"organ pipe", [](size_t i, size_t n) { return rising(std::min(i, n - 1 - i), n / 2 + 1); }},
    {"all equal", [](size_t, size_t) { return uint32_t(42); }},
    {"sorted, with repeats",
     [](size_t i, size_t n) { return uint32_t(i / 8 * 8 * (key_limit / n)); }},
    {"two values", [](size_t, size_t) { return one_in(2) ? key_limit / 3 : key_limit / 2; }},
    {"20 values",
     [](size_t, size_t) { return uint32_t(scramble(next_random(&rng) % 20 + 1) % key_limit); }},
    {"39 in 40 empty", [](size_t, size_t) { return one_in(40) ? any_key() : empty_key; }},
};

Race race_for(const Kind &kind, const Shape &shape, size_t n)
{
    Race race = {n, kind.size, [=](char *at, size_t arrays) {
                     for (size_t i = 0; i < arrays * n; i++)
                         kind.store(at + i * kind.size, i, shape.key(i % n, n));
                 }};
    race.elements_per_round = kind.is_slow ? most_elements / 10 : most_elements;
    race.budget_ns = 2e7;
    race.min_rounds = 8;
    return race;
}

void print_table(const char *title)
{
    if (!std::setlocale(LC_COLLATE, "en_US.UTF-8"))
        fail("the locale en_US.UTF-8 is missing");
    Table table(title);
    for (const Kind &kind : kinds())
        for (const Shape &shape : shapes)
            for (size_t n : {4, 12, 40, 150, 512, 2000, 8000, 30000})
                table.add(std::string(kind.name) + ": " + shape.name,
                          against_glibc(race_for(kind, shape, n), kind.compare, false));
}

} // namespace

void bench_waste()
{
    print_table("Wasted effort");
}

void bench_waste_merges()
{
    print_table("Wasted effort, by the merges alone");
}
