/*
 * Comparisons of one element with the other. A symbolic run keeps the relations that are still open
 * at each, and forks when the code asks about them.
 */
#include "trace/count.h"
#include "trace/loop.h"

static const struct snq_lead *lead_for(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_hypothesis *hypothesis = run->hypothesis;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < hypothesis->lead_count; i++)
            if (run->classes[side] == hypothesis->main_class &&
                hypothesis->leads[i].key == meeting->keys[side])
                return &hypothesis->leads[i];
    return NULL;
}

bool snq_is_key_meeting(const struct snq_run *run, const struct snq_meeting *meeting)
{
    return meeting->keys[0] == run->classes[0]->key && meeting->keys[1] == run->classes[1]->key;
}

static bool is_float(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_step *key = snq_step_at(run, meeting->keys[0]);
    return key->operation == SNQ_NUMBER_KEY && key->number == SNQ_FLOAT;
}

/* Whether a tie here means that the two elements agree in one value, to the bit. */
static unsigned value_behind(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_step *key = snq_step_at(run, meeting->keys[0]);
    const bool is_exact = key->operation == SNQ_NUMBER_KEY && key->number != SNQ_FLOAT;
    return is_exact && meeting->keys[0] == meeting->keys[1] ? key->left : SNQ_CONSTANT;
}

/* Where all the examples tie, guards hold every element to the same tie. */
static bool ties_by_guards(struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_lead *lead = lead_for(run, meeting);
    const unsigned shared = lead ? lead->key : run->classes[0]->ties_with[meeting->keys[0]];
    if (lead ? lead->differs || snq_is_past_tie(run)
             : !shared || shared != run->classes[1]->ties_with[meeting->keys[1]])
        return false;
    /* Texts with lengths of their own tie only if those do. */
    if (meeting->lengths && !run->meetings[meeting->lengths - 1].is_given)
        return false;
    for (unsigned side = 0; side < 2; side++) {
        run->classes[side]->ties_with[meeting->keys[side]] = (uint8_t)shared;
        snq_rely_on(run, side, snq_beside_witness(run, meeting->keys[side], shared, true));
    }
    return true;
}

uint8_t snq_add_meeting(struct snq_run *run, struct snq_value left, struct snq_value right,
                        unsigned relation_if_signed, unsigned relation_if_unsigned)
{
    const bool swaps = left.side == SNQ_SECOND;
    const struct snq_value first = swaps ? right : left, second = swaps ? left : right;
    if (run->graph->in_loop[first.step] | run->graph->in_loop[second.step])
        return snq_meet_in_turn(run, first, second);
    for (uint8_t i = 0; i < run->meeting_count; i++)
        if (run->meetings[i].keys[0] == first.step && run->meetings[i].keys[1] == second.step)
            return i + 1;
    if (run->meeting_count == SNQ_MAX_MEETINGS || run->obstacle)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).step;
    struct snq_meeting *meeting = &run->meetings[run->meeting_count];
    *meeting = (struct snq_meeting){
        {first.step, second.step},
        {(uint8_t)(swaps ? snq_mirrored(relation_if_signed) : relation_if_signed),
         (uint8_t)(swaps ? snq_mirrored(relation_if_unsigned) : relation_if_unsigned)},
        .as_lengths = {first.step, second.step},
        .values = {first, second}};
    const unsigned lengths[] = {snq_length_operand(snq_step_at(run, first.step)),
                                snq_length_operand(snq_step_at(run, second.step))};
    for (uint8_t i = 0; i < run->meeting_count; i++)
        if (run->meetings[i].as_lengths[0] == lengths[0] &&
            run->meetings[i].as_lengths[1] == lengths[1])
            meeting->lengths = i + 1;
    if (run->hypothesis) {
        meeting->is_given = ties_by_guards(run, meeting);
        const bool may_be_nan = is_float(run, meeting) && !snq_is_key_meeting(run, meeting);
        meeting->relations[0] = meeting->relations[1] = meeting->is_given ? SNQ_EQUAL
                                                        : may_be_nan      ? SNQ_ANY_RELATION
                                                                          : SNQ_ORDERED;
    }
    return ++run->meeting_count;
}

