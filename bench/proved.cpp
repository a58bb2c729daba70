// Sorts whose comparator is proved: beside the typed calls, short ones, and those of median
// filters.
#include "handles.h"
#include "networks.h"
#include "qsorts.h"
#include "sections.h"

#include <array>

namespace
{

constexpr size_t short_lengths[] = {3, 4, 5, 7, 9, 12, 16, 25, 40, 64, 100};

template <typename T> int compare_by_subtraction(const void *a, const void *b)
{
    return load<T>(a) - load<T>(b);
}

template <typename T, typename Typed>
void add_beside_typed(Table &table, const char *name, size_t n, size_t size, Compare compare,
                      Typed typed)
{
    Race race = keyed_race<T>(n, RANDOM, size);
    if (compare == compare_by_subtraction<int>) // keys whose differences fit
        race.fill = [=](char *at, size_t arrays) {
            for (size_t i = 0; i < arrays * n; i++, at += size)
                std::memcpy(at, std::array{int(next_random(&rng) >> 34)}.data(), sizeof(int));
        };
    race = against_glibc(race, compare);
    race.contenders.push_back(
        contender("typed", race, [=](char *a) { typed(reinterpret_cast<T *>(a), n); }));
    table.add(name, race);
}

void add_numbers(Table &table, size_t n)
{
    add_beside_typed<int>(table, "int", n, 4, compare_by_difference<int>, snqsort_int);
    add_beside_typed<int>(table, "int, a - b", n, 4, compare_by_subtraction<int>, snqsort_int);
    add_beside_typed<uint64_t>(table, "uint64", n, 8, compare_with_if<uint64_t>, snqsort_uint64);
    add_beside_typed<float>(table, "float", n, 4, compare_by_difference<float>, snqsort_float);
    add_beside_typed<double>(table, "double", n, 8, compare_with_if<double>, snqsort_double);
}

void add_records(Table &table, size_t n)
{
    add_beside_typed<double>(table, "16-byte record", n, 16, compare_by_difference<double>,
                             [](double *a, size_t count) { snqsort_by_double(a, count, 16, 0); });
    add_beside_typed<int>(table, "64-byte record", n, 64, compare_with_if<int>,
                          [](int *a, size_t count) { snqsort_by_int(a, count, 64, 0); });
}

void add_handles(Table &table, size_t n)
{
    const auto add = [&](const char *name, const Race &plain, Compare compare) {
        Race race = against_glibc(plain, compare);
        race.contenders.push_back({"typed", nullptr});
        table.add(name, race);
    };
    add("pointer to int", int_pointers(n), compare_pointed_to);
    add("pointer to string", word_pointers(n), compare_words);
    add("index", indices(n), compare_indexed);
}

struct Network {
    size_t pairs[200][2], count;
};

// Batcher's, as in Knuth's algorithm 5.2.2M.
template <size_t N> constexpr Network merge_exchange()
{
    static_assert(N > 16 && N <= 32);
    Network network = {};
    for (size_t p = 16; p > 0; p /= 2)
        for (size_t q = 32; q > p; q /= 2)
            for (size_t i = 0, d = q == 32 ? p : q - p; i + d < N; i++)
                if ((i & p) == (q == 32 ? 0 : p)) {
                    network.pairs[network.count][0] = i;
                    network.pairs[network.count++][1] = i + d;
                }
    return network;
}

template <size_t N, typename Order, size_t... Steps>
__attribute__((always_inline)) inline void run_merge_exchange(Order order,
                                                              std::index_sequence<Steps...>)
{
    constexpr Network network = merge_exchange<N>();
    (order(network.pairs[Steps][0], network.pairs[Steps][1]), ...);
}

// Each pair of places is ordered without a branch, and the compiler drops what the median skips.
template <size_t N> inline int median_by_network(const int *window)
{
    std::array<int, N> v;
    std::copy_n(window, N, v.begin());
    const auto order = [&](size_t i, size_t j) __attribute__((always_inline))
    {
        const int a = v[i], b = v[j];
        v[i] = a < b ? a : b;
        v[j] = a < b ? b : a;
    };
    if constexpr (N == 9) {
#define ORDER(i, j) order(i, j);
        SNQ_NETWORK_9(ORDER)
    } else {
        run_merge_exchange<N>(order, std::make_index_sequence<merge_exchange<N>().count>());
    }
    return v[N / 2];
}

// Each window's median ends up in its middle, which is all that is compared.
template <size_t N> void add_filter(Table &table)
{
    Race race = keyed_race<int>(N, RANDOM);
    race.fill = [](char *at, size_t arrays) {
        for (size_t i = 0; i < arrays * N; i++, at += sizeof(int))
            std::memcpy(at, std::array{int(next_random(&rng) % 256)}.data(), sizeof(int));
    };
    race = against_glibc(race, compare_by_subtraction<int>);
    Contender inlined = contender("inlined network", race, [](char *a) {
        int *window = reinterpret_cast<int *>(a);
        window[N / 2] = median_by_network<N>(window);
    });
    inlined.accept = [](const char *result, const char *ours) {
        return load<int>(result + N / 2 * sizeof(int)) == load<int>(ours + N / 2 * sizeof(int));
    };
    race.contenders.push_back(inlined);
    table.add("8-bit samples as ints", race);
}

template <size_t Id> int compare_numbered(const void *a, const void *b)
{
    __asm__ volatile("" : : "i"(Id)); // so that the linker keeps each apart
    return Id % 2 ? compare_by_difference<int>(a, b) : compare_with_if<int>(b, a);
}

template <size_t... Ids> Race in_turn(size_t n, std::index_sequence<Ids...>)
{
    static constexpr Compare comparators[] = {compare_numbered<Ids>...};
    const auto by = [=](const char *name, Qsort *sort) {
        return Contender{name,
                         !sort ? decltype(Contender::sort)() : [=](char *first, size_t arrays) {
                             for (size_t i = 0; i < arrays; i++)
                                 sort(first + i * n * sizeof(int), n, sizeof(int),
                                      comparators[i % sizeof...(Ids)]);
                         }};
    };
    Race race = keyed_race<int>(n, RANDOM);
    race.elements_per_round = sizeof...(Ids) * n;
    race.contenders = {by("snqsort", our_qsort()), by("glibc", qsort),
                       by("1.1.0", previous_qsort())};
    return race;
}

} // namespace

void bench_beside_typed()
{
    Table table("qsort beside the typed call");
    for (size_t n : {100, 1000, 10000, 100000, 1000000}) {
        add_numbers(table, n);
        add_records(table, n);
    }
}

void bench_short_numbers()
{
    Table table("3 to 100 numbers");
    for (size_t n : short_lengths)
        add_numbers(table, n);
}

void bench_short_others()
{
    Table table("3 to 100 records, pointers, strings and indices");
    for (size_t n : short_lengths) {
        add_records(table, n);
        add_handles(table, n);
    }
}

void bench_long()
{
    Table table("Numbers, records, pointers, strings and indices, from 1,000 elements");
    for (size_t n : {1000, 10000, 100000, 1000000}) {
        add_numbers(table, n);
        add_records(table, n);
        add_handles(table, n);
    }
}

void bench_median_filters()
{
    Table table("Median filters");
    add_filter<9>(table);
    add_filter<25>(table);
}

// Each comparator sorts once a round, so in the shortest rows none ever saves up for its own trace.
void bench_many_comparators()
{
    Table table("500 comparators in turn");
    for (size_t n : {3, 9, 30, 100, 1000})
        table.add("int", in_turn(n, std::make_index_sequence<500>()));
}
