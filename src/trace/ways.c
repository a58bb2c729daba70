/* Runs the comparator on two classes: once for real, or symbolically along every way. */
#include "trace/count.h"
#include "trace/prover.h"

static SNQ_NOINLINE void start_run(struct snq_prover *prover, uint32_t script)
{
    struct snq_run *run = &prover->run;
    snq_start_run(run, script);
    if (run->instructions > prover->max_instructions)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    run->arguments[0] = snq_root(run, SNQ_ELEMENT, (uintptr_t)run->classes[0]->example, SNQ_FIRST);
    run->arguments[1] = snq_root(run, SNQ_ELEMENT, (uintptr_t)run->classes[1]->example, SNQ_SECOND);
    run->arguments[2] =
        snq_root(run, SNQ_CONTEXT, (uintptr_t)prover->call->comparator.arg, SNQ_NEITHER);
}

static SNQ_NOINLINE unsigned ending_of(struct snq_run *run, struct snq_value answer)
{
    const bool swaps = snq_decide(
        run, &(struct snq_condition){
                 {answer, snq_constant(0), .width = sizeof(int)}, SNQ_SIGNED, SNQ_GREATER});
    /* A difference of floats can only become a tolerance, and verification sees those. */
    const bool mixes = run->obstacle == SNQ_TRACE_MIXED && run->hypothesis &&
                       !run->hypothesis->conditions.needs_finite;
    return (run->obstacle ? SNQ_UNANSWERED
            : swaps       ? SNQ_SWAPS
                          : SNQ_KEEPS) |
           (run->has_effect ? SNQ_IMPURE : 0) | (mixes ? SNQ_SUSPECT : 0);
}

/* On the run's two classes. */
SNQ_INLINE unsigned run_once(struct snq_prover *prover, uint32_t script)
{
    start_run(prover, script);
    return ending_of(&prover->run, snq_interpret(&prover->run, prover->machine,
                                                 (uintptr_t)prover->call->comparator.function));
}

static void note_obstacle(struct snq_prover *prover)
{
    struct snq_trace_summary *summary = &prover->proof.finding.summary;
    const struct snq_run *run = &prover->run;
    if (summary->obstacle || (!run->obstacle && !run->has_effect))
        return;
    summary->obstacle = run->obstacle ? run->obstacle : SNQ_TRACE_EFFECT;
    summary->stopped_at = (uintptr_t)(run->obstacle ? run->instruction : run->effect_at);
}

static SNQ_NOINLINE void note_lead(struct snq_prover *prover, const struct snq_meeting *meeting,
                                   unsigned side, unsigned ending)
{
    struct snq_lead *lead = prover->leads, *const end = lead + prover->hypothesis.lead_count;
    while (lead < end && lead->key != meeting->keys[side])
        lead++;
    if (lead == prover->leads + SNQ_MAX_LEADS)
        return;
    if (lead == end)
        prover->leads[prover->hypothesis.lead_count++] =
            (struct snq_lead){.key = meeting->keys[side]};
    unsigned relation = meeting->relations[meeting->number == SNQ_UNSIGNED];
    if (relation == SNQ_EQUAL && meeting->lengths)
        relation = prover->run.meetings[meeting->lengths - 1].relations[1];
    lead->differs |= relation != SNQ_EQUAL;
    lead->number = lead->is_ordered ? lead->number : meeting->number;
    lead->is_ordered |= meeting->is_ordered;
    if ((ending & SNQ_SWAPS) && (relation & SNQ_DIFFERENT) && !lead->has_direction) {
        lead->has_direction = true;
        lead->descending = relation == SNQ_LESS;
    }
}

void snq_run_on_examples(struct snq_prover *prover)
{
    for (size_t side = 0; side < 2; side++)
        prover->run.classes[side] = &prover->members[side].class;
    run_once(prover, 0);
}

void snq_run_for_real(struct snq_prover *prover, struct snq_member *member)
{
    for (unsigned side = 0; side < 2; side++) {
        prover->run.classes[side] = &prover->members->class;
        prover->run.classes[!side] = &member->class;
        const unsigned ending = run_once(prover, 0);
        member->real_endings[side] = (uint8_t)ending;
        note_obstacle(prover);
        for (size_t i = 0; i < prover->run.meeting_count; i++)
            note_lead(prover, &prover->run.meetings[i], side, ending);
    }
}

