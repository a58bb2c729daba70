/*
 * A guess at strcoll's order: the first-level weights that strxfrm gives each character alone.
 * Accents, case and punctuation are left to the comparator. So are letters that count as one, such
 * as the Czech "ch": there the comparator refutes the guess.
 */
#pragma once

#include "base/common.h"

/* read_text.h shares these. */
enum { SNQ_CHUNK = sizeof(uint64_t) };

/* Eight bytes of a text, the first one highest, and zeros after its end. */
struct snq_chunk {
    uint64_t bytes;
    size_t known; /* under SNQ_CHUNK if the end of a page cut it short; the rest is then zeros */
};

#define SNQ_TEXTS_TIE SIZE_MAX

#ifdef __aarch64__
enum { SNQ_PAGE = 16 }; /* memory tags cover this much */
#else
enum { SNQ_PAGE = 4096 };
#endif

/* A load that starts in a text and takes no more than this cannot fault. */
SNQ_INLINE size_t snq_left_in_page(const void *at)
{
    return SNQ_PAGE - (uintptr_t)at % SNQ_PAGE;
}

enum { SNQ_ASCII = 128, SNQ_OTHER_CHARACTERS = 32 };

/* The weights looked up so far: up to four bytes each, the first one lowest. */
struct snq_collation {
    uint32_t ascii[SNQ_ASCII];
    struct {
        uint32_t character, weights;
    } others[SNQ_OTHER_CHARACTERS];
    bool multibyte;
};

void snq_start_collation(struct snq_collation *collation);

/* As snq_chunk_of and snq_first_difference, in bytes of weights. Each reads from the start. */
struct snq_chunk snq_collated_chunk(struct snq_collation *collation, const char *string,
                                    size_t depth, size_t sure);
size_t snq_collated_difference(struct snq_collation *collation, const char *a, const char *b,
                               size_t bound);
