/* Where a loop is, and how its state changes from turn to turn. turn.c follows its bytes. */
#include "trace/loop.h"

#include "trace/count.h"
#include "trace/line.h"

/* Compilers peel off a turn or two. */
enum { MAX_SINGLE_TURNS = 4 };

bool snq_suggests_loop(struct snq_run *run, unsigned lead, struct snq_loop *loop)
{
    const struct snq_graph *graph = run->graph;
    const struct snq_step *load = NULL;
    /* A table of weights may have bytes too, so it is the first such load from the element on. */
    for (unsigned at = graph->steps[lead].operation == SNQ_NUMBER_KEY ? lead : 0; at;) {
        const struct snq_step *step = &graph->steps[at];
        load = step->operation == SNQ_LOAD && step->width == 1 ? step : load;
        at = graph->varies[step->left] ? step->left : graph->varies[step->right] ? step->right : 0;
    }
    if (!load)
        return false;
    /* A later byte of the loop that was tried before starts no text, unless it follows a length. */
    const uint64_t distance = load->left == loop->base ? load->constant - loop->offset : UINT64_MAX;
    if (distance < SNQ_MAX_MEETINGS && (distance != 1 || loop->follows_byte))
        return false;
    *loop = (struct snq_loop){load->constant, load->left, .follows_byte = distance == 1};
    return true;
}

bool snq_name_text_of_loop(struct snq_run *run, struct snq_loop *loop)
{
    const uint8_t start =
        loop->offset
            ? snq_add_step(run, (struct snq_step){loop->offset, SNQ_ADD, 8, .left = loop->base})
            : loop->base;
    loop->text =
        snq_add_step(run, (struct snq_step){loop->limit ? loop->limit : UINT64_MAX, SNQ_TEXT_KEY, 8,
                                            start, .length = loop->length});
    return loop->text;
}

bool snq_starts_turn(const struct snq_run *run, struct snq_address address)
{
    return snq_is_at_position(run, address, run->turn.count);
}

/* The registers, and then what has been stored. */
struct state {
    struct snq_run *run;
    struct snq_value *registers;
    size_t register_count, count;
};

static struct snq_value *value_at(struct state state, size_t i, uint64_t *place)
{
    struct snq_store *store = state.run->stores + (i - snq_min(i, state.register_count));
    *place = i < state.register_count ? i : (store->base.bits + store->offset) << 4 | store->width;
    return i < state.register_count ? &state.registers[i] : &store->value;
}

static struct snq_value saved_at(const struct snq_run *run, uint64_t place)
{
    for (size_t i = 0; i < run->saved.count; i++)
        if (run->saved.places[i] == place)
            return run->saved.values[i];
    return SNQ_UNKNOWN;
}

static bool are_same(struct snq_value a, struct snq_value b)
{
    return a.known == b.known && a.step == b.step && a.side == b.side &&
           (a.step || a.bits == b.bits);
}

/* Returns 1 or -1 if that is all the change in a value, and otherwise 0. */
static int stride_of(const struct snq_run *run, struct snq_value before, struct snq_value now)
{
    const struct snq_line change =
        snq_add_lines(snq_line_of(run, now, 8), snq_line_of(run, before, 8), -1);
    const bool is_constant =
        change.width && before.side == now.side && !change.base && !change.turns && !change.lengths;
    return is_constant && (change.offset == 1 || change.offset == -1) ? (int)change.offset : 0;
}

static struct snq_value plus_turns(struct snq_run *run, struct snq_value value, int stride)
{
    struct snq_line line = snq_line_of(run, value, 8);
    line.turns = (int8_t)stride;
    return line.width ? snq_value_of_line(run, line, value.side) : SNQ_UNKNOWN;
}

bool snq_points_to_text(const struct snq_run *run, struct snq_value value)
{
    return snq_is_in_loop_trial(run) &&
           snq_line_of(run, value, 8).base == run->hypothesis->loop.base;
}

bool snq_cross_over(struct snq_run *run, const struct snq_mix *distance, struct snq_value pointer,
                    struct snq_value *sum)
{
    if (pointer.side != distance->parts[1].side)
        return false;
    const struct snq_line way =
        snq_add_lines(snq_line_of(run, pointer, 8), snq_line_of(run, distance->parts[1], 8), -1);
    const struct snq_line to = snq_line_of(run, distance->parts[0], 8);
    if (!way.width || way.base || way.lengths || !to.width || to.turns)
        return false;
    *sum = snq_apply(run, SNQ_ADD, 8, distance->parts[0], snq_constant((uint64_t)way.offset));
    *sum = way.turns ? plus_turns(run, *sum, way.turns) : *sum;
    return true;
}

bool snq_cancel_pointer(struct snq_run *run, const struct snq_mix *end,
                        struct snq_comparison *comparison)
{
    const struct snq_value pointer = comparison->right;
    const bool is_second = pointer.side == end->parts[1].side;
    if (comparison->width < 8 || pointer.side != end->parts[is_second].side)
        return false;
    const struct snq_line way =
        snq_add_lines(snq_line_of(run, pointer, 8), snq_line_of(run, end->parts[is_second], 8), -1);
    if (!way.width || way.base || way.lengths)
        return false;
    comparison->left = end->parts[!is_second];
    comparison->right =
        way.turns ? snq_value_of_line(run, way, SNQ_NEITHER) : snq_constant((uint64_t)way.offset);
    return true;
}

