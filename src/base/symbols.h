/*
 * Looks into the loaded objects. Unlike dlsym, these allocate nothing, leave dlerror alone, and
 * link into static programs.
 */
#pragma once

#include "base/common.h"

/* An object's dynamic section, which may be null, and where the object was loaded. */
struct snq_exports {
    const void *dynamic;
    uintptr_t bias;
};

/* The table with that DT_ tag, or null. */
const void *snq_dynamic_table(struct snq_exports object, long tag);

/* The address that a call of `name` in that object would get to, or 0. */
uintptr_t snq_exported(struct snq_exports object, const char *name);

/* The rest take the loader's lock, so they serve only an unwinding and the report. */

/* The function that the object holding `code` exports under `name`, or 0. */
uintptr_t snq_exported_beside(const void *code, const char *name);

/* The same for the shared C library, wherever it stands in the loader's order. */
uintptr_t snq_exported_by_libc(const char *name);

struct snq_place {
    const char *module; /* empty for the program; null outside all objects */
    uintptr_t offset;   /* as addr2line takes it */
};

struct snq_place snq_place_of(uintptr_t address);

bool snq_same_object(uintptr_t a, uintptr_t b);
