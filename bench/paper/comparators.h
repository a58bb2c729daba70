// Networks as constant lists of comparators, and the comparators of the paper's section 5.
#pragma once

#include "experiments.h"

#include "networks.h"

struct Network {
    struct {
        size_t low, high;
    } comparators[max_inputs * (max_inputs - 1) / 2] = {};
    size_t size = 0;

    constexpr void add(size_t low, size_t high)
    {
        comparators[size++] = {low, high};
    }
};

// The library's table.
struct Optimal {
    static constexpr Network of(size_t inputs)
    {
        Network network;
#define ADD(i, j) network.add(i, j);
#define CASE(n)                                                                                    \
    if (inputs == (n)) {                                                                           \
        SNQ_NETWORK_##n(ADD)                                                                       \
    }
        SNQ_EACH_NETWORK(CASE)
        return network;
    }
};

// Insertion sort, with every step taken whatever the keys.
struct Insertion {
    static constexpr Network of(size_t inputs)
    {
        Network network;
        for (size_t inserted = 1; inserted < inputs; inserted++)
            for (size_t high = inserted; high > 0; high--)
                network.add(high - 1, high);
        return network;
    }
};

// The same comparators, by layer.
struct Compressed {
    static constexpr Network of(size_t inputs)
    {
        Network network;
        for (size_t layer = 1; layer + 2 < 2 * inputs; layer++)
            for (size_t high = 2 - layer % 2; high <= layer && high + layer < 2 * inputs; high += 2)
                network.add(high - 1, high);
        return network;
    }
};

// The empty statements stop the compiler from turning one kind of comparator into another.
struct Branching {
    __attribute__((always_inline)) static void order(int &low, int &high)
    {
        if (high < low) {
            __asm__ volatile("");
            std::swap(low, high);
        }
    }
};

struct TwoMoves {
    __attribute__((always_inline)) static void order(int &low, int &high)
    {
        int least = low < high ? low : high, greatest = low < high ? high : low;
        __asm__("" : "+r"(least), "+r"(greatest));
        low = least;
        high = greatest;
    }
};

struct Xor {
    __attribute__((always_inline)) static void order(int &low, int &high)
    {
        int least = low < high ? low : high;
        __asm__("" : "+r"(least));
        high ^= low ^ least;
        low = least;
    }
};