/* Widening keeps the order of floats, so the narrow ones are the key. */
static void meet_floats(struct snq_run *run, struct snq_comparison *comparison)
{
    struct snq_value keys[] = {comparison->left, comparison->right};
    const struct snq_step *steps[] = {snq_step_at(run, keys[0].step),
                                      snq_step_at(run, keys[1].step)};
    const bool are_widened = comparison->width == 8 && steps[0]->width == 8 &&
                             steps[1]->width == 8 && steps[0]->operation == SNQ_FLOAT_FROM_FLOAT &&
                             steps[1]->operation == SNQ_FLOAT_FROM_FLOAT;
    const uint8_t width = are_widened ? 4 : comparison->width;
    for (size_t i = 0; i < 2; i++)
        keys[i].step =
            snq_add_step(run, (struct snq_step){0, SNQ_NUMBER_KEY, width,
                                                are_widened ? steps[i]->left : keys[i].step,
                                                .detail = 8 * width, .number = SNQ_FLOAT});
    const unsigned relation =
        snq_relation_of(keys[0].bits, keys[1].bits, SNQ_FLOAT, comparison->width);
    comparison->meeting = snq_add_meeting(run, keys[0], keys[1], relation, relation);
}

/* As in `if (a->is_directory != b->is_directory)`, where the code goes on to look at one of them.
 */
static bool is_pinned(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_hypothesis *hypothesis = run->hypothesis;
    if (!hypothesis || !hypothesis->pins || meeting->is_given || snq_is_past_tie(run))
        return false;
    const struct snq_lead *lead = lead_for(run, meeting);
    const unsigned value = value_behind(run, meeting);
    return !(lead && lead->is_ordered) && !snq_is_key_meeting(run, meeting) &&
           !(hypothesis->key && value && snq_follows_from(run->graph, hypothesis->key->key, value));
}

/* One side may have loaded more bytes than are compared. */
static void share_narrower_load(const struct snq_graph *graph, struct snq_slice *left,
                                struct snq_slice *right)
{
    const struct snq_step *a = &graph->steps[left->base], *b = &graph->steps[right->base];
    if (a->operation == SNQ_LOAD && b->operation == SNQ_LOAD && a->left == b->left &&
        a->constant == b->constant && left->offset == right->offset)
        left->base = right->base = a->width < b->width ? left->base : right->base;
}

/* The length of a short string may have a few bits, and that of a long one all 64. */
static void note_narrow_keys(struct snq_run *run, const struct snq_comparison *comparison)
{
    const struct snq_value values[] = {comparison->left, comparison->right};
    for (size_t i = 0; i < 2; i++) {
        const struct snq_slice own = snq_slice_of(run->graph, values[i].step, comparison->width);
        if ((own.mask & 1) && !own.signs)
            run->meetings[comparison->meeting - 1].as_lengths[values[i].side - SNQ_FIRST] =
                snq_key_of_slice(run, values[i], own).step;
    }
}

static SNQ_NOINLINE void meet_integers(struct snq_run *run, struct snq_comparison *comparison)
{
    const unsigned width = comparison->width;
    struct snq_slice left = snq_slice_of(run->graph, comparison->left.step, width),
                     right = snq_slice_of(run->graph, comparison->right.step, width);
    const bool are_unlike = left.mask != right.mask || left.signs != right.signs;
    if (are_unlike) {
        left = (struct snq_slice){comparison->left.step, 0, snq_width_mask(width), 0};
        right = (struct snq_slice){comparison->right.step, 0, snq_width_mask(width), 0};
    } else {
        share_narrower_load(run->graph, &left, &right);
    }
    comparison->shift = (uint8_t)__builtin_ctzll(left.mask);
    comparison->fills_width = left.mask >> (8 * width - 1);
    comparison->is_unsigned = !left.signs && !comparison->fills_width;
    uint64_t offset;
    if (left.base == right.base && snq_is_in_slot(run->graph, left.base, &offset) &&
        left.mask == snq_width_mask(width) && !left.offset && !right.offset) {
        comparison->meeting = SNQ_SLOTS;
        return;
    }
    const struct snq_value x = snq_key_of_slice(run, comparison->left, left),
                           y = snq_key_of_slice(run, comparison->right, right);
    const uint64_t sign = UINT64_C(1) << (snq_bit_width(left.mask) - 1 - comparison->shift);
    comparison->meeting =
        snq_add_meeting(run, x, y, snq_relation_of(x.bits ^ sign, y.bits ^ sign, SNQ_UNSIGNED, 8),
                        snq_relation_of(x.bits, y.bits, SNQ_UNSIGNED, 8));
    if (comparison->meeting && are_unlike)
        note_narrow_keys(run, comparison);
}