/* Returns false if there is no way to show, in a later sort, that such a tie is not all there is.
 */
static bool excuse_tie(struct snq_prover *prover, struct snq_member *on_trial,
                       const struct snq_meeting *tied)
{
    const struct snq_run *run = &prover->run;
    const unsigned side = run->classes[0] != &prover->members->class;
    if (tied->lengths || tied->keys[side] == prover->hypothesis.loop.text)
        return false;
    for (size_t i = 0; i < SNQ_MAX_EVIDENCE; i++) {
        if (prover->tied_keys[i] && prover->tied_keys[i] != tied->keys[side])
            continue;
        prover->tied_keys[i] = tied->keys[side];
        on_trial->skipped[i] |=
            ~(run->reads[!side] | (on_trial == prover->members ? run->reads[side] : 0));
        return true;
    }
    return false;
}

/* The last fork that went its first way goes the other. Returns 0 after the last script. */
static uint32_t next_script(uint32_t script, unsigned forks)
{
    const unsigned open = snq_bit_width(~script & ((1U << forks) - 1));
    return open ? (script | 1U << (open - 1)) & ((1U << open) - 1) : 0;
}

/* A loop's text is safe to read only if the loop is known to go on for as long as two agree. */
static bool is_way_out_of_loop(struct snq_prover *prover, unsigned relations,
                               const struct snq_meeting *tied, unsigned ending)
{
    const struct snq_run *run = &prover->run;
    struct snq_loop *loop = &prover->hypothesis.loop;
    if (run->turn.has_closed) {
        loop->has_closed = true;
        return false;
    }
    const bool ties_otherwise =
        relations == SNQ_EQUAL && tied && (tied->keys[0] != loop->text || snq_texts_are_one(run));
    const bool could_go_on =
        run->turn.goes_on && !snq_has_run_out(run, 0) && !snq_has_run_out(run, 1);
    const bool stops_early = (could_go_on || run->turn.loaded != SNQ_BOTH) &&
                             run->classes[0]->key && run->classes[1]->key;
    if (!run->has_refined && relations && !ties_otherwise)
        loop->has_failed |=
            stops_early || ((relations & SNQ_DIFFERENT) && (ending & SNQ_UNANSWERED));
    return true;
}

static SNQ_NOINLINE void count_way(struct snq_prover *prover, struct snq_member *on_trial,
                                   struct snq_tally_of_ways *tally, unsigned ending)
{
    const struct snq_meeting *tied;
    snq_reconcile_count(&prover->run);
    /* order/ reads texts of two lengths even if they start at one address, so the code must too. */
    if (prover->hypothesis.loop.length && snq_texts_are_one(&prover->run))
        prover->hypothesis.loop.has_failed = true;
    const unsigned relations = snq_key_relations(&prover->run, &tied);
    if (prover->run.turn.count > 0 && !is_way_out_of_loop(prover, relations, tied, ending))
        return;
    tally->if_less |= (uint8_t)(relations & SNQ_LESS ? ending : 0);
    tally->if_equal |= (uint8_t)(relations & SNQ_EQUAL ? ending : 0);
    tally->if_greater |= (uint8_t)(relations & SNQ_GREATER ? ending : 0);
    if (relations & SNQ_DIFFERENT)
        note_obstacle(prover);
    if (relations && !(tied && on_trial && excuse_tie(prover, on_trial, tied)))
        for (size_t side = 0; side < 2; side++)
            tally->sure[side] &= prover->run.reads[side];
}

void snq_explore(struct snq_prover *prover, struct snq_member *first, struct snq_member *second,
                 struct snq_member *on_trial, struct snq_tally_of_ways *tally)
{
    struct snq_run *run = &prover->run;
    run->classes[0] = &first->class;
    run->classes[1] = &second->class;
    run->on_trial = on_trial ? &on_trial->class : NULL;
    uint32_t script = 0;
    do {
        if (script == 0)
            *tally = (struct snq_tally_of_ways){.sure = {UINT64_MAX, UINT64_MAX}};
        count_way(prover, on_trial, tally, run_once(prover, script));
        /* A new guard may change the forks, and so what a script means, and the turns of reads. */
        script = run->has_refined ? 0 : next_script(script, run->forks);
        if (run->has_refined && run->on_trial == run->classes[1])
            run->on_trial->fixed = 0;
    } while ((script || run->has_refined) && !prover->hypothesis.loop.has_failed);
}
