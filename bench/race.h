// Times sorts against each other: interleaved, on fresh data for each sort, with results checked.
#pragma once

#include "patterns.h"

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

extern uint64_t rng;

struct Contender {
    std::string name;
    // Sorts `arrays` consecutive arrays. Empty if the peer is not installed or does not apply.
    std::function<void(char *first, size_t arrays)> sort;
    // Accepts one sorted array, given the first contender's. If empty, the bytes must be the same.
    std::function<bool(const char *result, const char *ours)> accept = nullptr;
    bool is_better_of_last_two = false;
};

// A column that repeats the quicker of the two before it.
inline Contender better_of_last_two(const char *name)
{
    return {name, nullptr, nullptr, true};
}

struct Race {
    size_t n, size;
    std::function<void(char *first, size_t arrays)> fill;
    std::vector<Contender> contenders = {};           // ours first
    std::function<void()> before_each_sort = nullptr; // not timed
    size_t elements_per_round = 100000;
    // Quick races get more rounds, against the machine's noise.
    size_t min_rounds = 3;
    double budget_ns = 4e8;

    void add(const std::vector<Contender> &more)
    {
        contenders.insert(contenders.end(), more.begin(), more.end());
    }
};

struct Result {
    double ns_per_element;
    double ratio; // its time over the first contender's: the median of the rounds
};

std::vector<Result> run(const Race &race);

template <typename Sort> Contender contender(const char *name, const Race &race, Sort sort)
{
    const size_t bytes = race.n * race.size;
    return {name, [=](char *first, size_t arrays) {
                for (size_t i = 0; i < arrays; i++)
                    sort(first + i * bytes);
            }};
}

// Prints Markdown: one row for each race, then the geometric mean of each peer's ratios.
class Table
{
public:
    explicit Table(std::string title);
    ~Table();
    Table(const Table &) = delete;
    Table &operator=(const Table &) = delete;
    void add(const std::string &label, const Race &race);

private:
    std::string title;
    std::vector<std::vector<double>> ratios;
};

std::string with_commas(size_t n);
double median(std::vector<double> values);
double now_ns();
[[noreturn]] void fail(const std::string &message);
