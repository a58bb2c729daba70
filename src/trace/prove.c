/*
 * Real runs on the examples suggest keys. Each is tried in turn: symbolic runs take every way that
 * two elements can, for every pair of classes, and each way must end in the answer that the key
 * predicts.
 */
#include "trace/loop.h"
#include "trace/prover.h"

static unsigned in_any_case(const struct snq_tally_of_ways *tally)
{
    return tally->if_less | tally->if_equal | tally->if_greater;
}

static bool has_unsafe_guard(const struct snq_graph *graph, const struct snq_class *class)
{
    for (size_t i = 0; i < class->length; i++)
        if (!graph->own_read[class->course[i]] && (graph->reads[class->course[i]] & class->unsafe))
            return true;
    return false;
}

static void forget_course(struct snq_member *member)
{
    member->class.length = member->class.fixed = 0;
    memset(member->class.place, 0, sizeof member->class.place);
    memset(member->class.ties_with, 0, sizeof member->class.ties_with);
    memset(member->skipped, 0, sizeof member->skipped);
}

/* Finds a class's guards, its key and its safe reads, from the runs beside the main class. */
static void try_member(struct snq_prover *prover, struct snq_member *member)
{
    struct snq_tally_of_ways *tallies = prover->tallies;
    struct snq_member *const main = prover->members;
    struct snq_class *class = &member->class;
    class->unsafe = SNQ_READS_POSITION;
    for (bool is_done = false; !is_done;) {
        forget_course(member);
        snq_explore(prover, main, member, member, &tallies[0]);
        const uint8_t key = class->key;
        if (member == main)
            tallies[1] = tallies[0];
        else
            snq_explore(prover, member, main, member, &tallies[1]);
        if (class->key == key)
            class->unsafe |= ~(tallies[0].sure[1] | tallies[1].sure[0]);
        is_done = class->key == key && !has_unsafe_guard(&prover->graph, class);
    }
}

static bool fits_direction(const struct snq_tally_of_ways *tally, bool descending)
{
    return !(tally->if_less & (descending ? SNQ_KEEPS : SNQ_SWAPS)) &&
           !(tally->if_greater & (descending ? SNQ_SWAPS : SNQ_KEEPS));
}

/* For two classes with the key. Returns false if they contradict it. */
static bool judge_keyed(struct snq_prover *prover, const struct snq_tally_of_ways *tally)
{
    if (prover->hypothesis.key && !fits_direction(tally, prover->proof.finding.summary.descending))
        return false;
    prover->doubts |= (uint8_t)(prover->hypothesis.key ? tally->if_less | tally->if_greater : 0);
    /* As after `if (a < b) return -1;` alone, where a greater key goes on to the next. After a
     * store, any load can stop a way, so there it means nothing. */
    if (prover->hypothesis.key && !(prover->doubts & SNQ_IMPURE) &&
        ((tally->if_less ^ tally->if_greater) & SNQ_UNANSWERED))
        prover->doubts |= SNQ_SUSPECT;
    prover->ties |= (uint8_t)(prover->hypothesis.key ? tally->if_equal : in_any_case(tally));
    return true;
}

static int rank_of(const struct snq_member *member)
{
    return (member->yield == SNQ_AFTER) - (member->yield == SNQ_BEFORE);
}

static bool judge_pair(struct snq_prover *prover, const struct snq_member *first,
                       const struct snq_member *second, const struct snq_tally_of_ways *tally)
{
    if (rank_of(first) == rank_of(second))
        return judge_keyed(prover, tally);
    if (in_any_case(tally) & (rank_of(first) > rank_of(second) ? SNQ_KEEPS : SNQ_SWAPS))
        return false;
    prover->doubts |= (uint8_t)in_any_case(tally);
    return true;
}

