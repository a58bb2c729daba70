/*
 * Decisions that are not about the order. One that depends on a single element, or on neither, goes
 * the way of the class's example, and becomes a guard of that class.
 */
#include "trace/count.h"
#include "trace/loop.h"

unsigned snq_owner_of(const struct snq_run *run, struct snq_value value)
{
    return value.side ? value.side - 1U : run->classes[0] == run->hypothesis->main_class;
}

/* Appends a step to the course on its first use. Those not used again yet keep their order. */
static unsigned place_in(struct snq_run *run, struct snq_class *class, uint8_t step)
{
    if (!class->place[step]) {
        if (class->length == SNQ_COUNT(class->course) || run->obstacle)
            return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).step;
        class->place[step] = ++class->length;
    }
    if (class->place[step] > class->fixed) {
        for (uint8_t at = class->place[step] - 1; at > class->fixed; at--)
            class->place[class->course[at] = class->course[at - 1]]++;
        class->course[class->fixed++] = step;
        class->place[step] = class->fixed;
    }
    return class->place[step];
}

void snq_rely_on(struct snq_run *run, unsigned side, uint8_t step)
{
    struct snq_class *class = run->classes[side];
    const struct snq_graph *graph = run->graph;
    const bool is_new = !class->place[step], is_guard = graph->steps[step].operation != SNQ_STORE;
    if (is_new && ((graph->reads[step] & class->unsafe) ||
                   ((graph->varies[step] || graph->reads[step]) && snq_is_past_tie(run))))
        snq_give_up(run, is_guard ? SNQ_TRACE_TOO_COMPLEX : SNQ_TRACE_WRITES);
    const unsigned place = place_in(run, class, step);
    run->has_refined |= is_new && place && is_guard;
    for (unsigned i = 0; i < 2 && is_guard; i++)
        if (i == side || (!graph->varies[step] && run->classes[i] == class))
            run->guarded_to[i] = (uint8_t)snq_max(run->guarded_to[i], place);
}

bool snq_note_read(struct snq_run *run, struct snq_value value)
{
    const snq_reads read = run->graph->own_read[value.step];
    if (run->obstacle)
        return false;
    if (!run->hypothesis) {
        for (unsigned side = 0; side < 2; side++)
            run->classes[side]->permitted |= value.side != SNQ_SECOND - side ? read : 0;
        return true;
    }
    const unsigned side = snq_owner_of(run, value);
    struct snq_class *class = run->classes[side];
    const bool are_alike = run->classes[0] == run->classes[1];
    const size_t guarded_to =
        snq_max(run->guarded_to[side], are_alike && !value.side ? run->guarded_to[!side] : 0);
    /* A replay keeps to the order of the course. It must not come to the read before this guard. */
    if (read && class == run->on_trial && place_in(run, class, value.step) > guarded_to)
        run->reads[side] |= read;
    const snq_reads permitted =
        class->permitted | (value.side ? 0 : run->hypothesis->main_class->permitted);
    return !value.is_vague && !(read & ~permitted) && !run->obstacle;
}

static struct snq_step guard_for(struct snq_value left, struct snq_value right, unsigned width,
                                 enum snq_number number, unsigned relations)
{
    return (struct snq_step){right.step ? 0 : right.bits & snq_width_mask(width),
                             SNQ_GUARD,
                             (uint8_t)width,
                             left.step,
                             right.step,
                             (uint8_t)relations,
                             .number = (uint8_t)number};
}

/* What a guard says of the operands of another. Signed and unsigned agree only on equality. */
static unsigned says_of(const struct snq_step *guard, const struct snq_step *other)
{
    if (guard->operation != SNQ_GUARD || guard->left != other->left ||
        guard->right != other->right || guard->constant != other->constant ||
        guard->width != other->width ||
        (guard->number == SNQ_FLOAT) != (other->number == SNQ_FLOAT))
        return SNQ_ANY_RELATION;
    if (guard->number == other->number || guard->detail == SNQ_EQUAL)
        return guard->detail;
    return guard->detail & SNQ_EQUAL ? SNQ_ANY_RELATION : SNQ_DIFFERENT;
}