/* As in `while (n--)`, with n from a global. */
static bool is_falling_fact(struct snq_value before, struct snq_value now)
{
    return now.step && !now.side && !now.is_vague && now.known == 8 && now.bits + 1 == before.bits;
}

static void widen(struct state state)
{
    struct snq_run *run = state.run;
    for (size_t i = 0; i < state.count; i++) {
        uint64_t place;
        struct snq_value *value = value_at(state, i, &place);
        const struct snq_value before = saved_at(run, place);
        const int stride = stride_of(run, before, *value);
        if (is_falling_fact(before, *value))
            *value = plus_turns(run, snq_constant(snq_settle(run, *value, 8)), -1);
        else if (!are_same(before, *value))
            *value = stride ? plus_turns(run, *value, stride) : SNQ_UNKNOWN;
    }
    const struct snq_loop *loop = &run->hypothesis->loop;
    const uint32_t room = run->turn.count + 1U;
    for (size_t side = 0; side < 2 && loop->limit; side++)
        run->turn.rooms[side] = (struct snq_room){room, room >= loop->limit};
    run->turn.is_widened = true;
    if (loop->limit && room > loop->limit)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
}

static bool has_rooms_one_turn_on(const struct snq_run *run)
{
    const struct snq_loop *loop = &run->hypothesis->loop;
    const struct snq_room *now = run->turn.rooms, *before = run->saved.rooms;
    return (!loop->limit && !loop->length) ||
           (now[0].bytes > before[0].bytes && now[1].bytes > before[1].bytes &&
            !before[0].is_exact && !before[1].is_exact);
}

static bool is_saved_state_one_turn_on(struct state state)
{
    const struct snq_run *run = state.run;
    size_t matched = 0;
    for (size_t i = 0; i < state.count; i++) {
        uint64_t place;
        const struct snq_value now = *value_at(state, i, &place), before = saved_at(run, place);
        if (are_same(before, SNQ_UNKNOWN))
            continue;
        const int8_t turns = snq_line_of(run, before, 8).turns;
        if (turns ? stride_of(run, before, now) != turns : !are_same(before, now))
            return false;
        matched++;
    }
    for (size_t i = 0; i < run->saved.count; i++)
        matched -= !are_same(run->saved.values[i], SNQ_UNKNOWN);
    return matched == 0 && has_rooms_one_turn_on(run) && state.count == run->saved.count &&
           run->instruction == run->saved.instruction && run->has_effect == run->saved.has_effect;
}

static void save(struct state state)
{
    struct snq_saved_state *saved = &state.run->saved;
    SNQ_ASSERT(state.count <= SNQ_COUNT(saved->values));
    for (size_t i = 0; i < state.count; i++)
        saved->values[i] = *value_at(state, i, &saved->places[i]);
    memcpy(saved->rooms, state.run->turn.rooms, sizeof saved->rooms);
    saved->count = state.count;
    saved->instruction = state.run->instruction;
    saved->has_effect = state.run->has_effect;
}

void snq_start_turn(struct snq_run *run, struct snq_value *registers, size_t count)
{
    struct snq_turn *turn = &run->turn;
    const struct state state = {run, registers, count, count + run->store_count};
    if (turn->count > 0 && (!turn->goes_on || turn->count > MAX_SINGLE_TURNS)) {
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        return;
    }
    const struct snq_loop *loop = &run->hypothesis->loop;
    for (size_t side = 0; side < 2 && turn->count == 0 && loop->limit; side++)
        turn->rooms[side] = (struct snq_room){loop->limit, true};
    if (!snq_has_room(run)) {
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        return;
    }
    /* Each turn's bytes have the same step, so nothing that came of the last ones may be left. */
    for (size_t i = 0; i < state.count && turn->count > 0; i++) {
        struct snq_value *value = value_at(state, i, &(uint64_t){0});
        const struct snq_mix *mix = value->side == SNQ_BOTH ? &run->mixes[value->step] : NULL;
        if (mix ? !mix->is_distance && mix->kind != SNQ_SUM
                : run->graph->in_loop[value->step] & SNQ_OF_BYTE)
            *value = SNQ_UNKNOWN;
    }
    /* Once the run knows where a text ends, the few turns that are left are taken one by one. */
    const bool is_near_end =
        (turn->is_widened || loop->length) && (turn->rooms[0].is_exact || turn->rooms[1].is_exact);
    if (turn->is_widened && !is_near_end) {
        turn->has_closed = !run->obstacle && is_saved_state_one_turn_on(state);
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        return;
    }
    if (turn->count > 1 && !is_near_end && run->instruction == run->saved.instruction)
        widen(state);
    save(state);
    snq_choose_bytes(run);
    snq_reconcile_count(run);
}
