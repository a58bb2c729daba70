// Classic Quicksort as the paper analyses it: the first key as pivot, and n - 1 comparisons.
#pragma once

#include <cstddef>
#include <utility>

struct Uncounted {
    static bool less(int a, int b)
    {
        return a < b;
    }
    static void swap(int &a, int &b)
    {
        std::swap(a, b);
    }
};

template <typename Operations, typename BaseCase>
void quicksort(int *a, size_t n, size_t limit, const BaseCase &base_case)
{
    while (n > limit) {
        const int pivot = a[0];
        size_t low = 1, high = n; // [1, low) is below the pivot, and [high, n) is not
        while (low < high) {
            while (low < high && Operations::less(a[low], pivot))
                low++;
            while (low + 1 < high && !Operations::less(a[high - 1], pivot))
                high--;
            if (low + 1 >= high)
                break;
            Operations::swap(a[low++], a[--high]);
        }
        Operations::swap(a[0], a[low - 1]);
        quicksort<Operations>(a, low - 1, limit, base_case);
        a += low;
        n -= low;
    }
    if (n >= 2)
        base_case(a, n);
}
