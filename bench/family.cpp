// Selection, and the sorts of records, pairs and indices, beside the C++ library.
#include "sections.h"
#include "vector_peers.h"

#include <algorithm>
#include <array>
#include <memory>
#include <numeric>

namespace
{

template <typename T> void add_select(Table &table, const Family<T> &family, size_t n)
{
    Race race = keyed_race<T>(n, RANDOM);
    const auto old = released(family.select, "snqsort_select_" + family.name);
    race.contenders = {
        typed<T>("snqsort", race, [=](T *a, size_t) { family.select(a, n, n / 2); })};
    race.add(peers_that_select<T>(race, n / 2));
    race.add({old ? typed<T>("1.1.0", race, [=](T *a, size_t) { old(a, n, n / 2); })
                  : Contender{"1.1.0", nullptr},
              typed<T>("std::nth_element", race,
                       [=](T *a, size_t) { std::nth_element(a, a + n / 2, a + n); })});
    for (Contender &peer : race.contenders)
        peer.accept = [=](const char *a, const char *b) {
            return load<T>(a + n / 2 * sizeof(T)) == load<T>(b + n / 2 * sizeof(T));
        };
    race.min_rounds = 7;
    table.add(family.name, race);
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

// An array here is n keys and then n values, or n pairs.
template <typename T> void add_pairs(Table &table, const Family<T> &family, size_t n)
{
    Race race = keyed_race<T>(2 * n, RANDOM);
    race.n = n;
    race.size = 2 * sizeof(T);
    using Pair = std::array<T, 2>;
    const auto pairs = std::make_shared<std::vector<Pair>>(n);
    race.contenders = {
        typed<T>("snqsort", race, [=](T *a, size_t) { family.pairs(a, n, a + n, sizeof(T)); }),
        typed<T>("std::", race, [=](T *a, size_t) {
            for (size_t i = 0; i < n; i++)
                (*pairs)[i] = {a[i], a[n + i]};
            std::stable_sort(pairs->begin(), pairs->end(),
                             [](auto &x, auto &y) { return x[0] < y[0]; });
            for (size_t i = 0; i < n; i++)
                a[i] = (*pairs)[i][0], a[n + i] = (*pairs)[i][1];
        })};
    table.add(family.name + " pairs, stable_sort", race);
}

struct Row {
    int32_t group;
    int16_t grade;
    double score;
    const char *name;
};

Race rows(size_t n)
{
    return {n, sizeof(Row), [=](char *at, size_t arrays) {
                static std::vector<std::array<char, 16>> names;
                names.resize(arrays * n);
                std::memset(at, 0, arrays * n * sizeof(Row));
                for (size_t i = 0; i < arrays * n; i++) {
                    Row &row = reinterpret_cast<Row *>(at)[i];
                    spell(names[i].data(), next_random(&rng));
                    row.group = int32_t(next_random(&rng) % 100);
                    row.grade = int16_t(next_random(&rng) % 10);
                    row.score = key_for<double>(RANDOM, i, n);
                    row.name = names[i].data();
                }
            }};
}

const snqsort_key by_group = {SNQSORT_INT32, 0, offsetof(Row, group), 0};
const snqsort_key by_grade = {SNQSORT_INT16, 0, offsetof(Row, grade), 0};
const snqsort_key by_score = {SNQSORT_DOUBLE, SNQSORT_DESCENDING, offsetof(Row, score), 0};
const snqsort_key by_name = {SNQSORT_STRING, 0, offsetof(Row, name), 0};

template <typename Less>
void add_records(Table &table, const std::string &label, size_t n,
                 const std::vector<snqsort_key> &keys, Less less)
{
    Race race = rows(n);
    race.contenders = {
        typed<Row>(
            "snqsort", race,
            [=](Row *a, size_t) { snqsort_records(a, n, sizeof *a, keys.data(), keys.size()); }),
        typed<Row>("std::", race, [=](Row *a, size_t) { std::stable_sort(a, a + n, less); })};
    race.contenders[1].accept = [=](const char *a, const char *b) { // it does not copy padding
        return std::equal(reinterpret_cast<const Row *>(a), reinterpret_cast<const Row *>(a) + n,
                          reinterpret_cast<const Row *>(b),
                          [](const Row &x, const Row &y) { return x.name == y.name; });
    };
    table.add("records by " + label + ", stable_sort", race);
}

// The indices end up over the first records.
template <typename Less>
void add_top(Table &table, const std::string &label, const std::vector<snqsort_key> &keys,
             Less less)
{
    constexpr size_t n = 1000000, k = 100;
    Race race = rows(n);
    const auto index = std::make_shared<std::vector<size_t>>(n);
    race.contenders = {typed<Row>("snqsort", race,
                                  [=](Row *a, size_t) {
                                      snqsort_top(a, n, sizeof *a, keys.data(), keys.size(),
                                                  index->data(), k);
                                      std::memcpy(a, index->data(), k * sizeof(size_t));
                                  }),
                       typed<Row>("std::", race, [=](Row *a, size_t) {
                           std::iota(index->begin(), index->end(), 0);
                           std::partial_sort(index->begin(), index->begin() + k, index->end(),
                                             [=](size_t i, size_t j) { return less(a[i], a[j]); });
                           std::memcpy(a, index->data(), k * sizeof(size_t));
                       })};
    table.add("top 100 by " + label + ", partial_sort", race);
}

} // namespace

void bench_select()
{
    Table table(on_tier("Selecting the median"));
    for_each_family([&](const auto &family) {
        for (size_t n : {1000, 3000, 10000, 100000, 1000000, 10000000})
            add_select(table, family, n);
    });
}

void bench_family()
{
    constexpr size_t n = 1000000;
    Table table(on_tier("Partial, argsort and by"));
    for_each_family([&](const auto &family) {
        for (size_t k : {10, 1000, 30000, 500000})
            add_partial(table, family, n, k);
        add_argsort(table, family, n);
        add_by(table, family, n);
    });
}

void bench_records()
{
    const auto score = [](const Row &x, const Row &y) { return x.score > y.score; };
    const auto two = [](const Row &x, const Row &y) {
        return x.group != y.group ? x.group < y.group : x.score > y.score;
    };
    const auto three = [](const Row &x, const Row &y) {
        return x.group != y.group   ? x.group < y.group
               : x.grade != y.grade ? x.grade < y.grade
                                    : x.score > y.score;
    };
    Table table(on_tier("Records, pairs and top"));
    for (size_t n : {1000, 30000, 1000000}) {
        add_records(table, "two keys", n, {by_group, by_score}, two);
        add_records(table, "three keys", n, {by_group, by_grade, by_score}, three);
        add_records(table, "a string", n, {by_name},
                    [](const Row &x, const Row &y) { return std::strcmp(x.name, y.name) < 0; });
        add_pairs(table, FAMILY(int, int), n);
        add_pairs(table, FAMILY(double, double), n);
    }
    add_top(table, "one key", {by_score}, score);
    add_top(table, "two keys", {by_group, by_score}, two);
}
