/* Finds the field that best explains the evidence. It reads the elements' own bytes only. */
#pragma once

#include "infer/evidence.h"

/* Fields may start anywhere in this many leading bytes. */
enum { SNQ_SEARCHED_BYTES = 256 };

struct snq_guess {
    struct snq_field field; /* none if nothing explains the evidence */
    unsigned score;         /* the pairs in the sample that the field tells apart */
    unsigned likelihood;    /* decides between equal scores */
};

struct snq_guess snq_guess_key(const struct snq_evidence *evidence);
