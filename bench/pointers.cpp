// Sorts whose keys lie behind pointers and indices: traced, and by the merges alone.
#include "handles.h"
#include "qsorts.h"
#include "sections.h"

#include <array>
#include <clocale>
#include <cstdio>

namespace
{

int compare_pointed_to_with_if(const void *a, const void *b)
{
    return compare_with_if<int>(load<int *>(a), load<int *>(b));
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

Race path_pointers(size_t n)
{
    return handles<char *>(n, [](size_t i) {
        static std::vector<std::array<char, 64>> paths;
        paths.resize(words.size());
        char *at = spell(stpcpy(paths[i].data(), "/usr/local/share/project/"),
                         scramble(next_random(&rng) % 30));
        spell(stpcpy(at, "/"), next_random(&rng));
        return paths[i].data();
    });
}

constexpr size_t pointer = sizeof(void *);

// A trace gives up at the fence, after it has followed the pointers.
int compare_untraceably(const void *a, const void *b)
{
    const int order = compare_pointed_to(a, b);
#ifdef __x86_64__
    __asm__ volatile("sfence");
#endif
    return order;
}

int compare_words_caselessly(const void *a, const void *b)
{
    return strcasecmp(load<char *>(a), load<char *>(b));
}

template <typename Byte> int compare_by_own_loop(const void *a, const void *b)
{
    const Byte *s = load<Byte *>(a), *t = load<Byte *>(b);
    while (*s && *s == *t)
        s++, t++;
    return *s - *t;
}

// The first byte is the length of the rest. A loss is remembered, so each row has its own code.
template <int Scale> int compare_counted(const void *a, const void *b)
{
    const unsigned char *s = load<unsigned char *>(a), *t = load<unsigned char *>(b);
    const size_t m = *s++, n = *t++;
    for (size_t i = 0; i < m && i < n; i++)
        if (s[i] != t[i])
            return s[i] - t[i];
    return Scale * ((m > n) - (m < n));
}

// A loop's key ends at a zero byte, so texts that start with one all tie in it.
Race counted_words(size_t n, char first)
{
    return handles<char *>(n, [first](size_t i) {
        static std::vector<std::array<char, 32>> texts;
        texts.resize(words.size());
        char *text = texts[i].data();
        text[1] = first;
        *text = char(spell(text + 2, next_random(&rng)) - text - 1);
        return text;
    });
}

int compare_versions(const void *a, const void *b)
{
    return strverscmp(load<char *>(a), load<char *>(b));
}

// They tie up to their first digit, which is as far as the key of strverscmp goes.
Race numbered_names(size_t n)
{
    return handles<char *>(n, [](size_t i) {
        std::snprintf(words[i].data(), sizeof words[i], "part%u", unsigned(next_random(&rng)));
        return words[i].data();
    });
}

constexpr enum pattern presorted_and_repetitive[] = {
    SORTED,      REVERSED, ALL_EQUAL, TWENTY_VALUES, ONE_PERCENT_REPLACED,
    RANDOM_TAIL, TEN_RUNS, ORGAN_PIPE};

void use_english_collation()
{
    if (!std::setlocale(LC_COLLATE, "en_US.UTF-8"))
        fail("the locale en_US.UTF-8 is missing");
}

Race in_short_rounds(Race race)
{
    race.elements_per_round = 5000;
    return race;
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

template <typename Make> void print_scratch(const char *name, Make make, Compare compare)
{
    std::printf("| %s |", name);
    for (size_t n : {1000000, 10000000}) {
        const Race race = make(n);
        std::vector<char> array(n * race.size);
        race.fill(array.data(), 1);
        largest_request = 0;
        snqsort(array.data(), n, race.size, compare);
        std::printf(" %.1f |", double(largest_request) / double(n));
    }
    std::printf("\n");
}

Race with_and_without_trace(Race race, Compare compare)
{
    race.contenders = {by_qsort("snqsort", race, snqsort, compare),
                       by_qsort("SNQSORT_TRACE=0", race, sort_untraced, compare)};
    return race;
}

} // namespace

void bench_traced()
{
    Table table("Random keys behind pointers and indices");
    for (size_t n : {1000, 10000, 100000, 1000000}) {
        table.add("pointer to int", against_all<pointer>(int_pointers(n), compare_pointed_to));
        table.add("pointer to int, with if",
                  against_all<pointer>(int_pointers(n), compare_pointed_to_with_if));
        table.add("pointer to string", against_all<pointer>(word_pointers(n), compare_words));
        table.add("index", against_all<sizeof(unsigned)>(indices(n), compare_indexed));
    }
}

void bench_text()
{
    use_english_collation();
    Table table("Other text");
    for (size_t n : {1000, 100000}) {
        table.add("strcoll",
                  against_all<pointer>(in_short_rounds(word_pointers(n)), collate_words));
        table.add("strcasecmp", against_all<pointer>(word_pointers(n), compare_words_caselessly));
        table.add("strcmp, paths", against_all<pointer>(path_pointers(n), compare_words));
        table.add("a loop over char, paths",
                  against_all<pointer>(path_pointers(n), compare_by_own_loop<signed char>));
        table.add("a loop over unsigned char, paths",
                  against_all<pointer>(path_pointers(n), compare_by_own_loop<unsigned char>));
        table.add("a loop up to a length",
                  against_all<pointer>(counted_words(n, 'a'), compare_counted<1>));
        table.add("the same, after a zero byte",
                  against_all<pointer>(counted_words(n, 0), compare_counted<2>));
        table.add("strverscmp", against_all<pointer>(word_pointers(n), compare_versions));
        table.add("strverscmp, numbered names",
                  against_all<pointer>(numbered_names(n), compare_versions));
        table.add("strcmp, ten of each", against_all<pointer>(word_pointers(n, 10), compare_words));
    }
}

void bench_patterns()
{
    Table table("Presorted and repetitive input");
    for (enum pattern pattern : presorted_and_repetitive)
        for (size_t n : {100, 10000, 1000000}) {
            const std::string name = pattern_name(pattern);
            table.add("int, " + name, against_all<sizeof(int)>(keyed_race<int>(n, pattern),
                                                               compare_by_difference<int>));
            table.add("pointer, " + name,
                      against_all<pointer>(int_pointers(n, pattern), compare_pointed_to));
        }
}

// A key that needs no sorting shows what one pass costs.
void bench_easy_keys()
{
    Table table("Nearly sorted input and few keys, beside sorted input");
    for (enum pattern pattern :
         {SORTED, ONE_PERCENT_REPLACED, RANDOM_TAIL, TWO_VALUES, TWENTY_VALUES, RANDOM})
        for (size_t n : {10000, 1000000}) {
            const std::string name = pattern_name(pattern);
            table.add("16-byte record, " + name,
                      against_glibc(keyed_race<int>(n, pattern, 16), compare_by_difference<int>));
            table.add("pointer, " + name,
                      against_glibc(int_pointers(n, pattern), compare_pointed_to));
        }
}

void bench_merges()
{
    Table table("The merges alone");
    const auto add = [&](const std::string &name, const Race &race, Compare compare) {
        table.add(name, against_glibc(race, compare));
    };
    for (size_t n : {4, 16, 100, 1000, 10000, 1000000}) {
        add("pointer to int", int_pointers(n), compare_pointed_to);
        add("pointer to string", word_pointers(n), compare_words);
        add("index", indices(n), compare_indexed);
    }
    for (enum pattern pattern : presorted_and_repetitive)
        for (size_t n : {100, 10000, 1000000})
            add(std::string("pointer, ") + pattern_name(pattern), int_pointers(n, pattern),
                compare_pointed_to);
}

void bench_costly()
{
    use_english_collation();
    Table table("The merges alone: costly and branching comparators, and element sizes");
    const auto add = [&](const std::string &name, const Race &race, Compare compare) {
        table.add(name, against_glibc(race, compare));
    };
    for (size_t n : {16, 1000, 100000}) {
        add("strcoll", in_short_rounds(word_pointers(n)), collate_words);
        add("slow arithmetic", in_short_rounds(int_pointers(n)), compare_slowly);
        add("pointer to int, with if", int_pointers(n), compare_pointed_to_with_if);
        add("int, with if", keyed_race<int>(n, RANDOM), compare_with_if<int>);
        for (size_t size : {4, 12, 16, 40})
            add(std::to_string(size) + " bytes", keyed_race<int>(n, RANDOM, size),
                compare_by_difference<int>);
    }
}

void bench_trace_cost()
{
    Table table("What a trace saves, and what a failed one costs");
    for (size_t n : {64, 100, 130, 260, 1000, 5000}) {
        table.add("pointer to int", with_and_without_trace(int_pointers(n), compare_pointed_to));
        table.add("pointer to string", with_and_without_trace(word_pointers(n), compare_words));
        table.add("index", with_and_without_trace(indices(n), compare_indexed));
        table.add("untraceable", with_and_without_trace(int_pointers(n), compare_untraceably));
    }
}

void bench_cold()
{
    Table table("Cold caches and predictors");
    for (size_t n : {4, 16, 100, 300}) {
        table.add("pointer to int", against_glibc(cold(int_pointers(n)), compare_pointed_to));
        table.add("pointer to string", against_glibc(cold(word_pointers(n)), compare_words));
        table.add("double, with if",
                  against_glibc(cold(keyed_race<double>(n, RANDOM)), compare_with_if<double>));
    }
}

void bench_scratch()
{
    std::printf("### Peak scratch, in bytes an element\n\n"
                "| input | n = 1,000,000 | n = 10,000,000 |\n|---|--:|--:|\n");
    const auto keyed = [](size_t size) {
        return [=](size_t n) { return keyed_race<int>(n, RANDOM, size); };
    };
    print_scratch("int", keyed(4), compare_by_difference<int>);
    print_scratch("16-byte record", keyed(16), compare_by_difference<int>);
    print_scratch("64-byte record", keyed(64), compare_by_difference<int>);
    print_scratch(
        "pointer to int", [](size_t n) { return int_pointers(n); }, compare_pointed_to);
    print_scratch(
        "pointer to string", [](size_t n) { return word_pointers(n); }, compare_words);
    print_scratch(
        "pointer, no key found", [](size_t n) { return int_pointers(n); }, compare_untraceably);
    std::printf("\n");
}
