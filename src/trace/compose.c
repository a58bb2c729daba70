/* Cuts each class's steps down to a recipe that is safe to replay, and gives each result a place.
 */
#include "trace/prover.h"

static unsigned without_marks(const struct snq_graph *graph, unsigned step)
{
    while (graph->steps[step].operation == SNQ_NUMBER_KEY ||
           graph->steps[step].operation == SNQ_TEXT_KEY)
        step = graph->steps[step].left;
    return step;
}

/* Only the preamble computes what the witness has. The other recipes look it up. */
static void add_operands(const struct snq_graph *graph, bool *set, bool is_preamble)
{
    for (size_t i = graph->count; i-- > 1;) {
        const struct snq_step *step = &graph->steps[i];
        if (set[i] && (is_preamble || step->operation != SNQ_OF_WITNESS))
            set[step->left] = set[step->right] = set[snq_length_operand(step)] = true;
    }
}

/* Lists a step after its operands. Returns false if that would make a risky read out of turn. */
static bool list(struct snq_prover *prover, unsigned root, bool is_preamble)
{
    struct snq_draft *draft = &prover->draft;
    const struct snq_graph *graph = &prover->graph;
    memset(draft->is_wanted, 0, graph->count);
    draft->is_wanted[root] = true;
    add_operands(graph, draft->is_wanted, is_preamble);
    for (uint8_t i = 1; i <= root && i < graph->count; i++) {
        if (!draft->is_wanted[i] || draft->is_listed[i])
            continue;
        if ((graph->own_read[i] && i != root) || draft->length == SNQ_COUNT(draft->list))
            return false;
        draft->is_listed[i] = true;
        if (without_marks(graph, i) == i)
            draft->list[draft->length++] = i;
    }
    return true;
}

/* The main class's facts and stores are the preamble's alone. */
static bool is_checked_by(const struct snq_prover *prover, const struct snq_member *member,
                          unsigned step, bool is_preamble)
{
    return !prover->graph.own_read[step] &&
           (is_preamble || member != prover->members || prover->graph.varies[step]);
}

static snq_reads reads_of(const struct snq_graph *graph, const struct snq_member *member)
{
    const struct snq_class *class = &member->class;
    snq_reads reads = member->yield == SNQ_KEY ? graph->reads[class->key] : 0;
    for (size_t i = 0; i < class->length; i++)
        reads |= graph->own_read[class->course[i]] ? 0 : graph->reads[class->course[i]];
    return reads;
}

/*
 * A read that the comparator skips on ties is safe once two elements are known to differ. Returns
 * the guard that finds such a pair, if any class needs it.
 */
static uint8_t evidence_for(struct snq_prover *prover, size_t which)
{
    const unsigned key = prover->tied_keys[which];
    for (size_t i = 0; i < prover->member_count && key; i++) {
        const struct snq_member *member = &prover->members[i];
        if (member->is_kept && (member->skipped[which] & reads_of(&prover->graph, member)))
            return snq_beside_witness(&prover->run, key, key, false);
    }
    return SNQ_CONSTANT;
}

/* `ends` has the evidence, and then the two values that the recipe yields. Any may be missing. */
static bool list_course(struct snq_prover *prover, const struct snq_member *member,
                        const uint8_t *ends, bool is_preamble)
{
    struct snq_draft *draft = &prover->draft;
    const struct snq_graph *graph = &prover->graph;
    const struct snq_class *class = &member->class;
    memset(draft->is_needed, 0, sizeof draft->is_needed);
    memset(draft->is_listed, 0, sizeof draft->is_listed);
    draft->length = 0;
    for (size_t i = 0; i < class->length; i++)
        draft->is_needed[class->course[i]] =
            is_checked_by(prover, member, class->course[i], is_preamble);
    for (size_t i = 0; i < SNQ_MAX_EVIDENCE + 2; i++)
        draft->is_needed[ends[i]] = true;
    add_operands(graph, draft->is_needed, is_preamble);
    bool fits = true;
    for (size_t i = 0; i < class->length; i++) {
        const unsigned step = class->course[i];
        for (size_t j = 0; j < SNQ_MAX_EVIDENCE && draft->is_needed[step]; j++)
            if (graph->own_read[step] & member->skipped[j])
                fits &= list(prover, ends[j], is_preamble);
        if (draft->is_needed[step])
            fits &= !(graph->reads[step] & class->unsafe) && list(prover, step, is_preamble);
    }
    for (size_t i = 0; i < SNQ_MAX_EVIDENCE + 2; i++)
        fits &= !(graph->reads[ends[i]] & class->unsafe) &&
                (!graph->own_read[ends[i]] || draft->is_listed[ends[i]]) &&
                list(prover, ends[i], is_preamble);
    return fits;
}

