#include "guess/guess.h"

#include <float.h>

enum { WIDEST_FIELD = 10, SEARCH_END = SNQ_SEARCHED_BYTES + WIDEST_FIELD };

struct search {
    const struct snq_evidence *evidence;
    bool varies[SEARCH_END];
    struct snq_guess best;
};

/*
 * The number of pairs in the sample whose keys differ, or 0 if the keys do not follow the sample's
 * order. Of two fields that follow it, the one that tells more pairs apart is more of the key.
 */
static unsigned pairs_told_apart(const struct snq_evidence *evidence,
                                 const struct snq_reader *reader, bool descending)
{
    unsigned pairs = 0, ties_start = 0;
    uint64_t previous = snq_ordinal(reader, snq_sampled(evidence, 0));
    for (unsigned i = 1; i < evidence->count; i++) {
        const uint64_t ordinal = snq_ordinal(reader, snq_sampled(evidence, i));
        if (ordinal != previous && (ordinal < previous) != descending)
            return 0;
        ties_start = ordinal != previous ? i : ties_start;
        pairs += ties_start; /* this element differs from all before its ties */
        previous = ordinal;
    }
    return pairs;
}

static bool suits_refutations(const struct snq_evidence *evidence, struct snq_field field)
{
    const struct snq_reader reader = snq_reader_for(field);
    for (size_t i = 0; i < evidence->refutation_count; i++) {
        const struct snq_refutation *pair = &evidence->refutations[i];
        const uint64_t first = snq_ordinal(&reader, pair->first),
                       second = snq_ordinal(&reader, pair->second);
        if (pair->tied ? first != second : first > second)
            return false;
    }
    return true;
}

/* Of equal guesses the later one wins: it has fewer foreign low bytes, or is signed. */
static bool beats(struct snq_guess later, struct snq_guess earlier)
{
    if (later.pairs_told_apart != earlier.pairs_told_apart)
        return later.pairs_told_apart > earlier.pairs_told_apart;
    return later.likelihood >= earlier.likelihood;
}

static void try_field(struct search *search, struct snq_field field)
{
    const struct snq_evidence *evidence = search->evidence;
    field.zeros_tie = true;
    const struct snq_reader ascending = snq_reader_for(field);
    const uint64_t first = snq_ordinal(&ascending, snq_sampled(evidence, 0));
    const uint64_t last = snq_ordinal(&ascending, snq_sampled(evidence, evidence->count - 1));
    field.descending = last < first;
    struct snq_guess guess = {field, pairs_told_apart(evidence, &ascending, field.descending), 0};
    if (guess.pairs_told_apart < search->best.pairs_told_apart)
        return;
    guess.likelihood = snq_likelihood(evidence, field, last < first ? first - last : last - first);
    if (beats(guess, search->best) && suits_refutations(evidence, field))
        search->best = guess;
}

/* A key's leading byte turns at most twice along the sample: where the sign changes. */
static bool may_lead(const struct snq_evidence *evidence, size_t at)
{
    int turns = -1, direction = 0;
    for (size_t i = 1; i < evidence->count && turns <= 2; i++) {
        uint8_t before = (uint8_t)snq_sampled(evidence, i - 1)[at];
        uint8_t after = (uint8_t)snq_sampled(evidence, i)[at];
        int step = (after > before) - (after < before);
        turns += (step != 0) & (step != direction);
        direction = step ? step : direction;
    }
    return turns <= 2;
}

static bool byte_varies(const struct snq_evidence *evidence, size_t at)
{
    const char value = snq_sampled(evidence, 0)[at];
    for (size_t i = 1; i < evidence->count; i++)
        if (snq_sampled(evidence, i)[at] != value)
            return true;
    for (size_t i = 0; i < evidence->refutation_count; i++) {
        const struct snq_refutation *pair = &evidence->refutations[i];
        if (pair->first[at] != value || pair->second[at] != value)
            return true;
    }
    return false;
}

