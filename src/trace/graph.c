/* The steps of a trace. Each is kept once, so that a value is known again by its step. */
#include "base/move.h"
#include "trace/run.h"

void snq_start_graph(struct snq_graph *graph)
{
    graph->steps[SNQ_CONSTANT] = (struct snq_step){.operation = SNQ_LITERAL, .width = 8};
    graph->reads[SNQ_CONSTANT] = graph->own_read[SNQ_CONSTANT] = 0;
    graph->varies[SNQ_CONSTANT] = false;
    graph->in_loop[SNQ_CONSTANT] = 0;
    graph->count = 1;
    graph->read_count = 0;
}

bool snq_is_in_slot(const struct snq_graph *graph, unsigned step, uint64_t *offset)
{
    const struct snq_step *last = &graph->steps[step];
    const bool adds = last->operation == SNQ_ADD && last->width == 8 && !last->right;
    *offset = adds ? last->constant : 0;
    return graph->steps[adds ? last->left : step].operation == SNQ_ELEMENT;
}

static bool starts_in_element(const struct snq_run *run, unsigned pointer)
{
    uint64_t offset;
    return snq_is_in_slot(run->graph, pointer, &offset) && offset < run->size;
}

/* Text that starts in the element is the element's, wherever that is moved. */
static snq_reads reads_behind_text(const struct snq_run *run, unsigned pointer)
{
    return starts_in_element(run, pointer) ? 0 : run->graph->reads[pointer];
}

static void find_reads(struct snq_run *run, unsigned at)
{
    struct snq_graph *graph = run->graph;
    const struct snq_step *step = &graph->steps[at], *left = &graph->steps[step->left];
    snq_reads reads = graph->reads[step->left] | graph->reads[step->right];
    bool is_risky = false;
    if (step->operation == SNQ_ELEMENT) {
        reads = run->size <= SNQ_MAX_MOVED_SIZE ? SNQ_READS_POSITION : 0;
    } else if (step->operation == SNQ_LOAD) {
        const bool is_inside = left->operation == SNQ_ELEMENT && step->constant < run->size &&
                               step->width <= run->size - step->constant;
        is_risky = !is_inside && step->left && left->operation != SNQ_THREAD;
        reads = is_inside ? 0 : reads;
    } else if (step->operation == SNQ_TEXT_KEY ||
               (step->operation == SNQ_CALL && snq_reads_text(step->detail))) {
        reads = reads_behind_text(run, step->left) | reads_behind_text(run, step->right) |
                graph->reads[step->length];
        if (step->operation == SNQ_CALL && snq_signatures[step->detail].result == 'p')
            reads |= graph->reads[step->left]; /* it moves with the element */
        is_risky = left->operation != SNQ_TEXT_KEY;
    } else if (step->operation == SNQ_OF_WITNESS) {
        reads = 0; /* the preamble has made them */
    }
    if (is_risky && UINT64_C(1) << graph->read_count == SNQ_READS_POSITION)
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    graph->own_read[at] = is_risky ? UINT64_C(1) << graph->read_count : 0;
    graph->read_count = (uint8_t)(graph->read_count + (is_risky && graph->read_count < 63));
    graph->reads[at] = reads | graph->own_read[at];
}

uint8_t snq_add_step(struct snq_run *run, struct snq_step step)
{
    struct snq_graph *graph = run->graph;
    for (size_t i = snq_max(step.left, step.right) + 1; i < graph->count; i++)
        if (snq_same_bytes(&graph->steps[i], &step, sizeof step))
            return (uint8_t)i;
    if (graph->count == SNQ_MAX_STEPS)
        return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX).step;
    const uint8_t at = graph->count++;
    graph->steps[at] = step;
    graph->varies[at] = step.operation == SNQ_ELEMENT || graph->varies[step.left] ||
                        graph->varies[step.right] || graph->varies[snq_length_operand(&step)];
    graph->in_loop[at] = (step.operation == SNQ_BYTE ? SNQ_OF_BYTE : 0) |
                         (step.operation == SNQ_TURNS ? SNQ_OF_TURNS : 0) |
                         graph->in_loop[step.left] | graph->in_loop[step.right] |
                         graph->in_loop[snq_length_operand(&step)];
    find_reads(run, at);
    return at;
}

bool snq_follows_from(struct snq_graph *graph, unsigned step, unsigned source)
{
    bool *differs = graph->marks;
    for (unsigned i = 0; i <= step; i++) {
        const struct snq_step *at = &graph->steps[i];
        differs[i] = i != source && graph->varies[i] &&
                     (at->operation == SNQ_ELEMENT || differs[at->left] || differs[at->right] ||
                      differs[snq_length_operand(at)]);
    }
    return !differs[step];
}

static bool is_stored_to(const struct snq_graph *graph, const struct snq_step *load)
{
    for (const struct snq_step *step = graph->steps; step < graph->steps + graph->count; step++)
        if (step->operation == SNQ_STORE && step->left == load->left &&
            step->constant == load->constant)
            return load->operation == SNQ_LOAD;
    return false;
}

bool snq_shows_cache(const struct snq_graph *graph)
{
    for (size_t i = 0; i < graph->count; i++) {
        const struct snq_step *step = &graph->steps[i];
        if (step->operation == SNQ_GUARD && graph->varies[i] &&
            (is_stored_to(graph, &graph->steps[step->left]) ||
             is_stored_to(graph, &graph->steps[step->right])))
            return true;
    }
    return false;
}
