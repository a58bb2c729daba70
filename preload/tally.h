/*
 * Totals for each comparator and element size. Under the launcher they lie in a file that every
 * process of the command maps, so they are complete however a process ends. No lock is taken.
 * The layout is the same for 32-bit and 64-bit programs. The file lasts for one run only.
 */
#pragma once

#include "route.h"
#include "trace/sighting.h"

#include <stdatomic.h>

#define SNQ_TALLY_VARIABLE "SNQSORT_TALLY"

enum {
    SNQ_TALLY_ROWS = 1024,
    SNQ_MODULE_SIZE = 512,
    SNQ_SYMBOL_SIZE = 96,
    SNQ_PATHS = SNQ_BY_TRACE + 1
};

/* Some CPUs have no 64-bit atomics without libatomic. */
struct snq_counter {
    _Atomic uint32_t low, high;
};

static inline void snq_add(struct snq_counter *counter, uint64_t amount)
{
    const uint32_t low = (uint32_t)amount;
    const bool carry = amount && atomic_fetch_add(&counter->low, low) > UINT32_MAX - low;
    if ((amount >> 32) + carry)
        atomic_fetch_add(&counter->high, (uint32_t)(amount >> 32) + carry);
}

static inline uint64_t snq_total(const struct snq_counter *counter)
{
    return (uint64_t)counter->high << 32 | counter->low;
}

enum snq_count {
    SNQ_CALLS,
    SNQ_ELEMENTS,
    SNQ_RETURNED, /* the other calls ended in an exception, a longjmp or an exit */
    SNQ_NS,       /* of CPU time, without the sorts inside the comparator */
    SNQ_LIBC_NS,
    SNQ_CHECKED_NS,  /* the part of SNQ_NS that SNQ_LIBC_NS compares with */
    SNQ_WATCHING_NS, /* what the report and the check themselves took */
    SNQ_CHECKS,      /* calls that libc finished, and that ours then began */
    SNQ_SAME,
    SNQ_CONTRADICTIONS,
    SNQ_STATIC, /* calls not checked, and why */
    SNQ_OUT_OF_MEMORY,
    SNQ_COUNTS
};

enum { SNQ_WORDS_SIZE = 208, SNQ_SHOWN_SIZE = 36 };

/* Two or three answers of a comparator that no order could give. */
struct snq_contradiction {
    uint32_t flaw, count; /* enum snq_flaw, and the number of answers */
    struct snq_answer {
        int32_t value;
        uint32_t positions[2]; /* in libc's result */
        char shown[2][SNQ_SHOWN_SIZE];
    } answers[3];
};

struct snq_evidence_of_flaw {
    _Atomic uint32_t is_claimed, is_written;
    struct snq_contradiction contradiction;
};

struct snq_row {
    _Atomic uint32_t identity; /* a hash of the module, offset and size; 0 while the row is free */
    uint32_t offset;
    struct snq_counter size;
    char module[SNQ_MODULE_SIZE], symbol[SNQ_SYMBOL_SIZE];
    struct snq_counter counts[SNQ_COUNTS];
    struct snq_path_total {
        struct snq_counter elements;
        _Atomic uint32_t described_n; /* the words describe the longest call, roughly */
        char words[SNQ_WORDS_SIZE];
    } paths[SNQ_PATHS];
    struct snq_evidence_of_flaw evidence;
};

struct snq_tally {
    uint32_t magic;
    _Atomic uint32_t programs;      /* that loaded the library */
    _Atomic uint32_t clock_cost_ns; /* of one reading */
    struct snq_counter repeated_ns; /* of sorts inside the comparators that the check calls again */
    char tier[16];
    /* The last row takes whatever finds no room in the others. */
    struct snq_row rows[SNQ_TALLY_ROWS];
};

/* It changes with the layout, so that another version's library leaves the file alone. */
#define SNQ_TALLY_MAGIC ((uint32_t)(0x736e7131 + sizeof(struct snq_tally)))
