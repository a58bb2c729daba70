// The paper's experiments. Each prints lines of "series <tab> x <tab> value", for report.py.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

constexpr size_t max_inputs = 16;

struct SmallSort {
    const char *name;
    std::array<void (*)(int *), max_inputs + 1> of_length; // from 2 up
    // The same for consecutive arrays, so that no indirect call is timed.
    std::array<void (*)(char *, size_t), max_inputs + 1> each_of_length;
};

const std::vector<SmallSort> &small_sorts();
const SmallSort &small_sort(const std::string &name);

void print_point(const std::string &series, size_t x, double value);

void time_small_sorts();
void time_parallel_groups();
void time_quicksorts();
void time_library();

// Runs each small sort. Prints its branches and mispredictions, if the CPU can count them.
void count_branches();
void count_operations();
