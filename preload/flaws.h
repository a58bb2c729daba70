/* Finds the elements that show a comparator to contradict itself. */
#pragma once

#include "tally.h"

/*
 * Asks the comparator about a sorted array, and returns whether it has found such elements. The
 * first that are found go into `evidence`.
 */
bool snq_find_contradiction(const struct snq_call *call, const struct snq_outcome *outcome,
                            struct snq_evidence_of_flaw *evidence);
