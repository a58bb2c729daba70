/* The two bytes of one turn of a loop, and what the code may do with them. See loop.h. */
#include "trace/line.h"
#include "trace/loop.h"

/* Of the steps from a byte to its weight. */
enum { MAX_DEPTH = 6 };

static uint8_t step_of_byte(struct snq_run *run)
{
    return snq_add_step(run, (struct snq_step){.operation = SNQ_BYTE, .width = 1});
}

/* The meeting of the whole texts, and after it that of each turn's weights. */
static bool add_meetings(struct snq_run *run)
{
    const uint8_t text = run->hypothesis->loop.text, byte = step_of_byte(run);
    if (run->obstacle || run->meeting_count + 2 > SNQ_MAX_MEETINGS)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    run->meetings[run->meeting_count++] =
        (struct snq_meeting){{text, text}, {SNQ_ORDERED, SNQ_ORDERED}, .as_lengths = {text, text}};
    run->meetings[run->meeting_count++] =
        (struct snq_meeting){{byte, byte},
                             .as_lengths = {byte, byte},
                             .number = run->hypothesis->loop.number,
                             .is_given = true};
    run->turn.meeting = run->meeting_count;
    return true;
}

void snq_choose_bytes(struct snq_run *run)
{
    struct snq_turn *turn = &run->turn;
    if (turn->count == 0 && !add_meetings(run))
        return;
    turn->count++;
    turn->loaded = SNQ_NEITHER;
    struct snq_meeting *weights = &run->meetings[turn->meeting - 1], *texts = weights - 1;
    uint8_t relation = SNQ_EQUAL;
    turn->goes_on = !snq_fork(run);
    for (size_t side = 0; side < 2; side++)
        turn->ends[side] = !turn->goes_on && snq_fork(run);
    if (!turn->goes_on && !(turn->ends[0] && turn->ends[1])) {
        const bool is_by_end = run->hypothesis->loop.end_is_least && turn->ends[0] != turn->ends[1];
        relation = (is_by_end ? turn->ends[0] : snq_fork(run)) ? SNQ_LESS : SNQ_GREATER;
    }
    weights->relations[0] = weights->relations[1] = relation;
    if (!turn->goes_on)
        texts->relations[0] = texts->relations[1] = relation;
}

bool snq_load_in_turn(struct snq_run *run, struct snq_address address, struct snq_value *byte)
{
    if (run->turn.count == 0 || !snq_is_at_position(run, address, run->turn.count - 1U))
        return false;
    const uint8_t text = run->hypothesis->loop.text, side = address.base.side;
    struct snq_class *class = run->classes[side - SNQ_FIRST];
    run->turn.loaded |= side;
    run->has_refined |= !class->key;
    class->key = class->key ? class->key : text;
    snq_note_read(run, (struct snq_value){.step = text, .side = side});
    *byte = (struct snq_value){0, 8, step_of_byte(run), side, .is_vague = true};
    return true;
}

/* A loop has one weight, and that depends on nothing of the element but the byte. */
static bool is_weight(struct snq_run *run, uint8_t key)
{
    struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_step *step = snq_step_at(run, key);
    if (run->graph->in_loop[key] != SNQ_OF_BYTE || run->graph->varies[key] ||
        step->operation != SNQ_NUMBER_KEY || step->number == SNQ_FLOAT)
        return false;
    loop->weight = loop->weight ? loop->weight : key;
    return loop->weight == key;
}

uint8_t snq_meet_in_turn(struct snq_run *run, struct snq_value first, struct snq_value second)
{
    if (first.step != second.step || !is_weight(run, first.step))
        return snq_give_up(run, SNQ_TRACE_MIXED).step;
    return run->turn.meeting;
}

/* What a step makes of the byte 0. */
static struct snq_value at_end(struct snq_run *run, unsigned at, unsigned depth)
{
    const struct snq_step step = *snq_step_at(run, at);
    if (step.operation == SNQ_BYTE)
        return snq_constant(0);
    if (!run->graph->in_loop[at])
        return (struct snq_value){.known = 8, .step = (uint8_t)at, .is_vague = true};
    if (depth == 0 || !step.left || (step.operation < SNQ_ADD && step.operation != SNQ_LOAD))
        return SNQ_UNKNOWN;
    const struct snq_value left = at_end(run, step.left, depth - 1);
    if (step.operation == SNQ_LOAD)
        return snq_load(run, (struct snq_address){left, step.constant}, step.width);
    return snq_compute(run, step, left,
                       step.right ? at_end(run, step.right, depth - 1)
                                  : snq_constant(step.constant));
}

