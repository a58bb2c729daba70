// Sorts whose keys no guess can find.
#include "qsorts.h"
#include "sections.h"

#include <array>
#include <clocale>
#include <cstdio>

namespace
{

// What the elements refer to. Each round of a race writes it anew.
std::vector<int> keys;
std::vector<std::array<char, 16>> words;

int compare_pointed_to(const void *a, const void *b)
{
    return compare_by_difference<int>(load<int *>(a), load<int *>(b));
}

int compare_pointed_to_with_if(const void *a, const void *b)
{
    return compare_with_if<int>(load<int *>(a), load<int *>(b));
}

int compare_indexed(const void *a, const void *b)
{
    return compare_by_difference<int>(&keys[load<unsigned>(a)], &keys[load<unsigned>(b)]);
}

int compare_words(const void *a, const void *b)
{
    return std::strcmp(load<char *>(a), load<char *>(b));
}

int collate_words(const void *a, const void *b)
{
    return std::strcoll(load<char *>(a), load<char *>(b));
}

// Some 300 ns of dependent arithmetic, which the answer has to wait for.
int compare_slowly(const void *a, const void *b)
{
    uint64_t work = uint64_t(*load<int *>(a)) + uint64_t(*load<int *>(b));
    for (int i = 0; i < 90; i++)
        work = scramble(work);
    return compare_pointed_to(a, b) + (work == 1);
}

template <typename Handle, typename Make> Race handles(size_t n, Make make)
{
    return {n, sizeof(Handle), [=](char *at, size_t arrays) {
                keys.resize(arrays * n);
                words.resize(arrays * n);
                for (size_t i = 0; i < arrays * n; i++) {
                    const Handle handle = make(i);
                    std::memcpy(at + i * sizeof handle, &handle, sizeof handle);
                }
            }};
}

Race int_pointers(size_t n, enum pattern pattern = RANDOM)
{
    return handles<int *>(n,
                          [=](size_t i) { return &(keys[i] = key_for<int>(pattern, i % n, n)); });
}

Race indices(size_t n)
{
    return handles<unsigned>(n, [=](size_t i) {
        keys[i] = key_for<int>(RANDOM, i, n);
        return unsigned(i);
    });
}

Race word_pointers(size_t n)
{
    return handles<char *>(n, [](size_t i) {
        words[i] = {};
        for (size_t at = 0, length = 4 + next_random(&rng) % 9; at < length; at++)
            words[i][at] = char('a' + next_random(&rng) % 26);
        return words[i].data();
    });
}

constexpr size_t pointer = sizeof(void *);

template <size_t Size, typename Key> void add_size(Table &table)
{
    for (size_t n : {100, 10000}) {
        Race race = keyed_race<Key>(n, RANDOM, Size);
        race.elements_per_round = std::min<size_t>(100000, 4000000 / Size);
        table.add(with_commas(Size) + " bytes",
                  against_all<Size>(race, compare_by_difference<Key>));
    }
}

// Many functions, each with its own branch, push the sort out of the predictors and the code
// caches.
template <size_t Id> __attribute__((noinline)) uint64_t distraction(uint64_t x)
{
    if (x >> Id % 32 & 1) {
        __asm__ volatile("");
        x += Id;
    }
    return scramble(x ^ Id);
}

template <size_t... Ids> void run_distractions(std::index_sequence<Ids...>)
{
    for (const auto distract : {distraction<Ids>...})
        rng = distract(rng);
}

void disturb()
{
    static std::vector<char> other_data(256 << 10);
    for (size_t at = 0; at < other_data.size(); at += 64)
        other_data[at]++;
    run_distractions(std::make_index_sequence<2048>());
}

Race cold(Race race)
{
    race.before_each_sort = disturb;
    race.elements_per_round = 200 * race.n;
    return race;
}

double calls;

int count_calls(const void *a, const void *b)
{
    calls++;
    return compare_pointed_to(a, b);
}

void print_calls(enum pattern pattern, size_t n)
{
    const Race race = against_glibc(int_pointers(n, pattern), count_calls);
    const size_t arrays = 1000000 / n;
    std::vector<char> input(arrays * n * pointer);
    race.fill(input.data(), arrays);
    double per_element[2];
    for (size_t i = 0; i < 2; i++) {
        std::vector<char> copy = input;
        calls = 0;
        race.contenders[i].sort(copy.data(), arrays);
        per_element[i] = calls / double(arrays * n);
    }
    std::printf("| %s | %s | %.2f | %.2f | %.3f |\n", pattern_name(pattern), with_commas(n).c_str(),
                per_element[0], per_element[1], per_element[0] / per_element[1]);
}

} // namespace

