/* Where instructions may be read: in the segments that a loaded object maps readable. */
#pragma once

#include "base/common.h"

struct snq_code {
    uintptr_t start, size;
};

/* The executable segment around an address, or an empty one. None of these takes a lock. */
struct snq_code snq_code_around(uintptr_t address);

/* Whether the bytes lie in a readable segment, as global variables do. */
bool snq_is_static(uintptr_t address, size_t bytes);

/* A program may define a strcmp of its own, which need not be pure. */
bool snq_is_in_libc(uintptr_t address);