/* Where the symbolic runs do not get to an answer, the real ones suggest a rank. */
static enum snq_yield yield_of(const struct snq_prover *prover, const struct snq_member *member,
                               const struct snq_tally_of_ways *tallies)
{
    const struct snq_class *class = &member->class;
    if (class->key)
        return prover->graph.reads[class->key] & class->unsafe ? SNQ_UNEXPLAINED : SNQ_KEY;
    const unsigned second = (in_any_case(&tallies[0]) | member->real_endings[0]) & SNQ_ANSWERS,
                   first = (in_any_case(&tallies[1]) | member->real_endings[1]) & SNQ_ANSWERS;
    if (first != second && (first ^ second) == SNQ_ANSWERS && first && second)
        return first == SNQ_KEEPS ? SNQ_BEFORE : SNQ_AFTER;
    if (!prover->hypothesis.key) /* all that lacks a rank is one group of ties */
        return SNQ_KEY;
    return first && second ? SNQ_CONTRADICTS : SNQ_UNEXPLAINED;
}

/* A null class has no guards. */
static bool has_guards_of(const struct snq_graph *graph, const struct snq_class *class,
                          const struct snq_class *other)
{
    for (size_t i = 0; i < other->length; i++) {
        const uint8_t step = other->course[i];
        if (graph->steps[step].operation == SNQ_GUARD && graph->varies[step] &&
            !(class && class->place[step]))
            return false;
    }
    return true;
}

static void add_member(struct snq_prover *prover, struct snq_member *member)
{
    struct snq_member *const main = prover->members;
    struct snq_tally_of_ways *tallies = prover->tallies;
    member->class.key = SNQ_CONSTANT;
    try_member(prover, member);
    for (const struct snq_member *other = main; other < main + prover->member_count; other++)
        if (other->is_kept && has_guards_of(&prover->graph, &member->class, &other->class))
            return;
    member->is_kept = true;
    member->yield = (uint8_t)yield_of(prover, member, tallies);
    if (member->yield <= SNQ_AFTER && (!judge_pair(prover, main, member, &tallies[0]) ||
                                       !judge_pair(prover, member, main, &tallies[1])))
        member->yield = SNQ_CONTRADICTS;
    /* Two elements before the main class, or after it, are in one group: that is a later sort. */
    for (struct snq_member *other = main + 1; other < main + prover->member_count; other++) {
        for (unsigned turn = 0; turn < (other == member ? 1U : 2U); turn++) {
            if (!other->is_kept || other->yield > SNQ_AFTER || member->yield > SNQ_AFTER ||
                (rank_of(member) && rank_of(member) == rank_of(other)))
                break;
            struct snq_member *first = turn ? other : member, *second = turn ? member : other;
            snq_explore(prover, first, second, NULL, tallies);
            if (!judge_pair(prover, first, second, tallies))
                member->yield = SNQ_CONTRADICTS;
        }
    }
}

/* Returns what the code says of the main class, if the lead is its key. */
static enum snq_certainty try_key(struct snq_prover *prover, const struct snq_lead *key, bool pins,
                                  const struct snq_loop *loop)
{
    struct snq_member *const main = prover->members;
    struct snq_hypothesis *hypothesis = prover->run.hypothesis = &prover->hypothesis;
    struct snq_trace_summary *summary = &prover->proof.finding.summary;
    *hypothesis = (struct snq_hypothesis){prover->leads,
                                          key,
                                          hypothesis->lead_count,
                                          &main->class,
                                          loop ? *loop : (struct snq_loop){0},
                                          pins,
                                          .conditions = {UINT64_MAX, .max_bytes = UINT64_MAX}};
    *summary = (struct snq_trace_summary){0};
    memset(prover->tied_keys, 0, sizeof prover->tied_keys);
    prover->watch.count = prover->doubts = prover->ties = 0;
    main->class.key = key ? key->key : SNQ_CONSTANT;
    struct snq_tally_of_ways *tallies = prover->tallies;
    try_member(prover, main);
    prover->had_guards |= !has_guards_of(&prover->graph, NULL, &main->class);
    const bool rises = fits_direction(tallies, false), falls = fits_direction(tallies, true);
    /* Without a key, a way that swaps does so in either order of the two. Then all must. */
    const bool swaps_some =
        (in_any_case(tallies) & SNQ_SWAPS) && (in_any_case(tallies) & (SNQ_KEEPS | SNQ_UNANSWERED));
    if (key ? !rises && !falls : swaps_some && !hypothesis->has_pinned)
        return SNQ_NO_ORDER;
    if (prover->graph.reads[main->class.key] & main->class.unsafe)
        return SNQ_UNFOLLOWED;
    /* If the examples' keys differ and yet neither goes first, there is a tolerance. */
    if (key && rises && falls && !key->has_direction)
        return (main[1].real_endings[0] | main[1].real_endings[1]) & SNQ_UNANSWERED ? SNQ_UNFOLLOWED
                                                                                    : SNQ_NO_ORDER;
    summary->descending = key && (rises && falls ? key->descending : falls);
    judge_keyed(prover, tallies);
    return SNQ_LIKELY;
}

