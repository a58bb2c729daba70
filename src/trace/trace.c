/* Makes a new proof from examples, and adds an example for each element that does not fit it. */
#include "order/order.h"
#include "trace/fetch.h"
#include "trace/prover.h"
#include "trace/recall.h"
#include "verify/probation.h"

#include <errno.h>

enum {
    /* Real calls, to find a partner that differs from the first example. */
    MAX_PARTNERS = 4,
    /* The first example may be a null or a sentinel, which has no key to show. */
    MAX_STARTS = 3,
    /* One request may interpret this many instructions, and one more for every element. */
    INSTRUCTIONS = 30000,
    /* What later sorts must save up for each: ten times its cost, and more if it was in vain. */
    COMPARISONS_PER_INSTRUCTION = 48,
    FAILURE_FACTOR = 8,
    PROVERS = 8,
};

/* A sort that finds them all in use goes without. None is held across a call of the comparator. */
SNQ_LARGE struct snq_prover snq_provers[PROVERS];
static atomic_bool is_in_use[PROVERS];

struct snq_prover *snq_claim_prover(const struct snq_call *call,
                                    const struct snq_examples *examples)
{
    for (size_t i = 0; i < PROVERS; i++)
        if (!atomic_exchange(&is_in_use[i], true)) {
            snq_provers[i].call = call;
            snq_provers[i].examples = *examples;
            return &snq_provers[i];
        }
    return NULL;
}

void snq_release_prover(const struct snq_prover *prover)
{
    is_in_use[prover - snq_provers] = false;
}

static const char *element_at(const struct snq_subset *elements, size_t position)
{
    return elements->call->base + snq_index_at(elements, position) * elements->call->size;
}

/* A real call also binds the lazy symbols on its way, which the interpreter could not do. */
static void start_examples(struct snq_examples *examples, const struct snq_subset *elements,
                           unsigned start)
{
    const size_t first = (elements->n - 1) * start / MAX_STARTS,
                 last = snq_max(elements->n - 1 - snq_min(start, elements->n - 1), first + 1),
                 rest = last - first;
    examples->at[0] = element_at(elements, first);
    examples->count = 2;
    for (size_t i = 0; i < snq_min(rest, MAX_PARTNERS); i++) {
        examples->at[1] = element_at(elements, last - rest * i / snq_min(rest, MAX_PARTNERS));
        if (snq_ask(&elements->call->comparator, examples->at[0], examples->at[1]) != 0)
            break;
    }
}

/* Returns false if it is of no use: there is no room, or it is an example already. */
static bool add_example(struct snq_examples *examples, const struct snq_call *call,
                        const char *misfit)
{
    for (size_t i = 0; i < examples->count; i++)
        if (examples->at[i] == misfit)
            return false;
    if (!misfit || examples->count == SNQ_COUNT(examples->at))
        return false;
    examples->at[examples->count++] = misfit;
    const char *first = examples->at[0];
    snq_ask(&call->comparator, first < misfit ? first : misfit, first < misfit ? misfit : first);
    return true;
}

static void prove(struct snq_prover *prover, size_t max_instructions)
{
    const int saved_errno = errno;
    const uint32_t float_state = snq_hold_float_state();
    prover->max_instructions = snq_min(max_instructions, INT32_MAX);
    snq_prove(prover);
    snq_restore_float_state(float_state);
    errno = saved_errno;
}

static const struct snq_archived *remember(struct snq_prover *prover, unsigned level)
{
    const struct snq_call *call = prover->call;
    struct snq_proof *proof = &prover->proof;
    /* Constants that the trace has worked out would be others in the usual modes. */
    if (proof->finding.certainty >= SNQ_LIKELY && !snq_suits_float_modes(&proof->finding)) {
        proof->finding.has_all_answers = false;
        proof->finding.certainty = SNQ_LIKELY;
        proof->finding.summary.obstacle = SNQ_TRACE_FLOAT_MODES;
        proof->finding.is_direct = proof->needs_only_code = false;
    }
    proof->archived.function = call->comparator.function;
    proof->archived.size = call->size;
    proof->archived.level = (uint16_t)level;
    atomic_init(&proof->archived.pairs_to_confirm, SNQ_PROBATION_PAIRS);
    return snq_add_to_archive(call, &proof->archived);
}

static bool is_keyless(const struct snq_finding *finding)
{
    return finding->certainty >= SNQ_LIKELY && !finding->summary.bytes &&
           !finding->summary.text_order;
}

/* Examples that merely tie, or that skip the key as an empty text may, say nothing about other
 * elements. */
static bool blames_examples(const struct snq_prover *prover)
{
    const struct snq_finding *finding = &prover->proof.finding;
    return finding->certainty == SNQ_NO_ORDER ? prover->had_guards
                                              : is_keyless(finding) && finding->has_guards;
}

