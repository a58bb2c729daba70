// The experiments that take times, in cycles.
#include "comparators.h"
#include "keys.h"
#include "quicksort.h"
#include "snqsort.h"

#include <algorithm>

namespace
{

// A chain of 64-bit multiplications, which take three cycles each on current x86 cores.
double cycles_per_ns()
{
    constexpr int steps = 1000000;
    std::vector<double> rates;
    for (int round = 0; round < 21; round++) {
        uint64_t x = rng;
        const double began = now_ns();
        for (int i = 0; i < steps; i++) {
            x *= x;
            __asm__ volatile("" : "+r"(x));
        }
        rates.push_back(3 * steps / (now_ns() - began));
    }
    return median(rates);
}

// Each time is the first contender's, scaled by the median ratio: noise then cancels.
std::vector<double> cycles_per_sort(const Race &race)
{
    const std::vector<Result> results = run(race);
    const double first = results[0].ns_per_element * double(race.n) * cycles_per_ns();
    std::vector<double> cycles(results.size());
    for (size_t i = 0; i < results.size(); i++)
        cycles[i] = first * results[i].ratio;
    return cycles;
}

template <typename Sort> void enter(Race &race, const char *name, Sort sort)
{
    race.contenders.push_back(
        contender(name, race, [=](char *a) { sort(reinterpret_cast<int *>(a)); }));
}

constexpr size_t chain_length = 1000, max_group = 8, quicksort_length = 10000;

// Groups of M independent comparators on 2M + 1 channels. Each group waits for the one before.
template <typename Comparator, size_t M> void run_groups(int *a)
{
    int keys[2 * M + 1];
    std::copy_n(a, 2 * M + 1, keys);
#pragma GCC unroll 1000
    for (size_t step = 0; step < chain_length; step++) {
        const size_t low = 2 * (step % M) + step / M % 2;
        Comparator::order(keys[low], keys[low + 1]);
    }
    std::copy_n(keys, 2 * M + 1, a);
}

template <typename Comparator, size_t... M>
void enter_groups(Race &race, const char *name, std::index_sequence<M...>)
{
    (enter(race, name, run_groups<Comparator, M + 1>), ...);
}

void enter_quicksort(Race &race, const SmallSort &base_case, size_t limit)
{
    enter(race, base_case.name, [&base_case, limit](int *a) {
        quicksort<Uncounted>(a, quicksort_length, limit,
                             [&](int *part, size_t n) { base_case.of_length[n](part); });
    });
}

} // namespace

void time_small_sorts()
{
    for (size_t n = 2; n <= max_inputs; n++) {
        Race race = keyed_race<int>(n, RANDOM);
        for (const SmallSort &sort : small_sorts())
            race.contenders.push_back({sort.name, sort.each_of_length[n]});
        const std::vector<double> cycles = cycles_per_sort(race);
        for (size_t i = 0; i < cycles.size(); i++)
            print_point(race.contenders[i].name, n, cycles[i]);
    }
}

void time_parallel_groups()
{
    Race race = keyed_race<int>(2 * max_group + 1, RANDOM);
    race.elements_per_round = 10000;
    enter_groups<TwoMoves>(race, "TwoMoves", std::make_index_sequence<max_group>());
    enter_groups<Xor>(race, "Xor", std::make_index_sequence<max_group>());
    for (size_t i = 0; i < race.contenders.size(); i++)
        race.contenders[i].accept = [=](const char *result, const char *) {
            const int *keys = reinterpret_cast<const int *>(result);
            return std::is_sorted(keys, keys + 2 * (i % max_group + 1) + 1);
        };
    const std::vector<double> cycles = cycles_per_sort(race);
    for (size_t i = 0; i < cycles.size(); i++)
        print_point(race.contenders[i].name, i % max_group + 1, cycles[i] / chain_length);
}

void time_quicksorts()
{
    Race race = keyed_race<int>(quicksort_length, RANDOM);
    race.elements_per_round = quicksort_length;
    for (const char *name : {"Unrolled", "Optimal TwoMoves"})
        for (size_t limit = 2; limit <= max_inputs; limit++)
            enter_quicksort(race, small_sort(name), limit);
    const std::vector<double> cycles = cycles_per_sort(race);
    for (size_t i = 0; i < cycles.size(); i++)
        print_point(race.contenders[i].name, i % (max_inputs - 1) + 2, cycles[i] / cycles[0]);
}

void time_library()
{
    Race race = keyed_race<int>(quicksort_length, RANDOM);
    enter_quicksort(race, small_sort("Unrolled"), 2);
    enter(race, "snqsort", [](int *a) { snqsort_int(a, quicksort_length); });
    print_point(snqsort_isa(), 0, run(race)[1].ratio);
}
