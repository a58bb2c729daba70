// Builds of the library that race from their shared objects. A variable names each.
#pragma once

#include "race.h"

#include <cstdlib>
#include <dlfcn.h>
#include <string>

// That build's function of that name, or null if the variable is not set or it has none.
template <typename Function>
Function *from_build(const char *variable, Function *, const std::string &name)
{
    const char *const path = std::getenv(variable);
    void *const library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : nullptr;
    if (path && !library)
        fail(dlerror());
    return library ? reinterpret_cast<Function *>(dlsym(library, name.c_str())) : nullptr;
}

// Version 1.1.0, which ./dev bench builds from the history.
template <typename Function> Function *released(Function *function, const std::string &name)
{
    return from_build("SNQSORT_PREVIOUS", function, name);
}
