#include "trace/count.h"

#include "trace/line.h"

/* Compilers test for the end this many bytes ahead at most. */
enum { LOOKAHEAD = 2 };

static bool is_within(struct snq_run *run, struct snq_value value, uint64_t constant,
                      unsigned relations)
{
    return snq_decide_by_guard(
        run, &(struct snq_condition){
                 {value, snq_constant(constant), .width = 8}, SNQ_UNSIGNED, (uint8_t)relations});
}

void snq_note_length(struct snq_run *run, struct snq_value value)
{
    if (!snq_is_in_loop_trial(run) || value.step != run->hypothesis->loop.length || run->obstacle)
        return;
    struct snq_room *room = &run->turn.rooms[value.side - SNQ_FIRST];
    if (room->bytes || room->is_exact)
        return;
    const bool is_empty = is_within(run, value, 0, SNQ_EQUAL);
    if (!is_empty && snq_width_of(run, value) >= 4 &&
        !is_within(run, value, SNQ_MAX_LOOP_LENGTH, SNQ_LESS))
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    *room = (struct snq_room){!is_empty, is_empty};
}

/* The low 4 bytes of a length are as good as all. */
static bool is_of_lengths(const struct snq_run *run, const struct snq_meeting *meeting)
{
    const struct snq_step *key = snq_step_at(run, meeting->keys[0]),
                          *value = snq_step_at(run, key->left);
    const bool is_low_half =
        value->operation == SNQ_AND && !value->right && value->constant == UINT32_MAX;
    return meeting->keys[0] == meeting->keys[1] && key->operation == SNQ_NUMBER_KEY &&
           key->number != SNQ_FLOAT &&
           (is_low_half ? value->left : key->left) == run->hypothesis->loop.length;
}

static bool may_be_shorter(struct snq_room room, struct snq_room other)
{
    return !other.is_exact || room.bytes < other.bytes;
}

static void reconcile_lengths(struct snq_run *run, struct snq_meeting *meeting)
{
    struct snq_room *rooms = run->turn.rooms;
    const bool may_tie = !(rooms[0].is_exact && rooms[0].bytes < rooms[1].bytes) &&
                         !(rooms[1].is_exact && rooms[1].bytes < rooms[0].bytes);
    uint8_t *open = &meeting->relations[1];
    *open &= (uint8_t)((may_be_shorter(rooms[0], rooms[1]) ? SNQ_LESS : 0) |
                       (may_be_shorter(rooms[1], rooms[0]) ? SNQ_GREATER : 0) |
                       (may_tie ? SNQ_EQUAL : 0));
    if (snq_step_at(run, meeting->keys[0])->detail >= 32) /* the guard rules out a sign */
        *open = meeting->relations[0] &= *open;
    for (size_t side = 0; side < 2; side++)
        if (!(*open & (side ? SNQ_GREATER : SNQ_LESS)) && !rooms[side].is_exact)
            rooms[side] =
                (struct snq_room){(uint32_t)snq_max(rooms[side].bytes, rooms[!side].bytes),
                                  *open == SNQ_EQUAL && rooms[!side].is_exact};
}

void snq_reconcile_count(struct snq_run *run)
{
    if (!snq_is_in_loop_trial(run))
        return;
    for (size_t i = 0; i < run->meeting_count && run->hypothesis->loop.length; i++)
        if (is_of_lengths(run, &run->meetings[i]))
            reconcile_lengths(run, &run->meetings[i]);
    if (!run->turn.goes_on)
        return;
    /* The longer text may have a zero byte next, and then the keys tie. */
    uint8_t *open = run->meetings[run->turn.meeting - 2].relations;
    open[1] = open[0] &= (uint8_t) ~((snq_has_run_out(run, 0) ? SNQ_GREATER : 0) |
                                     (snq_has_run_out(run, 1) ? SNQ_LESS : 0));
}

bool snq_has_room(struct snq_run *run)
{
    const struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_turn *turn = &run->turn;
    snq_reconcile_count(run);
    return (!loop->length && !loop->limit) ||
           snq_min(turn->rooms[0].bytes, turn->rooms[1].bytes) > turn->count;
}

/* The load from which a value comes by additions alone, apart from the text's own pointer. */
static uint8_t load_behind(const struct snq_run *run, unsigned at)
{
    const struct snq_graph *graph = run->graph;
    const unsigned base = run->hypothesis->loop.base;
    while (at != base && graph->varies[at] && !graph->in_loop[at]) {
        const struct snq_step *step = &graph->steps[at];
        if (step->operation == SNQ_LOAD)
            return (uint8_t)at;
        if (step->operation != SNQ_ADD && step->operation != SNQ_OR &&
            step->operation != SNQ_EXTEND_SIGN)
            break;
        at = step->left == base ? step->right : step->left;
    }
    return SNQ_CONSTANT;
}