/* Returns false if the preamble does not compute it. */
static bool find_witnessed(struct snq_draft *draft, uint8_t at, struct snq_step *step,
                           bool is_preamble)
{
    if (is_preamble && draft->witnessed_count < SNQ_MAX_WITNESSED)
        draft->witnessed[draft->witnessed_count++] = at;
    for (step->detail = 0; step->detail < draft->witnessed_count; step->detail++)
        if (draft->witnessed[step->detail] == at)
            return true;
    return false;
}

static void find_operands(const struct snq_graph *graph, unsigned at, bool is_preamble,
                          unsigned *operands)
{
    const struct snq_step *step = &graph->steps[at];
    const bool is_looked_up = step->operation == SNQ_OF_WITNESS && !is_preamble;
    operands[0] = is_looked_up ? SNQ_CONSTANT : without_marks(graph, step->left);
    operands[1] = without_marks(graph, step->right);
    operands[2] = without_marks(graph, snq_length_operand(step));
}

/* The recipe's `key_at` and `length_at` come in as steps. */
static bool write_recipe(struct snq_prover *prover, struct snq_recipe *recipe, bool is_preamble)
{
    struct snq_draft *draft = &prover->draft;
    const struct snq_graph *graph = &prover->graph;
    const unsigned key = without_marks(graph, recipe->key_at),
                   length = without_marks(graph, recipe->length_at);
    unsigned operands[3];
    for (uint8_t i = 0; i < draft->length; i++) {
        find_operands(graph, draft->list[i], is_preamble, operands);
        draft->last_use[operands[0]] = draft->last_use[operands[1]] = draft->last_use[operands[2]] =
            i;
    }
    draft->last_use[key] = draft->last_use[length] = UINT8_MAX;
    draft->place[SNQ_CONSTANT] = SNQ_CONSTANT;
    recipe->first_step = draft->step_count;
    recipe->step_count = draft->length;
    if (draft->length > SNQ_MAX_RECIPE_STEPS - draft->step_count)
        return false;
    struct snq_step *out = (struct snq_step *)snq_steps_of(&prover->proof, recipe);
    unsigned free_places = (1U << SNQ_PLACES) - 1 - (1U << SNQ_CONSTANT);
    for (uint8_t i = 0; i < draft->length; i++, out++) {
        const uint8_t at = draft->list[i];
        find_operands(graph, at, is_preamble, operands);
        for (size_t j = 0; j < SNQ_COUNT(operands); j++)
            free_places |= operands[j] && draft->last_use[operands[j]] == i
                               ? 1U << draft->place[operands[j]]
                               : 0;
        *out = graph->steps[at];
        out->left = draft->place[operands[0]];
        out->right = draft->place[operands[1]];
        if (out->operation == SNQ_CALL)
            out->length = draft->place[operands[2]];
        if (out->operation == SNQ_LOAD)
            out->detail = graph->varies[at];
        if (!free_places ||
            (out->operation == SNQ_OF_WITNESS && !find_witnessed(draft, at, out, is_preamble)))
            return false;
        if (out->operation != SNQ_GUARD && out->operation != SNQ_STORE &&
            out->operation != SNQ_ENTER) {
            out->result = draft->place[at] = (uint8_t)__builtin_ctz(free_places);
            free_places &= free_places - 1;
        }
        prover->proof.needs_elements |= is_preamble && graph->varies[at];
        prover->proof.finding.has_guards |= !is_preamble && out->operation == SNQ_GUARD;
    }
    draft->step_count = (uint8_t)(draft->step_count + draft->length);
    recipe->key_at = draft->place[key];
    recipe->length_at = draft->place[length];
    return true;
}

/* A signed key of an odd number of bits is extended to 64. */
static uint8_t value_of_key(struct snq_prover *prover, uint8_t key)
{
    const struct snq_step *step = &prover->graph.steps[key];
    const struct snq_trace_summary *summary = &prover->proof.finding.summary;
    if (step->operation != SNQ_NUMBER_KEY || summary->number != SNQ_SIGNED ||
        step->detail == 8 * summary->bytes)
        return key;
    const uint64_t unused = 64U - step->detail;
    key = snq_add_step(&prover->run, (struct snq_step){unused, SNQ_SHIFT_LEFT, 8, .left = key});
    return snq_add_step(&prover->run, (struct snq_step){unused, SNQ_SHIFT_SIGNED, 8, .left = key});
}