static bool are_opposite(struct snq_value left, struct snq_value right)
{
    return left.side * right.side == SNQ_FIRST * SNQ_SECOND;
}

struct snq_comparison snq_meet(struct snq_run *run, struct snq_value left, struct snq_value right,
                               unsigned width, bool is_float)
{
    if (is_float && run->hypothesis)
        run->hypothesis->conditions.needs_plain_modes = true;
    struct snq_comparison comparison = {left, right, .width = (uint8_t)width};
    if (left.known < width || right.known < width)
        return comparison;
    if (run->turn.count > 0 && !is_float)
        snq_recognise_end(run, &comparison);
    if (!are_opposite(comparison.left, comparison.right))
        return comparison;
    comparison.left = snq_if_settled(run, comparison.left, width);
    comparison.right = snq_if_settled(run, comparison.right, width);
    if (are_opposite(comparison.left, comparison.right))
        (is_float ? meet_floats : meet_integers)(run, &comparison);
    if (!comparison.meeting || comparison.meeting == SNQ_SLOTS)
        return comparison;
    run->meetings[comparison.meeting - 1].width = (uint8_t)width;
    if (!is_float && is_pinned(run, &run->meetings[comparison.meeting - 1])) {
        run->hypothesis->has_pinned = true;
        comparison = (struct snq_comparison){snq_constant(snq_settle(run, comparison.left, width)),
                                             snq_constant(snq_settle(run, comparison.right, width)),
                                             .width = (uint8_t)width};
    }
    return comparison;
}

/* Another class's key is whatever the code orders against the main class's. */
static void find_key_of_class(struct snq_run *run, const struct snq_meeting *meeting)
{
    for (size_t side = 0; side < 2; side++) {
        const struct snq_class *other = run->classes[!side];
        if (!run->classes[side]->key && other == run->hypothesis->main_class &&
            other->key == meeting->keys[!side] && !meeting->values[side].is_vague) {
            run->classes[side]->key = meeting->keys[side];
            run->has_refined = true;
        }
    }
}

static bool is_below_top_bit(struct snq_run *run, struct snq_value key)
{
    const struct snq_step *step = snq_step_at(run, key.step);
    const uint64_t top = UINT64_C(1) << (step->detail - 1);
    key.step = step->left;
    return snq_decide(
        run, &(struct snq_condition){{key, snq_constant(top), .width = 8}, SNQ_UNSIGNED, SNQ_LESS});
}

bool snq_rule_out_sign(struct snq_run *run, struct snq_meeting *meeting)
{
    return meeting->has_no_sign = is_below_top_bit(run, meeting->values[0]) &&
                                  is_below_top_bit(run, meeting->values[1]);
}

/* Whether it is of the lengths of the texts that are the two classes' keys. */
static bool is_of_key_lengths(const struct snq_run *run, const struct snq_meeting *meeting)
{
    return meeting->as_lengths[0] == snq_length_operand(snq_step_at(run, run->classes[0]->key)) &&
           meeting->as_lengths[1] == snq_length_operand(snq_step_at(run, run->classes[1]->key));
}

bool snq_fork(struct snq_run *run)
{
    if (run->forks == SNQ_MAX_FORKS)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    return run->script >> run->forks++ & 1;
}

