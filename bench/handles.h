// Arrays of pointers and indices, and what they refer to.
#pragma once

#include "keys.h"

#include <array>

// What the elements refer to. Each round of a race writes it anew.
inline std::vector<int> keys;
inline std::vector<std::array<char, 16>> words;

inline int compare_pointed_to(const void *a, const void *b)
{
    return compare_by_difference<int>(load<int *>(a), load<int *>(b));
}

inline int compare_indexed(const void *a, const void *b)
{
    return compare_by_difference<int>(&keys[load<unsigned>(a)], &keys[load<unsigned>(b)]);
}

inline int compare_words(const void *a, const void *b)
{
    return std::strcmp(load<char *>(a), load<char *>(b));
}

template <typename Handle, typename Make> Race handles(size_t n, Make make)
{
    return {n, sizeof(Handle), [=](char *at, size_t arrays) {
                keys.resize(arrays * n);
                words.resize(arrays * n);
                for (size_t i = 0; i < arrays * n; i++) {
                    const Handle handle = make(i);
                    std::memcpy(at + i * sizeof handle, &handle, sizeof handle);
                }
            }};
}

inline Race int_pointers(size_t n, enum pattern pattern = RANDOM)
{
    return handles<int *>(n,
                          [=](size_t i) { return &(keys[i] = key_for<int>(pattern, i % n, n)); });
}

inline Race indices(size_t n)
{
    return handles<unsigned>(n, [=](size_t i) {
        keys[i] = key_for<int>(RANDOM, i, n);
        return unsigned(i);
    });
}

// Each word comes about `copies` times.
inline Race word_pointers(size_t n, size_t copies = 1)
{
    return handles<char *>(n, [=](size_t i) {
        const uint64_t random = next_random(&rng);
        spell(words[i].data(), copies == 1 ? random : scramble(i / n * n + random % (n / copies)));
        return words[i].data();
    });
}
