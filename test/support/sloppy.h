/* Pure comparators that define no order, in every layout, for the tests and the fuzzer. */
#pragma once

#include "reference.h"

#include <stdbool.h>
#include <stdint.h>

enum layout { BARE, SMALL_RECORD, LARGE_RECORD, POINTER, INDEX, SECOND_KEY, LAYOUTS };

enum shape { SCATTERED, WALK, WAVE, RISING, FALLING, NEARLY_RISING, SHAPES };

size_t flaw_count(void);

struct sloppy_case {
    size_t flaw, n; /* up to 131,072 elements */
    enum layout layout;
    enum shape shape;
    bool tidy;        /* data on which the flaw does not show */
    unsigned spacing; /* how far apart values lie, beside the flaw's own scale: 0 to 7 */
    uint64_t seed;
};

/* Whether the flaw can hide from verification: among ties, or in smooth data. */
bool keys_may_miss(struct sloppy_case c);

/* Sorts by snqsort_r and by `reference`, and prints the case if the results differ. */
bool gives_same_bytes(struct sloppy_case c,
                      void (*reference)(void *, size_t, size_t, compare_fn *, void *));

/*
 * Tries every flaw, layout and shape at lengths up to `longest`, without remembered plans and with
 * one learned on tidy data. Returns the number of sorts that differ from the reference.
 */
size_t count_sloppy_differences(size_t longest, uint64_t *rng, size_t *sorts);
