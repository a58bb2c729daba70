/* Sorts bare numbers of any width that a field can have. */
#pragma once

#include "typed/kernel.h"

/* `copy` holds the same numbers as `a`, and is left alone. A null map is ascending and signed. */
void snq_sort_numbers(void *a, const void *copy, size_t n, size_t size, const struct snq_map *map);
