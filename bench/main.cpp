// Prints the tables named on the command line. bench/run.py sets the environment for each.
#include "race.h"
#include "sections.h"

#include <map>

int main(int argc, char **argv)
{
    const std::map<std::string, void (*)()> sections = {
        {"typed", bench_typed},     {"typed-patterns", bench_typed_patterns},
        {"family", bench_family},   {"kernels", bench_kernels},
        {"guessed", bench_guessed}, {"wrong-guesses", bench_wrong_guesses},
        {"scratch", bench_scratch}, {"generic", bench_generic},
        {"costly", bench_costly},   {"generic-patterns", bench_generic_patterns},
        {"sizes", bench_sizes},     {"scaling", bench_scaling},
        {"cold", bench_cold},       {"calls", bench_calls},
    };
    for (int i = 1; i < argc; i++) {
        const auto section = sections.find(argv[i]);
        if (section == sections.end())
            fail(std::string("no table is called ") + argv[i]);
        section->second();
    }
}
