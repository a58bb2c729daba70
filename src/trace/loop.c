/* Where a loop is, and how its state changes from turn to turn. turn.c follows its bytes. */
#include "trace/loop.h"

enum {
    /* Compilers peel off a turn or two. */
    MAX_SINGLE_TURNS = 4,
    /* A narrow counter that starts below this is like a wide one, for any text under 2 GiB. */
    SMALL_OFFSET = 1 << 16,
    MAX_DEPTH = 8,
};

/* A value as `base + offset`, plus the turns since the state was widened if it counts. */
struct line {
    uint64_t offset;
    uint8_t base;
    bool counts, exists;
};

static struct line line_of_step(const struct snq_graph *graph, unsigned at, unsigned depth)
{
    const struct snq_step *step = &graph->steps[at];
    const bool adds = step->operation == SNQ_ADD;
    if (!graph->in_loop[at])
        return adds && step->width == 8 && !step->right
                   ? (struct line){step->constant, step->left, false, true}
                   : (struct line){0, (uint8_t)at, false, true};
    if (step->operation == SNQ_TURNS)
        return (struct line){.counts = true, .exists = true};
    const bool copies = !step->right && ((step->operation == SNQ_OR && !step->constant) ||
                                         (step->operation == SNQ_EXTEND_SIGN && step->detail >= 4));
    if ((!adds && !copies) || step->width < 4 || depth == 0)
        return (struct line){0};
    const struct line left = line_of_step(graph, step->left, depth - 1),
                      right = step->right ? line_of_step(graph, step->right, depth - 1)
                                          : (struct line){step->constant, .exists = true};
    struct line sum = {(left.offset + right.offset) & snq_width_mask(step->width),
                       left.base | right.base, .counts = true};
    sum.exists = left.exists && right.exists && !(left.base && right.base) &&
                 left.counts != right.counts &&
                 ((adds && step->width == 8) || (!sum.base && sum.offset < SMALL_OFFSET));
    return sum;
}

static struct line line_of(const struct snq_run *run, struct snq_value value)
{
    if (value.known < 8 || value.side == SNQ_BOTH)
        return (struct line){0};
    return value.step ? line_of_step(run->graph, value.step, MAX_DEPTH)
                      : (struct line){value.bits, .exists = true};
}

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
    if (!load || (load->left == loop->base && load->constant - loop->offset < SNQ_MAX_MEETINGS))
        return false; /* it is a later byte of the loop that was tried before */
    *loop = (struct snq_loop){.offset = load->constant, .base = load->left};
    const uint8_t start =
        loop->offset
            ? snq_add_step(run, (struct snq_step){loop->offset, SNQ_ADD, 8, .left = loop->base})
            : loop->base;
    loop->text = snq_add_step(run, (struct snq_step){UINT64_MAX, SNQ_TEXT_KEY, 8, .left = start});
    return loop->text;
}

bool snq_is_at_position(const struct snq_run *run, struct snq_address address, uint64_t position)
{
    const struct snq_loop *loop = &run->hypothesis->loop;
    const struct line line = line_of(run, address.base);
    return line.exists && address.base.side && line.base == loop->base &&
           line.counts == run->turn.is_widened &&
           line.offset + address.offset == loop->offset + position;
}

bool snq_starts_turn(const struct snq_run *run, struct snq_address address)
{
    return snq_is_in_loop_trial(run) && snq_is_at_position(run, address, run->turn.count);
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

static bool has_grown_by_one(const struct snq_run *run, struct snq_value before,
                             struct snq_value now)
{
    const struct line from = line_of(run, before), to = line_of(run, now);
    return from.exists && to.exists && before.side == now.side && from.base == to.base &&
           from.counts == to.counts && from.offset + 1 == to.offset;
}

static struct snq_value plus_turns(struct snq_run *run, struct snq_value value)
{
    const struct line line = line_of(run, value);
    uint8_t step = snq_add_step(run, (struct snq_step){.operation = SNQ_TURNS, .width = 8});
    if (line.base)
        step = snq_add_step(run, (struct snq_step){0, SNQ_ADD, 8, step, .right = line.base});
    if (line.offset)
        step = snq_add_step(run, (struct snq_step){line.offset, SNQ_ADD, 8, .left = step});
    return (struct snq_value){value.bits, 8, step, value.side, .is_vague = true};
}

bool snq_cross_over(struct snq_run *run, const struct snq_mix *distance, struct snq_value pointer,
                    struct snq_value *sum)
{
    const struct line now = line_of(run, pointer), from = line_of(run, distance->parts[1]),
                      to = line_of(run, distance->parts[0]);
    if (!now.exists || !from.exists || !to.exists || from.counts || to.counts ||
        pointer.side != distance->parts[1].side || now.base != from.base)
        return false;
    *sum = snq_apply(run, SNQ_ADD, 8, distance->parts[0], snq_constant(now.offset - from.offset));
    *sum = now.counts ? plus_turns(run, *sum) : *sum;
    return true;
}

static void widen(struct state state)
{
    for (size_t i = 0; i < state.count; i++) {
        uint64_t place;
        struct snq_value *value = value_at(state, i, &place);
        const struct snq_value before = saved_at(state.run, place);
        if (!are_same(before, *value))
            *value = has_grown_by_one(state.run, before, *value) ? plus_turns(state.run, *value)
                                                                 : SNQ_UNKNOWN;
    }
    state.run->turn.is_widened = true;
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
        if (line_of(run, before).counts ? !has_grown_by_one(run, before, now)
                                        : !are_same(before, now))
            return false;
        matched++;
    }
    for (size_t i = 0; i < run->saved.count; i++)
        matched -= !are_same(run->saved.values[i], SNQ_UNKNOWN);
    return matched == 0 && state.count == run->saved.count &&
           run->instruction == run->saved.instruction && run->has_effect == run->saved.has_effect;
}

static void save(struct state state)
{
    struct snq_saved_state *saved = &state.run->saved;
    SNQ_ASSERT(state.count <= SNQ_COUNT(saved->values));
    for (size_t i = 0; i < state.count; i++)
        saved->values[i] = *value_at(state, i, &saved->places[i]);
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
    /* Each turn's bytes have the same step, so nothing that came of the last ones may be left. */
    for (size_t i = 0; i < state.count && turn->count > 0; i++) {
        struct snq_value *value = value_at(state, i, &(uint64_t){0});
        if (value->side == SNQ_BOTH ? !run->mixes[value->step].is_distance
                                    : run->graph->in_loop[value->step] & SNQ_OF_BYTE)
            *value = SNQ_UNKNOWN;
    }
    if (turn->is_widened) {
        turn->has_closed = !run->obstacle && is_saved_state_one_turn_on(state);
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
        return;
    }
    if (turn->count > 1 && run->instruction == run->saved.instruction)
        widen(state);
    save(state);
    snq_choose_bytes(run);
}
