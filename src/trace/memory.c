/*
 * A run's loads and stores. A load is one that the comparator would make, were it called now, and
 * is safe for that reason alone. Stores go to a shadow.
 */
#include "trace/run.h"

static uint64_t bits_of(struct snq_address address)
{
    return (address.base.bits << address.shift) + address.offset;
}

static bool overlaps(const struct snq_store *store, uint64_t address, unsigned width)
{
    return address + width - 1 - store->address < (uint64_t)store->width + width - 1;
}

static struct snq_value load_stored(struct snq_run *run, const struct snq_store *store,
                                    uint64_t address, unsigned width)
{
    const uint64_t skipped = address - store->address;
    if (address < store->address || skipped + width > store->width)
        return SNQ_UNKNOWN;
    const struct snq_value value = skipped == 0
                                       ? store->value
                                       : snq_apply(run, SNQ_SHIFT_RIGHT, store->width, store->value,
                                                   snq_constant(8 * skipped));
    return snq_low_bytes(run, value, width);
}

struct snq_value snq_load(struct snq_run *run, struct snq_address address, unsigned width)
{
    const uint64_t at = bits_of(address);
    const bool on_stack = snq_is_on_stack(run, at);
    if (run->obstacle || address.base.known < 8 || (on_stack && address.base.step))
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    for (size_t i = on_stack || run->global_stores ? run->store_count : 0; i-- > 0;)
        if (overlaps(&run->stores[i], at, width))
            return address.base.step ? snq_give_up(run, SNQ_TRACE_WRITES)
                                     : load_stored(run, &run->stores[i], at, width);
    if (on_stack)
        return SNQ_UNKNOWN;
    struct snq_value value = address.base;
    run->has_read_globals |= !value.step && !value.from_pivot;
    value.bits = snq_load_host(at, width);
    if (value.step)
        value.step = snq_add_step(run, (struct snq_step){.constant = address.offset,
                                                         .operation = SNQ_LOAD,
                                                         .width = (uint8_t)width,
                                                         .left = value.step,
                                                         .detail = address.shift});
    return value;
}

void snq_store(struct snq_run *run, struct snq_address address, unsigned width,
               struct snq_value value)
{
    const uint64_t at = bits_of(address);
    const bool on_stack = snq_is_on_stack(run, at);
    if (address.base.known < 8 || address.base.step || address.base.from_pivot || at >> 60) {
        snq_give_up(run, SNQ_TRACE_WRITES);
        return;
    }
    /* What is forgotten of the stack reads as unknown. Elsewhere it would read as stale. */
    for (size_t i = run->store_count; i-- > 0;) {
        if (!overlaps(&run->stores[i], at, width))
            continue;
        if (!on_stack && (run->stores[i].address != at || run->stores[i].width != width))
            snq_give_up(run, SNQ_TRACE_WRITES);
        run->global_stores = (uint8_t)(run->global_stores - !on_stack);
        run->stores[i] = run->stores[--run->store_count];
    }
    if (!on_stack && ++run->global_stores > SNQ_MAX_GLOBAL_STORES)
        snq_give_up(run, SNQ_TRACE_WRITES);
    else if (run->store_count == SNQ_MAX_STORES)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    else
        run->stores[run->store_count++] =
            (struct snq_store){value, at & UINT64_MAX >> 4, width & 15U};
}

void snq_forget_stack_below(struct snq_run *run, uint64_t pointer)
{
    for (size_t i = run->store_count; i-- > 0;)
        if (run->stores[i].address < pointer && snq_is_on_stack(run, run->stores[i].address))
            run->stores[i] = run->stores[--run->store_count];
}
