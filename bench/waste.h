// The kinds of element and comparator in the benchmark of wasted effort.
#pragma once

#include "keys.h"

// It goes last. A kind that has pointers stores a null for it.
constexpr uint32_t empty_key = (1U << 30) + 1;

constexpr size_t most_elements = 30000;

struct Kind {
    const char *name;
    size_t size;
    Compare compare;
    // Makes element i, under most_elements. Elements mostly have the order of their keys.
    void (*store)(char *element, size_t i, uint32_t key);
    bool is_slow = false;
};

const std::vector<Kind> &kinds();