static unsigned relations_to_zero(struct snq_bounds bounds)
{
    return (bounds.least < 0 ? SNQ_LESS : 0) | (bounds.greatest > 0 ? SNQ_GREATER : 0) |
           (bounds.least <= 0 && bounds.greatest >= 0 ? SNQ_EQUAL : 0);
}

/* The loop's last turn is the first in which the test comes out otherwise. */
static void note_limit(struct snq_run *run, struct snq_line distance, unsigned relations)
{
    const int64_t to_tie = -distance.turns * distance.offset;
    const unsigned first = snq_relation_of((uint64_t)distance.offset, 0, SNQ_SIGNED, 8);
    struct snq_loop *loop = &run->hypothesis->loop;
    if (to_tie > 0 && to_tie < SNQ_MAX_LOOP_LENGTH && !loop->next_limit)
        loop->next_limit = (uint32_t)(run->turn.count + to_tie +
                                      (!(relations & first) == !(relations & SNQ_EQUAL)));
}

/* A test of a count has it on one side, and a constant or another count on the other. */
struct test {
    struct snq_line left, right, distance;
    const struct snq_condition *condition;
    unsigned side;
};

/* Returns the relations that are open, or all if a value may wrap round. */
static unsigned relations_of(const struct snq_run *run, const struct test *test)
{
    const struct snq_condition *condition = test->condition;
    const enum snq_number number =
        snq_tells_order(condition->relations) ? condition->number : SNQ_SIGNED;
    /* No pointer of a program's lies within 2 GiB of a wrap, with a sign or without. */
    const enum snq_number of_offsets = test->left.base ? SNQ_SIGNED : number;
    const unsigned width = condition->of.width;
    if (!snq_bounds_fit(snq_bounds_of(run, test->left, test->side), width, of_offsets) ||
        !snq_bounds_fit(snq_bounds_of(run, test->right, test->side), width, of_offsets))
        return SNQ_ORDERED;
    return relations_to_zero(snq_bounds_of(run, test->distance, test->side));
}

static bool is_open(const struct snq_run *run, const struct test *test)
{
    const unsigned open = relations_of(run, test), asked = test->condition->relations;
    return (open & asked) && (open & ~asked);
}

static void set_room(struct snq_run *run, unsigned side, struct snq_room room)
{
    for (unsigned i = 0; i < 2; i++)
        if (run->hypothesis->loop.limit || i == (side == SNQ_SECOND))
            run->turn.rooms[i] = room;
}

static void fork_on_room(struct snq_run *run, const struct test *test)
{
    struct snq_room room = run->turn.rooms[test->side == SNQ_SECOND];
    const uint32_t far = run->turn.count + LOOKAHEAD + 1U;
    if (room.is_exact || room.bytes >= far)
        return;
    set_room(run, test->side, (struct snq_room){far, false});
    const bool is_about_the_end = !is_open(run, test);
    set_room(run, test->side, room);
    while (is_about_the_end && !room.is_exact && is_open(run, test)) {
        room.is_exact = snq_fork(run);
        room.bytes += !room.is_exact;
        set_room(run, test->side, room);
    }
    snq_reconcile_count(run);
}

/* A limit in a global or the context is a constant, once a fact says so. */
static struct snq_line line_beside(struct snq_run *run, struct snq_value value,
                                   struct snq_value other, unsigned width)
{
    const uint8_t *in_loop = run->graph->in_loop;
    if (value.step && !value.side && !in_loop[value.step] && in_loop[other.step] == SNQ_OF_TURNS)
        value = snq_constant(snq_settle(run, value, width));
    return snq_line_of(run, value, width);
}

bool snq_decide_by_count(struct snq_run *run, const struct snq_condition *condition, bool *holds)
{
    if (!snq_is_in_loop_trial(run) || condition->number == SNQ_FLOAT)
        return false;
    struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_comparison *of = &condition->of;
    const bool has_bound = loop->length || loop->limit;
    for (size_t i = 0; i < 2 && !has_bound && run->turn.goes_on && !loop->next_length; i++)
        loop->next_length = load_behind(run, (i ? of->right : of->left).step);
    struct test test = {line_beside(run, of->left, of->right, of->width),
                        line_beside(run, of->right, of->left, of->width), .condition = condition,
                        .side = of->left.side | of->right.side};
    test.distance = snq_add_lines(test.left, test.right, -1);
    if (!test.distance.width || test.left.base != test.right.base ||
        (test.left.base && (test.left.base != loop->base || of->width < 8)) ||
        (!test.distance.turns && !test.distance.lengths))
        return false;
    snq_reconcile_count(run);
    if (is_open(run, &test) && has_bound)
        fork_on_room(run, &test);
    if (is_open(run, &test) && !has_bound)
        note_limit(run, test.distance, condition->relations);
    *holds = relations_of(run, &test) & condition->relations;
    return !is_open(run, &test);
}
