/*
 * A run's loads and stores. A real run makes the loads that the comparator would, were it called
 * now. A symbolic run makes only those again, and ones that cannot fault. Stores go to a shadow.
 */
#include "trace/count.h"
#include "trace/loop.h"

/* Afterwards a constant address is all offset. */
static struct snq_address in_normal_form(const struct snq_run *run, struct snq_address address)
{
    struct snq_value *base = &address.base;
    const struct snq_step *step = snq_step_at(run, base->side == SNQ_BOTH ? 0 : base->step);
    const bool adds = step->operation == SNQ_ADD && step->width == 8 && !step->right;
    const uint64_t moved = adds ? step->constant : base->step ? 0 : base->bits;
    base->step = adds ? step->left : base->step;
    base->bits -= moved;
    address.offset += moved;
    return address;
}

static bool overlaps(const struct snq_store *store, struct snq_address address, unsigned width)
{
    const uint64_t distance = address.base.bits + address.offset - store->base.bits - store->offset;
    return distance + width - 1 < (uint64_t)store->width + width - 1;
}

static bool is_on_stack(struct snq_address address)
{
    return !address.base.step && snq_is_on_stack(address.offset);
}

static struct snq_value load_stored(struct snq_run *run, const struct snq_store *store,
                                    struct snq_address address, unsigned width)
{
    const uint64_t skipped = address.offset - store->offset;
    if (address.base.side || address.base.step != store->base.step)
        return snq_give_up(run, SNQ_TRACE_WRITES);
    if (skipped >= store->width)
        return SNQ_UNKNOWN;
    const unsigned stored = (unsigned)snq_min(width, store->width - skipped);
    struct snq_value value = skipped == 0 ? store->value
                                          : snq_apply(run, SNQ_SHIFT_RIGHT, store->width,
                                                      store->value, snq_constant(8 * skipped));
    value = snq_low_bytes(run, value, stored);
    value.known = (uint8_t)(stored < width ? snq_min(value.known, stored) : value.known);
    return value;
}

/* Code may load a value again by its low half alone. Both must be known for the same value. */
static uint8_t wider_load(const struct snq_run *run, struct snq_address address, unsigned width)
{
    for (unsigned i = address.base.step + 1U; i < run->graph->count; i++) {
        const struct snq_step *step = snq_step_at(run, i);
        if ((run->loaded[i] & address.base.side) && step->left == address.base.step &&
            step->constant == address.offset && step->width > width)
            return (uint8_t)i;
    }
    return SNQ_CONSTANT;
}

struct snq_value snq_load(struct snq_run *run, struct snq_address address, unsigned width)
{
    if (run->obstacle || address.base.known < 8)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    struct snq_value value;
    if (width == 1 && snq_load_in_turn(run, address, &value))
        return value;
    address = in_normal_form(run, address);
    value = address.base;
    const uint64_t at = value.bits + address.offset;
    for (size_t i = run->store_count; i-- > 0 && !value.is_vague;)
        if (overlaps(&run->stores[i], address, width))
            return load_stored(run, &run->stores[i], address, width);
    if (is_on_stack(address))
        return SNQ_UNKNOWN;
    if (value.side == SNQ_BOTH)
        return snq_give_up(run, SNQ_TRACE_MIXED);
    if (!value.step && !snq_is_static(at, width))
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    run->has_read_globals |= !value.side;
    const uint8_t wider = wider_load(run, address, width);
    const uint8_t loaded = wider ? snq_step_at(run, wider)->width : (uint8_t)width;
    value.step =
        snq_add_step(run, (struct snq_step){address.offset, SNQ_LOAD, loaded, .left = value.step});
    run->loaded[value.step] |= value.side;
    value.is_vague = !snq_note_read(run, value);
    value.bits = value.is_vague ? 0 : snq_load_host(at, loaded);
    snq_note_length(run, value);
    return snq_low_bytes(run, value, width);
}

void snq_store(struct snq_run *run, struct snq_address address, unsigned width,
               struct snq_value value)
{
    address = in_normal_form(run, address);
    if (!is_on_stack(address)) {
        snq_note_effect(run);
        run->has_stored = true;
    }
    if (address.base.known < 8 || address.base.side || address.base.is_vague) {
        snq_give_up(run, SNQ_TRACE_WRITES);
        return;
    }
    if (run->hypothesis && !is_on_stack(address))
        snq_rely_on(run, snq_owner_of(run, address.base),
                    snq_add_step(run, (struct snq_step){address.offset, SNQ_STORE, (uint8_t)width,
                                                        .left = address.base.step}));
    /* What is forgotten of the stack reads as unknown. Elsewhere it would read as stale. */
    for (size_t i = run->store_count; i-- > 0;) {
        const struct snq_store *old = &run->stores[i];
        if (!overlaps(old, address, width))
            continue;
        if (!is_on_stack(address) && (old->base.step != address.base.step ||
                                      old->offset != address.offset || old->width != width))
            snq_give_up(run, SNQ_TRACE_WRITES);
        run->stores[i] = run->stores[--run->store_count];
    }
    if (run->store_count == SNQ_MAX_STORES)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    else
        run->stores[run->store_count++] =
            (struct snq_store){value, address.base, address.offset, (uint8_t)width};
}

void snq_forget_stack_below(struct snq_run *run, uint64_t pointer)
{
    for (size_t i = run->store_count; i-- > 0;) {
        const struct snq_store *store = &run->stores[i];
        if (store->offset < pointer &&
            is_on_stack((struct snq_address){store->base, store->offset}))
            run->stores[i] = run->stores[--run->store_count];
    }
}

/* Returns 0 for code that needs no check of its own. */
static uint8_t segment_for(struct snq_run *run, struct snq_code code)
{
    struct snq_code *segments = run->watch->segments;
    if (code.start == segments[0].start || snq_is_permanent(code.start))
        return 0;
    for (unsigned i = 1; i < SNQ_MAX_SEGMENTS; i++)
        if (segments[i].size == 0 || segments[i].start == code.start) {
            segments[i] = code;
            return (uint8_t)i;
        }
    return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).step;
}

bool snq_enter_code(struct snq_run *run, uint64_t address)
{
    if (address - run->code.start < run->code.size)
        return true;
    run->code = snq_code_around(address);
    if (run->code.size == 0)
        return snq_give_up(run, SNQ_TRACE_FOREIGN_CODE).bits;
    run->segment = segment_for(run, run->code);
    if (run->segment && run->hypothesis)
        snq_rely_on(
            run, snq_owner_of(run, SNQ_UNKNOWN),
            snq_add_step(run, (struct snq_step){.operation = SNQ_ENTER, .detail = run->segment}));
    return !run->obstacle;
}

void snq_watch(struct snq_run *run, uint64_t address, size_t bytes)
{
    struct snq_watch *watch = run->watch;
    for (uint64_t at = address & ~(uint64_t)7; at < address + bytes; at += 8) {
        size_t i = watch->count;
        while (i > 0 && watch->words[i - 1].address != at)
            i--;
        if (i > 0)
            continue;
        if (watch->count == SNQ_MAX_WATCHED) {
            snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
            return;
        }
        watch->segment_of[watch->count] = run->segment;
        watch->words[watch->count++] = (struct snq_watched){at, snq_load_host(at, 8)};
    }
}
