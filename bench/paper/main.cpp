#include "experiments.h"
#include "race.h"

#include <cstdio>
#include <map>

void print_point(const std::string &series, size_t x, double value)
{
    std::printf("%s\t%zu\t%f\n", series.c_str(), x, value);
}

int main(int argc, char **argv)
{
    const std::map<std::string, void (*)()> experiments = {
        {"small", time_small_sorts},      {"branches", count_branches},
        {"groups", time_parallel_groups}, {"quicksort", time_quicksorts},
        {"library", time_library},        {"operations", count_operations},
    };
    const auto experiment = argc == 2 ? experiments.find(argv[1]) : experiments.end();
    if (experiment == experiments.end())
        fail("name one of small, branches, groups, quicksort, library and operations");
    experiment->second();
}
