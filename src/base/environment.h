/* The process's environment. It is ignored in setuid programs. */
#pragma once

#include "base/common.h"

/* A variable's text, or NULL when it is unset or empty. Nothing is remembered. */
const char *snq_variable(const char *name);

void snq_warn_of_bad_value(const char *name, const char *text, const char *expected);

/* Valgrind's memcheck would report our reads of padding as a use of uninitialised memory. */
bool snq_under_memcheck(void);