void bench_generic()
{
    Table table("Random keys behind pointers and indices");
    for (size_t n : {4, 16, 100, 1000, 10000, 1000000}) {
        table.add("pointer to int", against_all<pointer>(int_pointers(n), compare_pointed_to));
        table.add("pointer to string", against_all<pointer>(word_pointers(n), compare_words));
        table.add("index", against_all<sizeof(unsigned)>(indices(n), compare_indexed));
    }
}

void bench_generic_patterns()
{
    Table table("Patterns");
    for (enum pattern pattern : {SORTED, REVERSED, ALL_EQUAL, TWENTY_VALUES, ONE_PERCENT_REPLACED,
                                 RANDOM_TAIL, TEN_RUNS, ORGAN_PIPE})
        for (size_t n : {100, 10000, 1000000}) {
            const std::string name = pattern_name(pattern);
            table.add("int, " + name, against_all<sizeof(int)>(keyed_race<int>(n, pattern),
                                                               compare_by_difference<int>));
            table.add("pointer, " + name,
                      against_all<pointer>(int_pointers(n, pattern), compare_pointed_to));
        }
}

void bench_costly()
{
    if (!std::setlocale(LC_COLLATE, "en_US.UTF-8"))
        fail("the locale en_US.UTF-8 is missing");
    Table table("Costly and branching comparators");
    for (size_t n : {16, 100, 1000, 10000, 100000}) {
        Race collated = word_pointers(n), slow = int_pointers(n);
        collated.elements_per_round = slow.elements_per_round = 2000;
        table.add("strcoll", against_all<pointer>(collated, collate_words));
        table.add("300 ns", against_all<pointer>(slow, compare_slowly));
        table.add("pointer to int, with if",
                  against_all<pointer>(int_pointers(n), compare_pointed_to_with_if));
    }
}

void bench_calls()
{
    std::printf("### Comparator calls an element, on pointers\n\n"
                "| input | n | ours | glibc | ours over glibc |\n|---|--:|--:|--:|--:|\n");
    for (size_t n : {16, 100, 1000, 10000, 100000, 1000000})
        print_calls(RANDOM, n);
    for (enum pattern pattern : {SORTED, TWENTY_VALUES, ZIPF, ONE_PERCENT_REPLACED, TEN_RUNS})
        print_calls(pattern, 100000);
    std::printf("\n");
}

void bench_sizes()
{
    Table table("Element sizes, guessing off");
    add_size<1, uint8_t>(table);
    add_size<2, int16_t>(table);
    add_size<3, int16_t>(table);
    add_size<4, int>(table);
    add_size<12, int>(table);
    add_size<24, int>(table);
    add_size<40, int>(table);
    add_size<100, int>(table);
    add_size<1000, int>(table);
    for (size_t n : {16, 1000, 1000000})
        table.add("int",
                  against_all<sizeof(int)>(keyed_race<int>(n, RANDOM), compare_by_difference<int>));
}

void bench_scaling()
{
    Table table("From one million to ten million");
    for (size_t n : {1000000, 10000000}) {
        table.add("pointer to int", against_glibc(int_pointers(n), compare_pointed_to));
        table.add("pointer to string", against_glibc(word_pointers(n), compare_words));
        table.add("index", against_glibc(indices(n), compare_indexed));
    }
}

void bench_cold()
{
    Table table("Cold caches and predictors");
    for (size_t n : {4, 16, 100}) {
        table.add("pointer to int",
                  against_all<pointer>(cold(int_pointers(n)), compare_pointed_to));
        table.add("pointer to string", against_all<pointer>(cold(word_pointers(n)), compare_words));
        table.add("double, with if",
                  against_all<sizeof(double)>(cold(keyed_race<double>(n, RANDOM)),
                                              compare_with_if<double>));
    }
}
