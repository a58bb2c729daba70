// Every way to sort a few ints. report.py finds these functions by name in the machine code.
#include "comparators.h"
#include "keys.h"

#include <cstdlib>
#include <utility>

namespace
{

inline void insert(int *a, size_t at)
{
    for (; at > 0 && a[at] < a[at - 1]; at--)
        std::swap(a[at], a[at - 1]);
}

struct Libc {
    template <size_t N> __attribute__((noinline)) static void sort(int *a)
    {
        std::qsort(a, N, sizeof *a, compare_by_difference<int>);
    }
};

struct Loop {
    template <size_t N> __attribute__((noinline)) static void sort(int *a)
    {
        size_t n = N;
        __asm__("" : "+r"(n)); // an unknown length keeps the loops rolled
        for (size_t at = 1; at < n; at++)
            insert(a, at);
    }
};

struct Unrolled {
    template <size_t N> __attribute__((noinline)) static void sort(int *a)
    {
#pragma GCC unroll 16
        for (size_t at = 1; at < N; at++)
            insert(a, at);
    }
};

template <typename Shape, typename Comparator> struct Synthesized {
    template <size_t N, size_t... Step>
    __attribute__((always_inline)) static void apply(int *a, std::index_sequence<Step...>)
    {
        constexpr Network network = Shape::of(N);
        (Comparator::order(a[network.comparators[Step].low], a[network.comparators[Step].high]),
         ...);
    }

    template <size_t N> __attribute__((noinline)) static void sort(int *a)
    {
        apply<N>(a, std::make_index_sequence<Shape::of(N).size>());
    }
};

template <typename Method, size_t N> void sort_each(char *first, size_t arrays)
{
    for (size_t i = 0; i < arrays; i++)
        Method::template sort<N>(reinterpret_cast<int *>(first) + i * N);
}

template <typename Method, size_t... I> SmallSort named(const char *name, std::index_sequence<I...>)
{
    return {name,
            {nullptr, nullptr, Method::template sort<I + 2>...},
            {nullptr, nullptr, sort_each<Method, I + 2>...}};
}

} // namespace

const std::vector<SmallSort> &small_sorts()
{
    constexpr auto lengths = std::make_index_sequence<max_inputs - 1>();
    static const std::vector<SmallSort> sorts = {
        named<Libc>("Libc", lengths),
        named<Loop>("Loop", lengths),
        named<Unrolled>("Unrolled", lengths),
        named<Synthesized<Insertion, Branching>>("Insertion Branching", lengths),
        named<Synthesized<Compressed, Branching>>("Compressed Branching", lengths),
        named<Synthesized<Optimal, Branching>>("Optimal Branching", lengths),
        named<Synthesized<Insertion, TwoMoves>>("Insertion TwoMoves", lengths),
        named<Synthesized<Compressed, TwoMoves>>("Compressed TwoMoves", lengths),
        named<Synthesized<Optimal, TwoMoves>>("Optimal TwoMoves", lengths),
        named<Synthesized<Insertion, Xor>>("Insertion Xor", lengths),
        named<Synthesized<Compressed, Xor>>("Compressed Xor", lengths),
        named<Synthesized<Optimal, Xor>>("Optimal Xor", lengths),
    };
    return sorts;
}

const SmallSort &small_sort(const std::string &name)
{
    for (const SmallSort &sort : small_sorts())
        if (sort.name == name)
            return sort;
    fail("no small sort is called " + name);
}
