/* What a tally comes to, in whichever format it is printed. */
#pragma once

#include "report.h"

enum snq_advice {
    SNQ_UNKNOWN_GAIN,
    SNQ_WORTH_PRELOADING,
    SNQ_NO_DIFFERENCE,
    SNQ_SLOWER,
    SNQ_RESULTS_DIFFER,
};

struct snq_summary {
    const struct snq_tally *tally;
    struct snq_report_request request;
    uint64_t calls, unreturned, checks, same;
    struct snq_times {
        uint64_t qsort_ns, run_ns;
    } ours, libcs; /* libc's are 0 if no call was checked */
    enum snq_advice advice;
};

struct snq_summary snq_summarise(const struct snq_tally *tally, struct snq_report_request request);

static inline uint64_t snq_count_of(const struct snq_row *row, enum snq_count count)
{
    return snq_total(&row->counts[count]);
}

static inline double snq_milliseconds(uint64_t ns)
{
    return (double)ns / 1e6;
}

static inline double snq_share(struct snq_times times)
{
    return (double)times.qsort_ns / (double)times.run_ns;
}

static inline double snq_whole_gain(const struct snq_summary *summary)
{
    return (double)summary->libcs.run_ns / (double)summary->ours.run_ns;
}

/* libc's time over ours, or 0 if the row is too short to measure. */
double snq_gain_of(const struct snq_tally *tally, const struct snq_row *row);

/* The slowest row that comes after `previous`, or null. A null one comes before all. */
const struct snq_row *snq_next_slowest(const struct snq_tally *tally,
                                       const struct snq_row *previous);

/* Returns false if the row has none. The copy has valid numbers, and its texts end. */
bool snq_contradiction_of(const struct snq_row *row, struct snq_contradiction *copy);

struct snq_flaw_words {
    char name[16], cause[72], fix[88]; /* the last two are empty if the flaw is not known */
};

extern const struct snq_flaw_words snq_flaw_words[SNQ_FLAWS];
