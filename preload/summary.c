#include "summary.h"

enum {
    /* A gain counts from this much time in all, if calls take this many readings of the clock. */
    MEASURABLE_NS = 1000000,
    MEASURABLE_READINGS = 2,
    MEASURABLE_ELEMENTS = 1000, /* with fewer, what libc pays for going first counts for too much */
    /* A smaller change in the whole run makes no difference. */
    NOTICEABLE_PERCENT = 3,
};

const struct snq_flaw_words snq_flaw_words[SNQ_FLAWS] = {
    [SNQ_NO_KNOWN_FLAW] = {"unknown", "", ""},
    [SNQ_TOLERANCE] =
        {"tolerance", "a small difference is rounded to 0, or counts as a tie",
         "compare exactly, with (a > b) - (a < b); round each value first if need be"},
    [SNQ_OVERFLOW] = {"overflow", "a subtraction overflows on this data",
                      "return (a > b) - (a < b) instead of a - b"},
    [SNQ_LONE_LENGTH] = {"one_length", "the length is taken from one side only",
                         "compare as far as the shorter goes, and then compare the lengths"},
    [SNQ_NAN] = {"nan", "a key is NaN, which is neither less than a number, equal nor greater",
                 "if (isnan(a) || isnan(b)) return !!isnan(a) - !!isnan(b);"},
};

uint64_t snq_sum(const struct snq_tally *tally, enum snq_count count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < SNQ_TALLY_ROWS; i++)
        sum += snq_count_of(&tally->rows[i], count);
    return sum;
}

static enum snq_advice advice_on(const struct snq_summary *summary)
{
    if (summary->same < summary->checks)
        return SNQ_RESULTS_DIFFER;
    if (summary->calls == 0 && !summary->request.has_orphans)
        return SNQ_NO_DIFFERENCE;
    if (summary->checks == 0)
        return SNQ_UNKNOWN_GAIN;
    const uint64_t ours = summary->ours.run_ns, libcs = summary->libcs.run_ns;
    const uint64_t change = ours > libcs ? ours - libcs : libcs - ours;
    if (change < MEASURABLE_NS || change < ours / 100 * NOTICEABLE_PERCENT)
        return SNQ_NO_DIFFERENCE;
    return ours < libcs ? SNQ_WORTH_PRELOADING : SNQ_SLOWER;
}

struct snq_summary snq_summarise(const struct snq_tally *tally, struct snq_report_request request)
{
    const uint64_t calls = snq_sum(tally, SNQ_CALLS), returned = snq_sum(tally, SNQ_RETURNED);
    const uint64_t ns = snq_sum(tally, SNQ_NS);
    const uint64_t watching = snq_sum(tally, SNQ_WATCHING_NS) + snq_total(&tally->repeated_ns);
    /* The time of processes that nobody waited for is missing from the run. */
    const uint64_t run = request.run_ns > watching + ns ? request.run_ns - watching : ns + 1;
    struct snq_summary summary = {tally,
                                  request,
                                  calls,
                                  calls > returned ? calls - returned : 0,
                                  snq_sum(tally, SNQ_CHECKS),
                                  snq_sum(tally, SNQ_SAME),
                                  .ours = {ns, run}};
    if (summary.checks) {
        const uint64_t checked = snq_sum(tally, SNQ_CHECKED_NS);
        const uint64_t libc_ns = (ns > checked ? ns - checked : 0) + snq_sum(tally, SNQ_LIBC_NS);
        summary.libcs = (struct snq_times){libc_ns, run - ns + libc_ns};
    }
    summary.advice = advice_on(&summary);
    return summary;
}

double snq_gain_of(const struct snq_tally *tally, const struct snq_row *row)
{
    const uint64_t libc_ns = snq_count_of(row, SNQ_LIBC_NS), ns = snq_count_of(row, SNQ_CHECKED_NS);
    const bool is_measurable =
        (libc_ns >= MEASURABLE_NS || ns >= MEASURABLE_NS) &&
        snq_count_of(row, SNQ_ELEMENTS) >= MEASURABLE_ELEMENTS &&
        ns > snq_count_of(row, SNQ_CHECKS) * tally->clock_cost_ns * MEASURABLE_READINGS;
    return is_measurable ? (double)libc_ns / (double)ns : 0;
}

const struct snq_row *snq_next_slowest(const struct snq_tally *tally,
                                       const struct snq_row *previous)
{
    const struct snq_row *found = NULL;
    const uint64_t limit = previous ? snq_count_of(previous, SNQ_NS) : UINT64_MAX;
    for (const struct snq_row *row = tally->rows; row < tally->rows + SNQ_TALLY_ROWS; row++) {
        const uint64_t ns = snq_count_of(row, SNQ_NS);
        const bool comes_after = ns < limit || (previous && ns == limit && row > previous);
        if (snq_count_of(row, SNQ_CALLS) && comes_after &&
            (!found || ns > snq_count_of(found, SNQ_NS)))
            found = row;
    }
    return found;
}

bool snq_contradiction_of(const struct snq_row *row, struct snq_contradiction *copy)
{
    if (!row->evidence.is_written)
        return false;
    *copy = row->evidence.contradiction;
    for (size_t i = 0; i < 2 * SNQ_COUNT(copy->answers); i++)
        copy->answers[i / 2].shown[i % 2][SNQ_SHOWN_SIZE - 1] = '\0';
    return copy->flaw < SNQ_FLAWS && copy->count <= SNQ_COUNT(copy->answers);
}
