/* Most keys lie in the element, or at `table + index * scale`. Those need no replay. */
#include "trace/prover.h"

struct sum {
    const struct snq_graph *graph;
    uint64_t constant, scale;
    uint8_t hop, table;
};

static bool is_in_element(const struct snq_graph *graph, unsigned step)
{
    const struct snq_step *load = &graph->steps[step];
    return load->operation == SNQ_LOAD && graph->steps[load->left].operation == SNQ_ELEMENT &&
           !graph->reads[step];
}

static bool add_term(struct sum *sum, unsigned at, uint64_t factor, unsigned depth)
{
    const struct snq_step *step = &sum->graph->steps[at];
    if (!sum->graph->varies[at]) {
        const bool is_first = !sum->table && factor == 1;
        sum->table = (uint8_t)at;
        return is_first;
    }
    const bool extends = step->operation == SNQ_EXTEND_SIGN && step->width == 8 &&
                         step->detail == sum->graph->steps[step->left].width;
    if (is_in_element(sum->graph, extends ? step->left : at)) {
        const bool is_same = !sum->hop || sum->hop == at;
        sum->hop = (uint8_t)at;
        sum->scale += factor;
        return is_same;
    }
    if (depth == 0 || step->width < 8 || !step->left)
        return false;
    if (step->operation == SNQ_ADD) {
        sum->constant += factor * step->constant;
        return add_term(sum, step->left, factor, depth - 1) &&
               (!step->right || add_term(sum, step->right, factor, depth - 1));
    }
    if (step->right || (step->operation != SNQ_MULTIPLY && step->operation != SNQ_SHIFT_LEFT))
        return false;
    return add_term(sum, step->left, snq_evaluate(step->operation, step, factor, step->constant),
                    depth - 1);
}

/* The load of which a number is the low bytes, or null. */
static const struct snq_step *load_of_number(const struct snq_graph *graph,
                                             const struct snq_step *key)
{
    const struct snq_step *step = &graph->steps[key->left];
    const unsigned bytes = key->detail / 8U;
    if (key->detail % 8 || !snq_may_be_number(bytes))
        return NULL;
    if (step->operation == SNQ_AND && !step->right && step->constant == snq_width_mask(bytes))
        step = &graph->steps[step->left];
    return step->operation == SNQ_LOAD && step->width >= bytes ? step : NULL;
}

/* Only one that lies in the element has an access. */
static struct snq_access access_to_extended(const struct snq_graph *graph,
                                            const struct snq_step *key)
{
    const struct snq_slice top = snq_slice_of(graph, key->right, 2);
    const struct snq_step *low = &graph->steps[key->left], *high = &graph->steps[top.base];
    return (struct snq_access){
        .offset = (uint32_t)low->constant,
        .exists = is_in_element(graph, key->left) && is_in_element(graph, top.base) &&
                  low->width == 8 && top.offset == 0 && top.mask == UINT16_MAX &&
                  high->constant == low->constant + 8 && low->constant <= UINT32_MAX};
}

struct snq_access snq_access_to(const struct snq_graph *graph, unsigned at, uint8_t *table)
{
    enum { MAX_DEPTH = 6 };
    const struct snq_step *key = &graph->steps[at], *load = &graph->steps[key->left];
    const bool is_text = key->operation == SNQ_TEXT_KEY;
    if (!is_text && load->operation == SNQ_EXTENDED_HIGH)
        return access_to_extended(graph, load);
    if (!is_text)
        load = load_of_number(graph, key);
    else if (load->operation != SNQ_LOAD || load->width < sizeof(char *))
        load = NULL;
    struct snq_access access = {.points_to_text = is_text && load};
    struct sum sum = {.graph = graph, .constant = load ? load->constant : 0};
    const unsigned base = load ? load->left : key->left;
    uint64_t offset;
    if (is_text ? key->length : !load)
        return access;
    if (snq_is_in_slot(graph, base, &offset)) {
        offset += sum.constant;
        access.exists = !load || !graph->reads[load - graph->steps];
    } else if (add_term(&sum, base, 1, MAX_DEPTH) && sum.hop && sum.scale <= UINT32_MAX) {
        const struct snq_step *hop = &graph->steps[sum.hop];
        access.hop_is_signed = hop->operation == SNQ_EXTEND_SIGN;
        hop = access.hop_is_signed ? &graph->steps[hop->left] : hop;
        access.hop_bytes = hop->width;
        access.scale = (uint32_t)sum.scale;
        access.distance = sum.constant;
        access.exists = true;
        offset = hop->constant;
        *table = sum.table;
    }
    access.exists &= offset <= UINT32_MAX;
    access.offset = (uint32_t)offset;
    return access;
}