static bool add_class(struct snq_prover *prover, const struct snq_member *member)
{
    struct snq_proof *proof = &prover->proof;
    if (proof->class_count == SNQ_MAX_CLASSES)
        return false;
    const uint8_t key = member->yield == SNQ_KEY ? member->class.key : SNQ_CONSTANT;
    const uint8_t ends[SNQ_MAX_EVIDENCE + 2] = {
        [SNQ_MAX_EVIDENCE] = value_of_key(prover, key),
        (uint8_t)snq_length_operand(&prover->graph.steps[key])};
    struct snq_recipe *recipe = &proof->recipes[proof->class_count++];
    *recipe = (struct snq_recipe){.yield = member->yield,
                                  .key_at = ends[SNQ_MAX_EVIDENCE],
                                  .length_at = ends[SNQ_MAX_EVIDENCE + 1]};
    proof->has_ranks |= member->yield == SNQ_BEFORE || member->yield == SNQ_AFTER;
    if (member->yield <= SNQ_AFTER && key != prover->members->class.key)
        proof->finding.access.exists = false;
    return list_course(prover, member, ends, false) && write_recipe(prover, recipe, false);
}

/* The pointers or indices on the longest way from the element to a step. */
static uint8_t hops_to(struct snq_prover *prover, unsigned key)
{
    uint8_t *hops = prover->draft.place;
    hops[SNQ_CONSTANT] = 0;
    for (size_t i = 1; i <= key; i++) {
        const struct snq_step *step = &prover->graph.steps[i];
        const bool follows = prover->graph.own_read[i] && prover->graph.varies[i] &&
                             !snq_is_in_slot(&prover->graph, step->left, &(uint64_t){0});
        hops[i] = (uint8_t)(snq_max(hops[step->left], hops[step->right]) + follows);
    }
    return hops[key];
}

static struct snq_scale scale_for(const struct snq_finding *finding)
{
    const struct snq_trace_summary *key = &finding->summary;
    const unsigned unused = 64 - 8U * key->bytes;
    const struct snq_map map = snq_map_for(key->number, 8U * key->bytes, key->descending);
    /* Short of the infinities, for either sign of zero and either direction. */
    const uint64_t infinity = key->bytes == 4 ? UINT64_C(0xff) << 55 : UINT64_C(0x7ff) << 52;
    const int64_t greatest =
        key->number == SNQ_FLOAT ? (int64_t)(infinity - (UINT64_C(2) << unused)) : INT64_MAX;
    return (struct snq_scale){
        (int64_t)(map.fold << unused), (int64_t)(map.flip << unused), -greatest - 1, greatest,
        finding->conditions.has_span ? finding->conditions.max_span << unused : UINT64_MAX};
}

static uint8_t order_of_loop(const struct snq_prover *prover)
{
    const struct snq_loop *loop = &prover->hypothesis.loop;
    const struct snq_step *weight = &prover->graph.steps[prover->graph.steps[loop->weight].left];
    return weight->operation == SNQ_BYTE && loop->number == SNQ_UNSIGNED ? SNQ_STRCMP
                                                                         : SNQ_WEIGHTED;
}

/* Its loads need no turn, since trace/weigh.c makes sure that each is safe. */
static bool add_weighing(struct snq_prover *prover)
{
    const struct snq_loop *loop = &prover->hypothesis.loop;
    struct snq_draft *draft = &prover->draft;
    memset(draft->is_wanted, 0, sizeof draft->is_wanted);
    draft->is_wanted[loop->weight] = true;
    add_operands(&prover->graph, draft->is_wanted, false);
    draft->length = 0;
    for (uint8_t i = 1; i < loop->weight && draft->length < SNQ_COUNT(draft->list); i++)
        if (draft->is_wanted[i])
            draft->list[draft->length++] = i;
    prover->proof.weighing = (struct snq_weighing){{.key_at = loop->weight},
                                                   prover->graph.steps[loop->weight].detail,
                                                   loop->number == SNQ_SIGNED,
                                                   loop->end_is_least,
                                                   loop->end_weighs_zero};
    return draft->length < SNQ_COUNT(draft->list) &&
           write_recipe(prover, &prover->proof.weighing.recipe, false);
}

