/* Fetches every element's key by the variants of a search, and makes a plan of them. */
#include "order/order.h"
#include "trace/search.h"

#include <errno.h>

enum {
    /* Real calls, to find a partner that differs from the pivot. */
    MAX_PARTNERS = 4,
    MAX_RUNS = 16,
    /* Each new key starts the fetching again. */
    MAX_PASSES = 3,
    /* Without the workspace, in the largest frames: those of a hardened -O2 build. */
    OWN_STACK = 3200,
};

/* A run and a replay take turns in it. */
union workspace {
    struct snq_run run;
    struct snq_lanes lanes;
};

_Static_assert(sizeof(union workspace) <= SNQ_WORKSPACE_WORDS * sizeof(uint64_t),
               "a long sort's spare holds it");

struct fetcher {
    struct snq_search search;
    struct snq_fetch fetch;
    struct snq_trace_request *request;
    unsigned runs;
    uint64_t fetches_left;
};

static size_t index_at(const struct snq_subset *elements, size_t position)
{
    return elements->words ? (size_t)(elements->words[position] & elements->index_mask) : position;
}

/* A real call also binds the lazy symbols on its way, which the interpreter could not do. */
static size_t find_partner(const struct snq_subset *elements, size_t pivot_at, size_t last_at)
{
    const struct snq_call *call = elements->call;
    const char *pivot = call->base + index_at(elements, pivot_at) * call->size;
    size_t partner = 0;
    for (size_t i = 0; i < MAX_PARTNERS; i++) {
        partner = index_at(elements, last_at - (last_at - pivot_at) / MAX_PARTNERS * i);
        if (snq_ask(&call->comparator, pivot, call->base + partner * call->size) != 0)
            break;
    }
    return partner;
}

static void set_keyless_values(const struct snq_search *search, uint64_t *values)
{
    const struct snq_meeting *key = &search->key;
    uint64_t least = 0, greatest = 2;
    values[SNQ_WITH_PIVOT] = !search->has_key ? 1 : key->is_difference ? 0 : key->pivot;
    if (search->has_key && key->function) {
        values[SNQ_BEFORE_PIVOT] = SNQ_MISSING_FIRST;
        values[SNQ_AFTER_PIVOT] = SNQ_MISSING_LAST;
        return;
    }
    if (search->has_key) {
        const uint64_t sign = UINT64_C(1) << (8 * key->width - 1);
        const uint64_t infinity = key->width == 4 ? 0x7f800000 : UINT64_C(0x7ff) << 52;
        least = key->number == SNQ_FLOAT ? sign | infinity : key->number == SNQ_SIGNED ? sign : 0;
        greatest = key->number == SNQ_FLOAT ? infinity : least - 1;
    }
    const bool descending = search->has_key && search->descending;
    values[SNQ_BEFORE_PIVOT] = descending ? greatest : least;
    values[SNQ_AFTER_PIVOT] = descending ? least : greatest;
}

static bool make_room(struct snq_trace_request *request)
{
    const struct snq_call *call = request->elements.call;
    if (!request->has_room && (request->has_room = snq_lay_out_trace(call)))
        request->parts = snq_parts_for_trace(call, false);
    return request->has_room;
}

static bool find_room(struct fetcher *fetcher)
{
    const struct snq_trace_parts *parts = &fetcher->request->parts;
    const struct snq_search *search = &fetcher->search;
    const bool has_lengths = search->has_key && search->key.length_varies;
    if (!make_room(fetcher->request) ||
        (!search->text.base && !(has_lengths ? parts->lengths : parts->texts))) {
        search->summary->obstacle = SNQ_TRACE_NO_MEMORY;
        return false;
    }
    const bool is_text = search->has_key && search->key.function;
    fetcher->fetch.values = search->text.base ? NULL : is_text ? parts->texts : parts->numbers;
    fetcher->fetch.lengths = has_lengths ? parts->lengths : NULL;
    set_keyless_values(search, fetcher->fetch.keyless);
    return true;
}

/* The next batch of elements, without the pivot. */
static size_t take_batch(const struct fetcher *fetcher, size_t from, uint32_t *indices)
{
    const struct snq_subset *elements = &fetcher->request->elements;
    const size_t count = snq_min(elements->n - from, SNQ_LANES), pivot = fetcher->search.pivot;
    for (size_t i = 0; i < count; i++)
        indices[i] = (uint32_t)index_at(elements, from + i);
    if (count == 0 || pivot < indices[0] || pivot > indices[count - 1])
        return count;
    size_t at = 0;
    while (at < count - 1 && indices[at] != pivot)
        at++;
    indices[at] = indices[count - 1];
    return count - 1;
}