bool snq_decide_by_guard(struct snq_run *run, const struct snq_condition *condition)
{
    const struct snq_value left = condition->of.left, right = condition->of.right;
    const unsigned width = condition->of.width, side = snq_owner_of(run, left.side ? left : right);
    const unsigned all = condition->number == SNQ_FLOAT ? SNQ_ANY_RELATION : SNQ_ORDERED;
    const unsigned relations = condition->relations & all;
    struct snq_step guard = guard_for(left, right, width, condition->number, relations);
    const struct snq_class *class = run->classes[side];
    unsigned open = all;
    for (size_t i = 0; i < class->length && (open & relations) && (open & ~relations); i++) {
        const unsigned said = says_of(snq_step_at(run, class->course[i]), &guard);
        if (open & ~said)
            snq_rely_on(run, side, class->course[i]);
        open &= said;
    }
    if (!(open & relations) || !(open & ~relations))
        return open & relations;
    if (left.is_vague || right.is_vague)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    const bool holds = snq_relation_of(left.bits, right.bits, guard.number, width) & relations;
    guard.detail = (uint8_t)(holds ? relations : all & ~relations);
    if (guard.number == SNQ_SIGNED && !snq_tells_order(guard.detail))
        guard.number = SNQ_UNSIGNED;
    snq_rely_on(run, side, snq_add_step(run, guard));
    return holds;
}

static bool decide_at_meeting(struct snq_run *run, const struct snq_condition *condition)
{
    const struct snq_comparison *of = &condition->of;
    const unsigned relations =
        of->left.side == SNQ_FIRST ? condition->relations : snq_mirrored(condition->relations);
    const enum snq_number number = of->is_unsigned ? SNQ_UNSIGNED : condition->number;
    if (of->meeting == SNQ_SLOTS && of->width < sizeof(void *))
        return snq_give_up(run, SNQ_TRACE_MIXED).bits;
    const bool holds = snq_relates(run, of->meeting, number, relations);
    if (of->meeting == SNQ_SLOTS || !snq_tells_order(relations))
        return holds;
    /* This tells the kind of number more surely than a difference does. */
    run->meetings[of->meeting - 1].number = (uint8_t)number;
    if (run->hypothesis)
        run->hypothesis->conditions.needs_sign |=
            snq_is_key_meeting(run, &run->meetings[of->meeting - 1]);
    return holds;
}

bool snq_tests_for_zero(const struct snq_condition *condition)
{
    const struct snq_comparison *of = &condition->of;
    return !of->right.step && !(of->right.bits & snq_width_mask(of->width)) &&
           condition->number != SNQ_FLOAT && !snq_tells_order(condition->relations);
}

static bool depends_on_place_of_stack(const struct snq_condition *condition)
{
    const struct snq_comparison *of = &condition->of;
    return snq_points_to_stack(of->left) != snq_points_to_stack(of->right) &&
           !(of->width == 8 && snq_tests_for_zero(condition));
}

bool snq_decide(struct snq_run *run, const struct snq_condition *given)
{
    if (given->of.left.known < given->of.width || given->of.right.known < given->of.width ||
        depends_on_place_of_stack(given) || run->obstacle)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    if (given->of.meeting)
        return decide_at_meeting(run, given);
    struct snq_condition condition = *given;
    struct snq_comparison *of = &condition.of;
    if (of->right.side == SNQ_BOTH ||
        (of->left.side != SNQ_BOTH && of->left.step < of->right.step)) {
        *of = (struct snq_comparison){given->of.right, given->of.left, .width = of->width};
        condition.relations = (uint8_t)snq_mirrored(condition.relations);
    }
    const struct snq_mix *mix = &run->mixes[of->left.side == SNQ_BOTH ? of->left.step : 1];
    if (mix->kind == SNQ_EXCLUSIVE_OR && snq_tests_for_zero(&condition)) {
        const unsigned width = (unsigned)snq_min(of->width, mix->width);
        *of = snq_meet(run, mix->parts[0], mix->parts[1], width, false);
        return snq_decide(run, &condition);
    }
    if (mix->kind == SNQ_SUM && condition.number != SNQ_FLOAT &&
        !snq_tells_order(condition.relations) && snq_cancel_pointer(run, mix, of))
        return snq_decide(run, &condition);
    if (!run->hypothesis || !of->left.step)
        return snq_relation_of(of->left.bits, of->right.bits, condition.number, of->width) &
               condition.relations;
    if ((of->left.side | of->right.side) == SNQ_BOTH) {
        const unsigned open =
            of->left.side == SNQ_BOTH && !of->right.side
                ? snq_relations_of_mix(run, of->left, snq_settle(run, of->right, of->width),
                                       condition.number, of->width)
                : SNQ_ANY_RELATION;
        if ((open & condition.relations) && (open & ~condition.relations))
            snq_give_up(run, SNQ_TRACE_MIXED);
        return open & condition.relations;
    }
    if (of->left.step == of->right.step && condition.number != SNQ_FLOAT)
        return condition.relations & SNQ_EQUAL;
    bool holds;
    if (snq_decide_by_count(run, &condition, &holds))
        return holds;
    if (run->graph->in_loop[of->left.step] | run->graph->in_loop[of->right.step])
        return snq_decide_in_turn(run, &condition);
    if (snq_step_at(run, of->left.step)->operation == SNQ_ELEMENT && of->width == 8 &&
        snq_tests_for_zero(&condition))
        return condition.relations & SNQ_GREATER;
    return snq_decide_by_guard(run, &condition);
}