bool snq_relates(struct snq_run *run, unsigned number_of_meeting, enum snq_number number,
                 unsigned relations)
{
    if (number_of_meeting == SNQ_SLOTS)
        return relations & SNQ_LESS;
    snq_reconcile_count(run);
    struct snq_meeting *meeting = &run->meetings[number_of_meeting - 1];
    uint8_t *const open = &meeting->relations[number == SNQ_UNSIGNED];
    uint8_t *const other = &meeting->relations[number != SNQ_UNSIGNED];
    if (snq_tells_order(relations) && number_of_meeting == run->turn.meeting)
        snq_note_sign_of_weights(run, number);
    if (snq_tells_order(relations) && number == SNQ_SIGNED && run->hypothesis &&
        is_of_key_lengths(run, meeting))
        snq_rule_out_sign(run, meeting);
    if (snq_tells_order(relations) && !meeting->is_ordered) {
        meeting->is_ordered = true;
        meeting->number = (uint8_t)number;
        if (run->hypothesis)
            find_key_of_class(run, meeting);
    }
    if (!(*open & relations) || !(*open & ~relations))
        return *open & relations;
    /* Two recipes, as in `a > b + 5`, are no key, so it is not known which ways can be taken. */
    if (meeting->keys[0] != meeting->keys[1] && run->classes[0] == run->classes[1])
        return snq_give_up(run, SNQ_TRACE_MIXED).bits;
    SNQ_ASSERT(run->hypothesis); /* in a real run only one relation is open */
    /* The examples have not shown this key. */
    if (!run->hypothesis->key && snq_tells_order(relations))
        return snq_give_up(run, SNQ_TRACE_NO_KEY).bits;
    if (snq_is_past_tie(run))
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).bits;
    /* The way without a tie comes first, since it shows the guards. */
    const bool holds = snq_fork(run) == !!(relations & SNQ_EQUAL);
    *open &= (uint8_t)(holds ? relations : ~relations);
    if (*open == SNQ_EQUAL || !(*open & SNQ_EQUAL))
        *other &= (uint8_t)(*open == SNQ_EQUAL ? SNQ_EQUAL : ~SNQ_EQUAL);
    return holds;
}

static unsigned relations_of_lengths(const struct snq_meeting *lengths)
{
    return lengths->relations[1] & lengths->relations[!lengths->has_no_sign];
}

/* Whether it shows that the two keys are texts which start at one address. */
static bool shares_text(const struct snq_run *run, const struct snq_meeting *meeting)
{
    for (size_t side = 0; side < 2; side++) {
        const struct snq_step *text = snq_step_at(run, run->classes[side]->key),
                              *pointer = snq_step_at(run, meeting->keys[side]);
        if (text->operation != SNQ_TEXT_KEY || pointer->operation != SNQ_NUMBER_KEY ||
            pointer->number == SNQ_FLOAT || pointer->detail != 64 || pointer->left != text->left)
            return false;
    }
    return meeting->relations[0] == SNQ_EQUAL;
}

bool snq_texts_are_one(const struct snq_run *run)
{
    for (size_t i = 0; i < run->meeting_count; i++)
        if (shares_text(run, &run->meetings[i]))
            return true;
    return false;
}

static unsigned relations_of_shared_text(const struct snq_run *run)
{
    for (size_t i = 0; i < run->meeting_count; i++)
        if (is_of_key_lengths(run, &run->meetings[i]))
            return relations_of_lengths(&run->meetings[i]);
    return snq_length_operand(snq_step_at(run, run->classes[0]->key)) ? SNQ_ORDERED : SNQ_EQUAL;
}

/* Texts that tie as far as the shorter goes have the order of their lengths. */
static unsigned relations_at_key(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const unsigned own = meeting->relations[run->hypothesis->key->number == SNQ_UNSIGNED];
    if (!meeting->lengths)
        return own;
    const unsigned of_lengths = relations_of_lengths(&run->meetings[meeting->lengths - 1]);
    return of_lengths ? (own & SNQ_DIFFERENT) | (own & SNQ_EQUAL ? of_lengths : 0) : 0;
}

unsigned snq_key_relations(const struct snq_run *run, const struct snq_meeting **tied)
{
    const unsigned key = run->classes[0]->key == run->classes[1]->key ? run->classes[0]->key : 0;
    unsigned relations = key && !run->graph->varies[key] ? SNQ_EQUAL : SNQ_ORDERED;
    const struct snq_meeting *any_tie = *tied = NULL;
    for (size_t i = 0; i < run->meeting_count; i++) {
        const struct snq_meeting *meeting = &run->meetings[i];
        const unsigned value =
            meeting->relations[0] == SNQ_EQUAL ? value_behind(run, meeting) : SNQ_CONSTANT;
        if (!meeting->relations[0] || !meeting->relations[1] ||
            (value && snq_classes_part_on(run, value)))
            return 0;
        if (snq_is_key_meeting(run, meeting))
            relations &= relations_at_key(run, meeting);
        else if (value && key && snq_follows_from(run->graph, key, value))
            relations &= SNQ_EQUAL;
        else if (shares_text(run, meeting))
            relations &= relations_of_shared_text(run);
        if (relations == SNQ_EQUAL && !*tied)
            *tied = meeting;
        if ((value || shares_text(run, meeting)) && !meeting->is_given && !any_tie)
            any_tie = meeting;
    }
    *tied = *tied ? *tied : any_tie;
    return relations;
}