/* Text is read as far as the comparator would read it beside the pivot, so that should be long. */
static void choose_longest_pivot(struct fetcher *fetcher)
{
    const struct snq_subset *elements = &fetcher->request->elements;
    uint64_t *lengths = fetcher->fetch.values, longest = 0;
    SNQ_ASSERT(lengths);
    size_t pivot = fetcher->search.pivot;
    uint32_t indices[SNQ_LANES];
    for (size_t from = 0; from < elements->n; from += SNQ_LANES) {
        const size_t unfit = snq_replay(fetcher->search.recipes, 0, &fetcher->fetch, indices,
                                        take_batch(fetcher, from, indices));
        for (size_t i = 0; i < unfit; i++)
            lengths[indices[i]] = 0;
    }
    lengths[pivot] = fetcher->search.pivot_length;
    for (size_t i = 0; i < elements->n; i++) {
        if (lengths[index_at(elements, i)] > longest) {
            pivot = index_at(elements, i);
            longest = lengths[pivot];
        }
    }
    fetcher->search.pivot = pivot;
    snq_restart_search(&fetcher->search);
}

static enum snq_progress trace_element(struct fetcher *fetcher, size_t index)
{
    fetcher->request->runs++;
    if (fetcher->runs++ == MAX_RUNS) {
        fetcher->search.summary->obstacle = SNQ_TRACE_TOO_COMPLEX;
        return SNQ_STUCK;
    }
    const enum snq_progress progress = snq_extend_search(&fetcher->search, index);
    /* While all elements tie there is nothing to keep, and bare numbers may yet show a field. */
    const bool had_room = fetcher->fetch.values;
    if (progress == SNQ_STUCK || progress == SNQ_PLAIN_FIELD ||
        (!had_room && fetcher->search.yields == 1U << SNQ_WITH_PIVOT))
        return progress;
    if (!find_room(fetcher))
        return SNQ_STUCK;
    if (progress == SNQ_LENGTHS)
        choose_longest_pivot(fetcher);
    return progress == SNQ_NEW_VARIANT && had_room ? progress : SNQ_NEW_KEY;
}

/* Returns SNQ_NEW_VARIANT once every element has been fetched, or else what interrupted that. */
static enum snq_progress fetch_all(struct fetcher *fetcher)
{
    const struct snq_recipes *recipes = fetcher->search.recipes;
    uint32_t indices[SNQ_LANES];
    for (size_t from = 0; from < fetcher->request->elements.n; from += SNQ_LANES) {
        size_t unfit = take_batch(fetcher, from, indices);
        if (__builtin_sub_overflow(fetcher->fetches_left, unfit, &fetcher->fetches_left)) {
            fetcher->search.summary->obstacle = SNQ_TRACE_TOO_COMPLEX;
            return SNQ_STUCK;
        }
        for (size_t first = 0;
             (unfit = snq_replay(recipes, first, &fetcher->fetch, indices, unfit)) > 0;) {
            first = recipes->variant_count;
            const enum snq_progress progress = trace_element(fetcher, indices[0]);
            if (progress != SNQ_NEW_VARIANT)
                return progress;
        }
    }
    return SNQ_NEW_VARIANT;
}

/* The comparator could read as much of the pivot's text as it reads of any other. */
static void set_pivots_length(const struct fetcher *fetcher)
{
    const struct snq_subset *elements = &fetcher->request->elements;
    uint64_t *lengths = fetcher->fetch.lengths, longest = 0;
    lengths[fetcher->search.pivot] = SNQ_PIVOTS_LENGTH;
    for (size_t i = 0; i < elements->n; i++) {
        const uint64_t length = lengths[index_at(elements, i)];
        longest = snq_max(longest, length == SNQ_PIVOTS_LENGTH ? 0 : length);
    }
    for (size_t i = 0; i < elements->n; i++)
        lengths[index_at(elements, i)] = snq_min(lengths[index_at(elements, i)], longest);
}

static struct snq_key column_for(const struct fetcher *fetcher)
{
    const struct snq_search *search = &fetcher->search;
    const struct snq_meeting *key = &search->key;
    const struct snq_fetch *fetch = &fetcher->fetch;
    if (!fetch->values && !search->has_key) /* all tie */
        return snq_key_of("", 0, (struct snq_field){.bytes = 1});
    if (fetch->values)
        fetch->values[search->pivot] = fetch->keyless[SNQ_WITH_PIVOT];
    struct snq_key column =
        snq_key_of(fetch->values, sizeof *fetch->values, (struct snq_field){.bytes = 1});
    if (!search->has_key)
        return column;
    column.field = (struct snq_field){.bytes = key->width,
                                      .number = key->number,
                                      .descending = search->descending,
                                      .zeros_tie = true};
    if (fetch->lengths)
        set_pivots_length(fetcher);
    const bool has_limit = key->function >= SNQ_CALL_STRNCMP && !fetch->lengths;
    column.text = (struct snq_text){.order = search->summary->text_order,
                                    .indirect = key->function,
                                    .has_missing = search->yields &
                                                   (1U << SNQ_BEFORE_PIVOT | 1U << SNQ_AFTER_PIVOT),
                                    .limit = has_limit ? (size_t)key->length : SIZE_MAX,
                                    .lengths = fetch->lengths};
    if (search->text.base) {
        column.base = search->text.base;
        column.stride = search->text.stride;
        column.field.offset = search->text.field.offset;
        column.text.indirect = search->text.text.indirect;
    }
    return column;
}