/*
 * Some loops give the terminator a weight like any byte's. Others put it first, whatever it weighs,
 * as all do that stop at a length.
 */
static bool proves_loop_as_it_is(struct snq_prover *prover)
{
    struct snq_loop *tried = &prover->loop;
    const struct snq_loop *found = &prover->hypothesis.loop;
    if (!snq_name_text_of_loop(&prover->run, tried))
        return false;
    prover->loop_lead = (struct snq_lead){.key = tried->text, .differs = true, .is_ordered = true};
    for (int end_is_least = !!tried->length; end_is_least < 2; end_is_least++) {
        tried->end_is_least = end_is_least;
        const enum snq_certainty certainty = try_key(prover, &prover->loop_lead, false, tried);
        if (found->has_failed || !found->has_closed || !found->is_ordered)
            return false;
        if (certainty == SNQ_LIKELY)
            return true;
    }
    return false;
}

/* The first trial assumes no count. If it fails, it may have seen what the loop counts up to. */
static SNQ_NOINLINE bool proves_loop(struct snq_prover *prover, const struct snq_lead *lead)
{
    struct snq_loop *tried = &prover->loop;
    const struct snq_loop *found = &prover->hypothesis.loop;
    if (!snq_suggests_loop(&prover->run, lead->key, tried))
        return false;
    if (proves_loop_as_it_is(prover))
        return true;
    tried->limit = found->next_limit;
    tried->length = tried->limit ? SNQ_CONSTANT : found->next_length;
    return tried->text && (tried->limit || tried->length) && proves_loop_as_it_is(prover);
}

static enum snq_certainty find_key(struct snq_prover *prover)
{
    enum snq_certainty verdict = SNQ_UNTRACED;
    prover->loop = (struct snq_loop){0};
    prover->had_guards = false;
    /* As plain keys, a loop's lengths and bytes would use up the budget. */
    for (size_t i = 0; i < prover->hypothesis.lead_count; i++)
        if (proves_loop(prover, &prover->leads[i]))
            return SNQ_LIKELY;
    for (int pins = 0; pins < 2; pins++) {
        for (size_t i = 0; i <= prover->hypothesis.lead_count; i++) {
            const struct snq_lead *lead =
                i < prover->hypothesis.lead_count ? &prover->leads[i] : NULL;
            if (lead ? !lead->differs || !lead->is_ordered : !pins && verdict != SNQ_UNTRACED)
                continue;
            const enum snq_certainty found = try_key(prover, lead, pins, NULL);
            /* What is left once the keys have failed may be ranks, but not a mere group of ties. */
            if (found == SNQ_LIKELY && (lead || !verdict || prover->hypothesis.has_pinned))
                return found;
            verdict = found == SNQ_LIKELY ? verdict : (enum snq_certainty)snq_max(verdict, found);
        }
        if (verdict != SNQ_NO_ORDER)
            break;
    }
    return verdict;
}

static void add_members(struct snq_prover *prover)
{
    struct snq_member *const main = prover->members;
    main->is_kept = true;
    main->yield = SNQ_KEY;
    /* A later class may give the main one a guard that an earlier example then fails. */
    for (size_t guards = 0;
         main->class.length != guards && !has_guards_of(&prover->graph, NULL, &main->class);) {
        guards = main->class.length;
        for (size_t i = 1; i < prover->member_count; i++)
            if (!main[i].is_kept)
                add_member(prover, &main[i]);
    }
}