static SNQ_NOINLINE struct snq_prover *claim_for_first_examples(const struct snq_call *call)
{
    struct snq_examples examples;
    start_examples(&examples, &(struct snq_subset){.call = call, .n = call->n}, 0);
    return snq_claim_prover(call, &examples);
}

bool snq_trace_ahead(const struct snq_call *call)
{
    struct snq_prover *prover = claim_for_first_examples(call);
    if (!prover)
        return false;
    prove(prover, INSTRUCTIONS);
    const struct snq_finding *finding = &prover->proof.finding;
    if (is_keyless(finding) && finding->ties == SNQ_TIES_NEED_MORE && !prover->proof.has_ranks)
        snq_compose_failure(prover, finding->fallback);
    const bool is_kept = !blames_examples(prover) && remember(prover, 0);
    snq_spend_on_trace(call, (size_t)prover->run.instructions * COMPARISONS_PER_INSTRUCTION *
                                 (is_kept ? 1 : FAILURE_FACTOR));
    snq_release_prover(prover);
    return false;
}

/* What goes from one proof of a request to the next. */
struct search {
    struct snq_fetch *fetch;
    struct snq_examples examples;
    size_t instructions;
    unsigned start;
};

/* Returns SNQ_UNTRACED if other examples may do better. */
static enum snq_certainty prove_and_fetch(struct search *search, struct snq_prover *prover)
{
    struct snq_trace_request *request = search->fetch->request;
    const struct snq_finding *finding = &prover->proof.finding;
    const size_t allowed = INSTRUCTIONS + request->elements.n;
    prove(prover, allowed - search->instructions);
    search->instructions += prover->run.instructions;
    search->fetch->misfit = NULL;
    const bool has_budget = search->instructions < allowed;
    const bool may_restart = has_budget && search->start + 1 < MAX_STARTS;
    if (may_restart && request->level == 0 && blames_examples(prover))
        return SNQ_UNTRACED;
    enum snq_certainty certainty = finding->certainty < SNQ_LIKELY
                                       ? finding->certainty
                                       : snq_fetch(search->fetch, &prover->proof);
    if (certainty == SNQ_UNTRACED && request->summary.obstacle != SNQ_TRACE_NO_MEMORY) {
        const struct snq_examples *examples = &search->examples;
        /* An example can fail its own class, if a guard holds it to a tie with another witness. */
        bool is_new = search->fetch->misfit;
        for (size_t i = 0; i < examples->count; i++)
            is_new &= examples->at[i] != search->fetch->misfit;
        if (search->fetch->fetches_left > 0 &&
            (is_new ? has_budget && examples->count < SNQ_COUNT(examples->at) : may_restart))
            return SNQ_UNTRACED;
        certainty = finding->fallback;
        if (!finding->summary.obstacle)
            prover->proof.finding.summary =
                (struct snq_trace_summary){(uintptr_t)request->elements.call->comparator.function,
                                           .obstacle = SNQ_TRACE_TOO_COMPLEX};
        snq_compose_failure(prover, certainty);
    }
    if (is_keyless(finding) && certainty == finding->fallback)
        snq_compose_failure(prover, certainty);
    if (finding->certainty < SNQ_LIKELY)
        request->summary = finding->summary;
    request->record = remember(prover, request->level);
    return request->record && request->record->is_retired ? SNQ_NO_ORDER : certainty;
}

enum snq_certainty snq_trace_anew(struct snq_fetch *fetch)
{
    struct search search = {.fetch = fetch};
    struct snq_trace_request *request = fetch->request;
    const struct snq_call *call = request->elements.call;
    enum snq_certainty certainty = SNQ_UNTRACED;
    start_examples(&search.examples, &request->elements, search.start);
    add_example(&search.examples, call, fetch->misfit);
    fetch->examples = search.examples.at;
    fetch->fetches_left += request->elements.n;
    request->summary.obstacle = SNQ_TRACE_NOT_STOPPED;
    for (struct snq_prover *prover; (prover = snq_claim_prover(call, &search.examples));) {
        fetch->example_count = search.examples.count;
        certainty = prove_and_fetch(&search, prover);
        snq_release_prover(prover);
        if (certainty != SNQ_UNTRACED || request->summary.obstacle == SNQ_TRACE_NO_MEMORY)
            break;
        if (!add_example(&search.examples, call, fetch->misfit))
            start_examples(&search.examples, &request->elements, ++search.start);
    }
    const bool is_lost = certainty < SNQ_LIKELY || !request->record;
    snq_spend_on_trace(call, search.instructions * COMPARISONS_PER_INSTRUCTION *
                                 (is_lost ? FAILURE_FACTOR : 1));
    return certainty;
}