void snq_recognise_end(struct snq_run *run, struct snq_comparison *comparison)
{
    struct snq_value *value = comparison->left.side ? &comparison->right : &comparison->left;
    const struct snq_value other = comparison->left.side ? comparison->left : comparison->right;
    const unsigned width = comparison->width, side = SNQ_BOTH - other.side;
    if (value->side || !side || !other.side || !run->turn.ends[side - SNQ_FIRST] ||
        run->graph->in_loop[other.step] != SNQ_OF_BYTE || run->graph->varies[other.step] ||
        snq_key_of_slice(run, other, snq_slice_of(run->graph, other.step, width)).step !=
            run->hypothesis->loop.weight)
        return;
    const struct snq_value end = at_end(run, other.step, MAX_DEPTH);
    if (end.known == 8 && end.step == value->step &&
        (end.step || !((end.bits ^ value->bits) & snq_width_mask(width)))) {
        *value = other;
        value->side = (uint8_t)side;
    }
}

void snq_note_sign_of_weights(struct snq_run *run, enum snq_number number)
{
    struct snq_loop *loop = &run->hypothesis->loop;
    if (loop->is_ordered && loop->number != number)
        snq_give_up(run, SNQ_TRACE_MIXED);
    loop->is_ordered = true;
    loop->number = (uint8_t)number;
}

/* Returns false unless the step is arithmetic on the byte and on constants. */
static bool evaluate(const struct snq_graph *graph, unsigned at, uint64_t *value, unsigned depth)
{
    const struct snq_step *step = &graph->steps[at];
    if (step->operation == SNQ_BYTE)
        return true;
    if (step->operation < SNQ_ADD || !step->left || step->right || depth == 0 ||
        !evaluate(graph, step->left, value, depth - 1))
        return false;
    *value = snq_evaluate(step->operation, step, *value, step->constant);
    return true;
}

/* The relations of a value to a constant, over the bytes that it may come of. 0 if not known. */
static unsigned relations_over_bytes(struct snq_run *run, const struct snq_condition *condition,
                                     bool ends)
{
    enum { COST_IN_INSTRUCTIONS = 20 };
    const struct snq_comparison *of = &condition->of;
    unsigned relations = 0;
    run->instructions += COST_IN_INSTRUCTIONS;
    for (uint64_t byte = !ends; byte <= (ends ? 0 : UINT8_MAX); byte++) {
        uint64_t value = byte;
        if (!evaluate(run->graph, of->left.step, &value, MAX_DEPTH))
            return 0;
        relations |= snq_relation_of(value, of->right.bits, condition->number, of->width);
    }
    return relations;
}

bool snq_decide_in_turn(struct snq_run *run, const struct snq_condition *condition)
{
    const struct snq_comparison *of = &condition->of;
    if (of->right.step || run->graph->in_loop[of->left.step] != SNQ_OF_BYTE)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    const bool ends = run->turn.ends[of->left.side - SNQ_FIRST];
    const struct snq_slice slice = snq_slice_of(run->graph, of->left.step, of->width);
    const uint8_t key =
        snq_tests_for_zero(condition) ? snq_key_of_slice(run, of->left, slice).step : 0;
    const bool is_byte =
        key && snq_step_at(run, snq_step_at(run, key)->left)->operation == SNQ_BYTE;
    unsigned open = is_byte ? 0 : relations_over_bytes(run, condition, ends);
    if (!open && (is_byte || (key && is_weight(run, key)))) {
        run->hypothesis->loop.end_weighs_zero |= !is_byte;
        open = ends ? SNQ_EQUAL : SNQ_DIFFERENT;
    }
    if (!open || ((open & condition->relations) && (open & ~condition->relations)))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    return open & condition->relations;
}
