// Prints the tables named on the command line. bench/run.py sets the environment for each.
#include "race.h"
#include "sections.h"
#include "snqsort.h"

#include <cstdio>
#include <map>

int main(int argc, char **argv)
{
    const std::map<std::string, void (*)()> sections = {
        {"tier", [] { std::puts(snqsort_isa()); }},
        {"typed", bench_typed},
        {"typed-data", bench_typed_data},
        {"typed-hard", bench_typed_hard},
        {"typed-patterns", bench_typed_patterns},
        {"family", bench_family},
        {"16-bits", bench_16_bits},
        {"parallel", bench_parallel},
        {"select", bench_select},
        {"records", bench_records},
        {"kernels", bench_kernels},
        {"inside", bench_inside},
        {"inside-patterns", bench_inside_patterns},
        {"nan", bench_nan},
        {"wrong-guesses", bench_wrong_guesses},
        {"traced", bench_traced},
        {"text", bench_text},
        {"patterns", bench_patterns},
        {"easy-keys", bench_easy_keys},
        {"merges", bench_merges},
        {"costly", bench_costly},
        {"trace-cost", bench_trace_cost},
        {"cold", bench_cold},
        {"scratch", bench_scratch},
        {"beside-typed", bench_beside_typed},
        {"short-numbers", bench_short_numbers},
        {"short-others", bench_short_others},
        {"long", bench_long},
        {"median-filters", bench_median_filters},
        {"many-comparators", bench_many_comparators},
        {"long-text", bench_long_text},
        {"misleading", bench_misleading},
        {"waste", bench_waste},
        {"waste-merges", bench_waste_merges},
    };
    for (int i = 1; i < argc; i++) {
        const auto section = sections.find(argv[i]);
        if (section == sections.end())
            fail(std::string("no table is called ") + argv[i]);
        section->second();
    }
}