/* With no guard and no pointer but the element's own, there is nothing to check or to fetch. */
static bool needs_no_replay(const struct snq_search *search)
{
    return search->text.base && !search->has_guard && search->recipes->written_count == 0;
}

static bool find_column(struct fetcher *fetcher, size_t partner, struct snq_key *column)
{
    const struct snq_search *search = &fetcher->search;
    const struct snq_call *call = search->call;
    enum snq_progress progress = trace_element(fetcher, partner);
    if (progress == SNQ_NEW_VARIANT)
        progress = SNQ_NEW_KEY;
    while (progress == SNQ_NEW_KEY && !needs_no_replay(search))
        progress = fetch_all(fetcher);
    const bool has_field =
        search->has_key && search->field.bytes && search->recipes->variant_count <= 1;
    const bool lacks_memory = search->summary->obstacle == SNQ_TRACE_NO_MEMORY;
    if (has_field && (progress != SNQ_STUCK || lacks_memory)) {
        *column = snq_key_of(call->base, call->size, search->field);
        return true;
    }
    if (progress == SNQ_STUCK)
        return false;
    const bool ties_unproven =
        search->is_partial || (search->has_bare_tie && !fetcher->fetch.values);
    if (!search->has_key)
        *search->summary =
            (struct snq_trace_summary){.obstacle = ties_unproven ? SNQ_TRACE_NO_KEY : 0,
                                       .stopped_at = (uintptr_t)call->comparator.function};
    *column = column_for(fetcher);
    return !ties_unproven && make_room(fetcher->request);
}

static SNQ_NOINLINE bool trace_from(struct snq_trace_request *request, union workspace *workspace,
                                    size_t pivot_at, size_t last_at, struct snq_key *key,
                                    struct snq_trace_summary *summary)
{
    const struct snq_call *call = request->elements.call;
    const size_t partner = find_partner(&request->elements, pivot_at, last_at);
    struct fetcher fetcher;
    _Static_assert(sizeof(struct snq_recipes) <= SNQ_STACK_SCRATCH,
                   "they borrow that part of the scratch");
    fetcher.search.recipes = (struct snq_recipes *)snq_part_for_recipes(call->scratch);
    fetcher.search.run = &workspace->run;
    fetcher.search.call = call;
    fetcher.search.summary = summary;
    fetcher.search.pivot = index_at(&request->elements, pivot_at);
    fetcher.search.has_sought_longest = false;
    snq_restart_search(&fetcher.search);
    fetcher.fetch =
        (struct snq_fetch){.lanes = &workspace->lanes, .base = call->base, .size = call->size};
    fetcher.request = request;
    fetcher.runs = 0;
    fetcher.fetches_left = (uint64_t)MAX_PASSES * request->elements.n;
    const int saved_errno = errno;
    const uint32_t float_state = snq_hold_float_state();
    const bool found = find_column(&fetcher, partner, key);
    snq_restore_float_state(float_state);
    errno = saved_errno;
    return found;
}

bool snq_trace(struct snq_trace_request *request, struct snq_plan *plan)
{
    const struct snq_call *call = request->elements.call;
    const size_t n = request->elements.n;
    /* The recipes need the part of the scratch that is on the stack, so that may hold no words. */
    _Static_assert(sizeof(uint64_t) * 3 * SNQ_TRACE_MIN > SNQ_STACK_SCRATCH,
                   "fetching uses the heap");
    request->has_room = request->elements.words;
    if (call->n > SNQ_MAX_GROUPED ||
        (request->has_room && call->scratch->bytes == call->scratch->stack))
        return false;
    /* A further key is traced deep in the stack, but by then there is heap to work in. */
    if (request->has_room)
        request->parts = snq_parts_for_trace(call, true);
    union workspace *workspace = request->parts.workspace;
    if (!snq_has_stack_for(call->scratch, OWN_STACK + (workspace ? 0 : sizeof *workspace)))
        return false;
    if (!workspace)
        workspace = __builtin_alloca(sizeof *workspace);
    /* The ends are where a null or a sentinel is likely to be, which has no key to show. */
    const bool found =
        trace_from(request, workspace, 0, n - 1, &plan->key, &request->summary) ||
        (request->summary.obstacle == SNQ_TRACE_NO_KEY &&
         trace_from(request, workspace, n / 3, n - n / 3, &plan->key, &request->summary));
    plan->key.origin = SNQ_TRACED;
    plan->if_tied = NULL;
    return found;
}