static enum snq_habit habit_shown(const struct snq_prover *prover)
{
    const struct snq_run *run = &prover->run;
    if (run->has_stored || (prover->proof.finding.summary.obstacle && run->has_read_globals))
        return SNQ_MAY_KEEP_STATE;
    return run->has_jumped_on_order ? SNQ_BRANCHES : SNQ_NO_HABIT;
}

void snq_start_prover(struct snq_prover *prover)
{
    const struct snq_examples *examples = &prover->examples;
    struct snq_run *run = &prover->run;
    memset(&prover->proof, 0, sizeof prover->proof);
    snq_start_graph(run->graph = &prover->graph);
    run->watch = &prover->watch;
    run->hypothesis = NULL;
    run->size = prover->call->size;
    run->code = (struct snq_code){0};
    const uintptr_t entry = (uintptr_t)prover->call->comparator.function;
    memset(prover->watch.segments, 0, sizeof prover->watch.segments);
    if (!snq_is_permanent(entry))
        prover->watch.segments[0] = snq_code_around(entry);
    snq_find_functions();
    run->instructions = 0;
    run->has_stored = run->has_read_globals = run->has_jumped_on_order = run->has_called_on_tie =
        false;
    prover->watch.count = prover->hypothesis.lead_count = 0;
    prover->member_count = examples->count;
    for (size_t i = 0; i < examples->count; i++) {
        struct snq_member *member = &prover->members[i];
        member->class.example = examples->at[i];
        member->class.permitted = member->class.length = member->class.fixed = 0;
        member->is_kept = false;
    }
}

void snq_prove(struct snq_prover *prover)
{
    struct snq_finding *finding = &prover->proof.finding;
    snq_start_prover(prover);
    for (size_t i = 1; i < prover->member_count; i++)
        snq_run_for_real(prover, &prover->members[i]);
    finding->habit = (uint8_t)habit_shown(prover);
    enum snq_certainty certainty = find_key(prover);
    if (certainty == SNQ_LIKELY)
        add_members(prover);
    if (certainty == SNQ_LIKELY && prover->hypothesis.loop.has_failed)
        certainty = SNQ_UNFOLLOWED;
    /* A cache's hits would pass for contradictions. A key in the element can still be guessed. */
    if (snq_shows_cache(&prover->graph) && !prover->graph.reads[prover->members->class.key])
        certainty = SNQ_UNFOLLOWED;
    /* Pins are tried only after a contradiction, which they must explain on every way. */
    if (certainty == SNQ_LIKELY &&
        (prover->doubts & (prover->hypothesis.pins ? SNQ_UNANSWERED : SNQ_SUSPECT)))
        certainty = SNQ_NO_ORDER;
    if (certainty == SNQ_LIKELY) {
        finding->conditions = prover->hypothesis.conditions;
        finding->calls_on_ties = prover->run.has_called_on_tie;
        finding->ties = prover->ties == SNQ_KEEPS   ? SNQ_TIES_KEEP_ORDER
                        : prover->ties == SNQ_SWAPS ? SNQ_TIES_REVERSE
                                                    : SNQ_TIES_NEED_MORE;
        finding->certainty =
            prover->doubts & (SNQ_UNANSWERED | SNQ_IMPURE) ? SNQ_LIKELY : SNQ_CERTAIN;
        finding->has_all_answers = !((prover->doubts | prover->ties) & SNQ_UNANSWERED) &&
                                   (prover->ties & SNQ_ANSWERS) != SNQ_ANSWERS;
        const bool only_mixes = !prover->hypothesis.key && (prover->ties & SNQ_SUSPECT);
        finding->fallback =
            prover->hypothesis.has_pinned || only_mixes ? SNQ_NO_ORDER : SNQ_UNFOLLOWED;
        if (finding->certainty == SNQ_CERTAIN &&
            (prover->hypothesis.key || finding->ties != SNQ_TIES_NEED_MORE))
            finding->summary =
                (struct snq_trace_summary){.descending = finding->summary.descending};
        if (snq_compose(prover))
            return;
        certainty = finding->fallback;
    }
    snq_compose_failure(prover, certainty);
}
