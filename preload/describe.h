/* Puts into words how a call was sorted, or why it was left to the merges. */
#pragma once

#include "route.h"

void snq_describe(char *words, size_t size, const struct snq_call *call,
                  const struct snq_outcome *outcome);

/* From the loader's name for a module, into SNQ_MODULE_SIZE bytes of zeros. */
void snq_find_full_path(char *path, const char *name);