/* Tries the little-endian numbers whose leading byte is at `top`. */
static void try_numbers(struct search *search, size_t top)
{
    bool varies = false;
    for (uint8_t bytes = 1; bytes <= WIDEST_FIELD && bytes <= top + 1; bytes++) {
        struct snq_field field = {.offset = top + 1 - bytes, .bytes = bytes, .number = SNQ_FLOAT};
        varies |= search->varies[field.offset];
        if (!varies)
            continue;
        if (bytes == WIDEST_FIELD && LDBL_MANT_DIG == 64) {
            field.encoding = SNQ_EXTENDED;
            try_field(search, field);
        }
        if (bytes == sizeof(float) || bytes == sizeof(double))
            try_field(search, field);
        if ((bytes & (bytes - 1)) == 0) {
            field.number = SNQ_UNSIGNED;
            try_field(search, field);
            field.number = SNQ_SIGNED;
            try_field(search, field);
        }
    }
}

/* Text starts where elements first differ, so a common prefix takes up no part of the key. */
static void try_text(struct search *search, size_t start)
{
    for (uint8_t bytes = 2; bytes <= 8 && start + bytes <= search->evidence->call->size;
         bytes *= 2) {
        struct snq_field field = {start, bytes, SNQ_UNSIGNED, SNQ_BYTES, false, false};
        try_field(search, field);
        field.encoding = SNQ_STRING;
        try_field(search, field);
    }
}

static struct snq_guess best_guess(const struct snq_evidence *evidence)
{
    struct search search;
    search.evidence = evidence;
    /* A byte that sets only a few elements apart may do so by chance. */
    const size_t pairs = evidence->count * (evidence->count - 1) / 2;
    search.best = (struct snq_guess){.pairs_told_apart = (unsigned)(pairs / 4 + 1)};
    for (size_t at = 0; at < snq_min(evidence->call->size, SEARCH_END); at++) {
        search.varies[at] = byte_varies(evidence, at);
        if (!may_lead(evidence, at))
            continue;
        try_numbers(&search, at);
        if (search.varies[at])
            try_text(&search, at);
    }
    return search.best;
}

static struct snq_guess guess_again(struct snq_evidence *evidence, struct snq_guess refuted)
{
    enum {
        /* A failure within this fraction of the pairs says that the field is a few bytes off. */
        EARLY_DIVISOR = 32,
        EARLY_PAIRS = 64,
        /* Foreign low bytes can tell this many more pairs of a sample apart by luck. */
        LUCKY_PAIRS = 8,
    };
    const struct snq_guess none = {0};
    const struct snq_refutation *why = &evidence->refutations[evidence->refutation_count++];
    if (!why->first || evidence->refutation_count == SNQ_MAX_GUESSES)
        return none;
    const struct snq_guess next = best_guess(evidence);
    const bool failed_early = why->confirmed <= snq_max(evidence->n / EARLY_DIVISOR, EARLY_PAIRS);
    /* A 32-bit key seldom ties, so the foreign half beside it may show only late. */
    const bool had_foreign_half = refuted.field.bytes == 8 && next.field.bytes == 4;
    /* A foreign half that follows the input's order tells all ties apart, and not by luck. */
    const bool explains_as_much =
        (why->tied && had_foreign_half && refuted.field.number != SNQ_FLOAT) ||
        next.pairs_told_apart + LUCKY_PAIRS >= refuted.pairs_told_apart;
    return explains_as_much && (failed_early || had_foreign_half) ? next : none;
}

bool snq_guess(struct snq_evidence *evidence, struct snq_plan *plan)
{
    evidence->last =
        evidence->last.field.bytes ? guess_again(evidence, evidence->last) : best_guess(evidence);
    *plan = snq_plan_of(evidence->call, evidence->last.field, SNQ_GUESSED);
    return evidence->last.field.bytes != 0;
}
