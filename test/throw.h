/* The C++ half of the test of exceptions. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Sorts by a comparator that throws after `calls` calls. Returns whether it caught that. */
bool sort_and_catch(void *base, size_t n, size_t size,
                    int (*compare)(const void *, const void *, void *), void *arg, size_t calls);

#ifdef __cplusplus
}
#endif
