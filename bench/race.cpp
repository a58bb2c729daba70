#include "race.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <regex>

uint64_t rng = 1;

double now_ns()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double, std::nano>(now).count();
}

double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values.empty() ? 0 : (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

void fail(const std::string &message)
{
    std::fprintf(stderr, "benchmark: %s\n", message.c_str());
    std::exit(EXIT_FAILURE);
}

std::string with_commas(size_t n)
{
    std::string text = std::to_string(n);
    for (size_t at = text.size(); at > 3; at -= 3)
        text.insert(at - 3, ",");
    return text;
}

static double time_sorts(const Race &race, const Contender &contender, char *first, size_t arrays)
{
    const size_t step = race.before_each_sort ? 1 : arrays;
    double total = 0;
    for (size_t i = 0; i < arrays; i += step) {
        if (race.before_each_sort)
            race.before_each_sort();
        const double began = now_ns();
        contender.sort(first + i * race.n * race.size, step);
        total += now_ns() - began;
    }
    return total;
}

static void check(const Race &race, const Contender &peer, const std::vector<char> &result,
                  const std::vector<char> &ours)
{
    const size_t bytes = race.n * race.size;
    for (size_t at = 0; at < ours.size(); at += bytes)
        if (peer.accept ? !peer.accept(&result[at], &ours[at])
                        : std::memcmp(&result[at], &ours[at], bytes) != 0)
            fail(peer.name + " and " + race.contenders[0].name + " disagree");
}

std::vector<Result> run(const Race &race)
{
    constexpr size_t max_rounds = 41; // after the first, which only warms up
    const size_t arrays = std::max<size_t>(1, race.elements_per_round / race.n);
    const size_t count = race.contenders.size();
    std::vector<char> input(arrays * race.n * race.size);
    std::vector<std::vector<char>> outputs(count);
    std::vector<std::vector<double>> times(count), ratios(count);
    double spent = 0;
    for (size_t round = 0;
         round <= race.min_rounds || (round <= max_rounds && spent < race.budget_ns); round++) {
        race.fill(input.data(), arrays);
        std::vector<double> took(count);
        for (size_t turn = 0; turn < count; turn++) {
            const size_t i = (turn + round) % count;
            if (!race.contenders[i].sort)
                continue;
            outputs[i] = input;
            spent += took[i] = time_sorts(race, race.contenders[i], outputs[i].data(), arrays);
        }
        for (size_t i = 0; i < count && round > 0; i++) {
            if (i > 0 && race.contenders[i].sort)
                check(race, race.contenders[i], outputs[i], outputs[0]);
            times[i].push_back(took[i] / double(arrays * race.n));
            ratios[i].push_back(took[i] / took[0]);
        }
    }
    std::vector<Result> results(count);
    for (size_t i = 0; i < count; i++) {
        results[i] = {median(times[i]), median(ratios[i])};
        if (race.contenders[i].is_better_of_last_two) {
            const Result first = results[i - 2], second = results[i - 1];
            results[i] = second.ratio > 0 && second.ratio < first.ratio ? second : first;
        }
    }
    return results;
}

Table::Table(std::string heading) : title(std::move(heading)) {}

static void print_ratio(double ratio)
{
    if (ratio > 0)
        std::printf(ratio < 10 ? " %.2f |" : " %.1f |", ratio);
    else
        std::printf(" - |");
}

void Table::add(const std::string &label, const Race &race)
{
    const char *only = std::getenv("SNQSORT_BENCH_ROWS");
    if (only && !std::regex_search(label + " " + std::to_string(race.n), std::regex(only)))
        return;
    const size_t count = race.contenders.size();
    if (ratios.empty()) {
        std::printf("### %s\n\n| input | n | ns/element |", title.c_str());
        for (size_t i = 1; i < count; i++)
            std::printf(" %s |", race.contenders[i].name.c_str());
        std::printf("\n|---|--:|");
        for (size_t i = 0; i < count; i++)
            std::printf("--:|");
        std::printf("\n");
        ratios.resize(count);
    }
    const std::vector<Result> results = run(race);
    std::printf("| %s | %s | %.2f |", label.c_str(), with_commas(race.n).c_str(),
                results[0].ns_per_element);
    for (size_t i = 1; i < count; i++) {
        print_ratio(results[i].ratio);
        if (results[i].ratio > 0)
            ratios[i].push_back(results[i].ratio);
    }
    std::printf("\n");
    std::fflush(stdout);
}

Table::~Table()
{
    std::printf("| geometric mean | | |");
    for (size_t i = 1; i < ratios.size(); i++) {
        double logs = 0;
        for (double ratio : ratios[i])
            logs += std::log(ratio);
        print_ratio(ratios[i].empty() ? 0 : std::exp(logs / double(ratios[i].size())));
    }
    std::printf("\n| least | | |");
    for (size_t i = 1; i < ratios.size(); i++)
        print_ratio(ratios[i].empty() ? 0 : *std::min_element(ratios[i].begin(), ratios[i].end()));
    std::printf("\n\n");
}