/* Returns the step of the base of the key's table, if it has one. */
static uint8_t describe_key(struct snq_prover *prover)
{
    struct snq_finding *finding = &prover->proof.finding;
    struct snq_trace_summary *summary = &finding->summary;
    const struct snq_lead *lead = prover->hypothesis.key;
    uint8_t table = SNQ_CONSTANT;
    if (!lead)
        return table;
    const struct snq_step *key = &prover->graph.steps[lead->key];
    finding->access = snq_access_to(&prover->graph, lead->key, &table);
    summary->hops = hops_to(prover, lead->key);
    if (key->operation == SNQ_TEXT_KEY) {
        summary->text_order =
            key->detail ? snq_signatures[key->detail].order : order_of_loop(prover);
        finding->text_limit = key->constant;
        finding->has_lengths = key->length;
        finding->is_from_loop = !key->detail;
        return table;
    }
    const unsigned bytes = 1U << snq_bit_width((key->detail - 1U) / 8);
    summary->number = key->number == SNQ_FLOAT ? SNQ_FLOAT : lead->number;
    summary->bytes =
        (uint8_t)(summary->number == SNQ_SIGNED && key->detail != 8 * bytes ? 8 : bytes);
    finding->scale = scale_for(finding);
    summary->is_extended = prover->graph.steps[key->left].operation == SNQ_EXTENDED_HIGH;
    finding->conditions.has_extended_key = summary->is_extended;
    return table;
}

static void start_record(struct snq_prover *prover)
{
    struct snq_proof *proof = &prover->proof;
    _Static_assert(offsetof(struct snq_prover, rest_of_proof) ==
                       offsetof(struct snq_prover, proof) + sizeof *proof,
                   "a proof's words follow it");
    const struct snq_watch *watch = &prover->watch;
    struct snq_watched *words = (struct snq_watched *)snq_watched_of(proof);
    uint8_t count = 0;
    for (size_t segment = 0; segment < SNQ_MAX_SEGMENTS; segment++) {
        proof->segments[segment].code = watch->segments[segment];
        proof->segments[segment].first_word = count;
        for (size_t i = 0; i < watch->count; i++)
            if (watch->segment_of[i] == segment)
                words[count++] = watch->words[i];
        proof->segments[segment].word_count = count - proof->segments[segment].first_word;
    }
    proof->watched_count = count;
    proof->archived.bytes = (uint16_t)(sizeof *proof + count * sizeof *words);
}

bool snq_compose(struct snq_prover *prover)
{
    struct snq_proof *proof = &prover->proof;
    struct snq_finding *finding = &proof->finding;
    start_record(prover);
    prover->run.obstacle = prover->draft.step_count = prover->draft.witnessed_count = 0;
    uint8_t ends[SNQ_MAX_EVIDENCE + 2] = {[SNQ_MAX_EVIDENCE] = describe_key(prover)};
    for (size_t i = 0; i < SNQ_MAX_EVIDENCE; i++)
        ends[i] = evidence_for(prover, i);
    proof->preamble.key_at = ends[SNQ_MAX_EVIDENCE];
    bool fits = list_course(prover, prover->members, ends, true) &&
                write_recipe(prover, &proof->preamble, true);
    for (size_t i = 0; i < prover->member_count && fits; i++)
        fits = !prover->members[i].is_kept || add_class(prover, &prover->members[i]);
    fits = fits && (finding->summary.text_order != SNQ_WEIGHTED || add_weighing(prover));
    proof->archived.bytes =
        (uint16_t)(proof->archived.bytes + prover->draft.step_count * sizeof(struct snq_step));
    if (finding->summary.is_extended && !finding->access.exists) /* its rest is not fetched */
        finding->ties = SNQ_TIES_NEED_MORE;
    finding->is_direct = finding->certainty == SNQ_CERTAIN && finding->access.exists &&
                         !proof->needs_elements && !finding->summary.is_extended &&
                         !snq_has_weights(finding->summary.text_order);
    proof->needs_only_code =
        finding->is_direct && proof->preamble.step_count == 0 && !proof->segments->code.size &&
        proof->segments->word_count == proof->watched_count &&
        !snq_depends_on_locale(finding->summary.text_order) && !finding->conditions.uses_extended &&
        finding->conditions.max_bytes == UINT64_MAX;
    return fits && !prover->run.obstacle;
}

void snq_compose_failure(struct snq_prover *prover, enum snq_certainty certainty)
{
    enum { WATCHED_BY_FAILURE = 4 };
    struct snq_finding *finding = &prover->proof.finding;
    const struct snq_trace_summary summary = finding->summary;
    const uint8_t habit = finding->habit;
    memset(&prover->proof, 0, sizeof prover->proof);
    finding->certainty = (uint8_t)certainty;
    finding->habit = habit;
    finding->summary.obstacle = summary.obstacle ? summary.obstacle : SNQ_TRACE_NO_KEY;
    finding->summary.stopped_at =
        summary.obstacle ? summary.stopped_at : (uintptr_t)prover->call->comparator.function;
    /* A stale failure costs only time, so the start of the code will do. */
    prover->watch.count = snq_min(prover->watch.count, WATCHED_BY_FAILURE);
    start_record(prover);
}