bool snq_is_equal(struct snq_run *run, struct snq_value value, uint64_t constant, unsigned width)
{
    return snq_decide(
        run, &(struct snq_condition){{value, snq_constant(constant), .width = (uint8_t)width},
                                     SNQ_UNSIGNED,
                                     SNQ_EQUAL});
}

uint64_t snq_settle(struct snq_run *run, struct snq_value value, unsigned width)
{
    const uint64_t bits = value.bits & snq_width_mask(width);
    if (!value.step && value.known >= width && !value.is_vague) /* a short sort's stack is tight */
        return bits;
    const struct snq_step *step = snq_step_at(run, value.side == SNQ_BOTH ? 0 : value.step);
    /* A slot of the global offset table is as cheap to watch as code is. */
    if (value.known == 8 && step->operation == SNQ_LOAD && !step->left && step->width == 8 &&
        snq_share_object(step->constant, run->instruction))
        snq_watch(run, step->constant, step->width);
    else if (!snq_is_equal(run, value, bits, width) || value.is_vague)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    return bits;
}

struct snq_value snq_if_settled(struct snq_run *run, struct snq_value value, unsigned width)
{
    const unsigned side = value.side - 1U, base = snq_slice_of(run->graph, value.step, width).base;
    const struct snq_class *class = run->classes[side];
    for (size_t i = 0; i < class->length && run->hypothesis && !value.is_vague; i++) {
        const struct snq_step *guard = snq_step_at(run, class->course[i]);
        if (guard->operation != SNQ_GUARD || guard->detail != SNQ_EQUAL || guard->right ||
            guard->number == SNQ_FLOAT)
            continue;
        if ((guard->left == value.step && guard->width >= width) ||
            (guard->left == base && guard->width >= snq_step_at(run, base)->width)) {
            snq_rely_on(run, side, class->course[i]);
            return (struct snq_value){.bits = value.bits, .known = (uint8_t)width};
        }
    }
    return value;
}

uint8_t snq_beside_witness(struct snq_run *run, unsigned key, unsigned witness_key, bool equals)
{
    const struct snq_step own = *snq_step_at(run, key);
    const bool is_text = own.operation == SNQ_TEXT_KEY;
    const uint8_t theirs =
        snq_add_step(run, (struct snq_step){0, SNQ_OF_WITNESS, 8, .left = (uint8_t)witness_key});
    struct snq_step guard = {0,
                             SNQ_GUARD,
                             own.width,
                             (uint8_t)key,
                             theirs,
                             equals ? SNQ_EQUAL : SNQ_DIFFERENT,
                             .number = is_text ? SNQ_SIGNED : own.number,
                             .spares_witness = !equals};
    if (is_text) {
        const uint8_t length =
            own.length
                ? own.length
                : snq_add_step(run, (struct snq_step){own.constant, SNQ_LITERAL, .width = 8});
        guard.left = snq_add_step(run, (struct snq_step){0, SNQ_CALL, sizeof(int), (uint8_t)key,
                                                         theirs, own.detail, .length = length});
        guard.right = SNQ_CONSTANT;
        guard.width = sizeof(int);
    }
    return snq_add_step(run, guard);
}

bool snq_classes_part_on(const struct snq_run *run, unsigned step)
{
    const struct snq_class *first = run->classes[0], *second = run->classes[1];
    for (size_t i = 0; i < first->length && first != second; i++) {
        const struct snq_step *guard = snq_step_at(run, first->course[i]);
        if (guard->operation != SNQ_GUARD || second->place[first->course[i]])
            continue;
        for (size_t j = 0; j < second->length; j++)
            if (!(says_of(snq_step_at(run, second->course[j]), guard) & guard->detail) &&
                snq_follows_from(run->graph, first->course[i], step))
                return true;
    }
    return false;
}
