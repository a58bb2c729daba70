// The experiments that count: branches, comparisons and swaps.
#include "comparators.h"
#include "keys.h"
#include "quicksort.h"

#include <algorithm>
#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace
{

std::vector<int> random_ints(size_t n)
{
    std::vector<int> keys(n);
    for (int &key : keys)
        key = key_for<int>(RANDOM, 0, n);
    return keys;
}

// Negative where the CPU, the hypervisor or the kernel's settings allow no counter.
int open_counter(perf_hw_id event)
{
    perf_event_attr attributes = {};
    attributes.type = PERF_TYPE_HARDWARE;
    attributes.size = sizeof attributes;
    attributes.config = event;
    attributes.exclude_kernel = attributes.exclude_hv = 1;
    return int(syscall(SYS_perf_event_open, &attributes, 0, -1, -1, 0));
}

double read_counter(int counter)
{
    uint64_t count = 0;
    return counter >= 0 && read(counter, &count, sizeof count) == sizeof count ? double(count) : 0;
}

struct Counted {
    static inline double comparisons, swaps;

    static bool less(int a, int b)
    {
        comparisons++;
        return a < b;
    }
    static void swap(int &a, int &b)
    {
        swaps++;
        std::swap(a, b);
    }
};

void counted_network(int *a, size_t n)
{
    static std::array<Network, max_inputs + 1> networks;
    if (networks[n].size == 0)
        networks[n] = Optimal::of(n);
    for (size_t step = 0; step < networks[n].size; step++) {
        const auto [low, high] = networks[n].comparators[step];
        if (Counted::less(a[high], a[low]))
            Counted::swap(a[low], a[high]);
    }
}

// With `limit` at n this counts a network alone.
void count_quicksort(const std::string &name, size_t x, size_t n, size_t limit)
{
    const size_t sorts = 10000000 / n;
    Counted::comparisons = Counted::swaps = 0;
    for (size_t round = 0; round < sorts; round++) {
        std::vector<int> keys = random_ints(n);
        quicksort<Counted>(keys.data(), n, limit, counted_network);
        if (!std::is_sorted(keys.begin(), keys.end()))
            fail(name + " did not sort");
    }
    print_point(name + " comparisons", x, Counted::comparisons / double(sorts));
    print_point(name + " swaps", x, Counted::swaps / double(sorts));
}

} // namespace

void count_branches()
{
    constexpr size_t sorts = 20000;
    const int branches = open_counter(PERF_COUNT_HW_BRANCH_INSTRUCTIONS);
    const int misses = open_counter(PERF_COUNT_HW_BRANCH_MISSES);
    print_point("sorts", 0, sorts);
    for (const SmallSort &sort : small_sorts())
        for (size_t n = 2; n <= max_inputs; n++) {
            std::vector<int> keys = random_ints(sorts * n);
            const double before[] = {read_counter(branches), read_counter(misses)};
            sort.each_of_length[n](reinterpret_cast<char *>(keys.data()), sorts);
            const double after[] = {read_counter(branches), read_counter(misses)};
            if (after[0] == before[0])
                continue;
            print_point(sort.name + std::string(" branches"), n, (after[0] - before[0]) / sorts);
            print_point(sort.name + std::string(" misses"), n, (after[1] - before[1]) / sorts);
        }
}

void count_operations()
{
    for (size_t n = 2; n <= max_inputs; n++)
        count_quicksort("network", n, n, n);
    for (size_t limit : {1, 14})
        count_quicksort("quicksort", limit, 10000, limit);
}
