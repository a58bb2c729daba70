/* What the comparator's code does with one real pair. It serves the check, and never a sort. */
#pragma once

#include "base/call.h"

enum snq_flaw {
    SNQ_NO_KNOWN_FLAW,
    SNQ_TOLERANCE,   /* different numbers were subtracted, and the answer was 0 */
    SNQ_OVERFLOW,    /* a difference did not fit */
    SNQ_LONE_LENGTH, /* texts were compared as far as one of them goes */
    SNQ_NAN,
    SNQ_FLAWS
};

/* The flaw is only a suspicion, until the answers contradict each other. */
struct snq_sighting {
    enum snq_flaw flaw;
    /* The two values that met where the flaw is, or else last. */
    enum { SNQ_NO_VALUES, SNQ_INTEGERS, SNQ_NATURALS, SNQ_REALS, SNQ_TEXTS } kind;
    union {
        int64_t integer;
        uint64_t natural;
        double real;
        const char *text; /* its first byte can be read */
    } values[2];
    uint64_t length; /* for SNQ_LONE_LENGTH */
};

#ifdef SNQ_TRACER
/* The comparator must have just given that answer for these two slots. */
struct snq_sighting snq_look_at_pair(const struct snq_call *call, const char *first,
                                     const char *second, int answer);
#else
#define snq_look_at_pair(...) ((struct snq_sighting){0})
#endif
