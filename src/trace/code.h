/* Where the loaded objects keep their code and their variables. Nothing here takes a lock. */
#pragma once

#include "base/common.h"

struct snq_code {
    uintptr_t start, size;
};

/* The segment around an address if it is both executable and readable, or else an empty one. */
struct snq_code snq_code_around(uintptr_t address);

/* Whether the bytes lie in a readable segment, as global variables do. */
bool snq_is_static(uintptr_t address, size_t bytes);

/* The loaded object around an address, or null. */
const struct link_map *snq_object_at(uintptr_t address);

bool snq_share_object(uintptr_t a, uintptr_t b);

/* Whether the object around an address is sure never to be unloaded. */
bool snq_is_permanent(uintptr_t address);
