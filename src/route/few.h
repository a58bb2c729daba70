/* A few elements whose key is a number: one network in registers, and little else. */
#pragma once

#include "trace/trace.h"

enum { SNQ_MAX_FEW = 12 };

/* Each returns false, with the array as it was, if the keys need more care. */
typedef bool snq_few_fn(const struct snq_call *call, const struct snq_direct *direct);

/* The key has 4 or 8 bytes, and so has the pointer or index that leads to it, if there is one. */
enum snq_few_kind { SNQ_FEW_NARROW, SNQ_FEW_WIDE, SNQ_FEW_RECORDS, SNQ_FEW_KINDS };

/* By length, from 2 up. The first two kinds are bare numbers whose ties need no call. */
extern snq_few_fn *const snq_sorts_of_few[SNQ_MAX_FEW + 1][SNQ_FEW_KINDS];
