/* Calls of the functions of library.h. One that gets a text of each element is a meeting. */
#include "trace/run.h"

/* Real memory lacks what the comparator has stored, so text that it may have written is refused. */
static bool is_safe_text(const struct snq_run *run, struct snq_value text)
{
    return text.side || !run->has_effect;
}

static uint8_t step_of(struct snq_run *run, struct snq_value value)
{
    return value.step ? value.step
                      : snq_add_step(run, (struct snq_step){value.bits, SNQ_LITERAL, .width = 8});
}

/* All that varies in it is of one element, as in strlen(a) or strcmp(a, ".."). */
static struct snq_value step_for_call(struct snq_run *run, enum snq_function function,
                                      const struct snq_value *arguments)
{
    const uint8_t width = snq_signatures[function].result == 'i' ? 4 : 8;
    struct snq_value result = {.known = width};
    struct snq_step call = {.operation = SNQ_CALL, .width = width, .detail = (uint8_t)function};
    uint8_t *const operands[] = {&call.left, &call.right, &call.length};
    for (size_t i = 0; i < SNQ_COUNT(operands); i++) {
        *operands[i] = step_of(run, arguments[i]);
        result.side |= arguments[i].side;
        result.is_vague |= arguments[i].is_vague;
    }
    if (result.side == SNQ_BOTH)
        return snq_give_up(run, SNQ_TRACE_MIXED);
    result.step = snq_add_step(run, call);
    return result;
}

static struct snq_value call_on_one(struct snq_run *run, enum snq_function function,
                                    const struct snq_value *arguments)
{
    struct snq_value result = step_for_call(run, function, arguments);
    result.is_vague = !snq_note_read(run, result);
    if (!result.is_vague)
        result.bits =
            snq_call_function(function, arguments[0].bits, arguments[1].bits, arguments[2].bits);
    return result;
}

/* The meeting that has shown a length to be no greater than the other element's, or null. */
static const struct snq_meeting *lengths_behind(struct snq_run *run, struct snq_value length)
{
    const struct snq_slice slice = snq_slice_of(run->graph, length.step, 8);
    const unsigned side = length.side - SNQ_FIRST, longer = side ? SNQ_LESS : SNQ_GREATER;
    const unsigned key = slice.mask & 1 ? snq_key_of_slice(run, length, slice).step : 0;
    for (size_t i = 0; i < run->meeting_count; i++) {
        struct snq_meeting *meeting = &run->meetings[i];
        if (meeting->as_lengths[side] != key ||
            (meeting->relations[0] & meeting->relations[1] & longer))
            continue;
        if (!(meeting->relations[1] & longer) && !slice.signs)
            return meeting;
        if (snq_rule_out_sign(run, meeting))
            return meeting;
        snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    }
    return NULL;
}

static struct snq_value compare_texts(struct snq_run *run, enum snq_function function,
                                      const struct snq_value *arguments)
{
    const struct snq_value length = arguments[2];
    const struct snq_meeting *lengths = length.side ? lengths_behind(run, length) : NULL;
    run->text_length = snq_signatures[function].arguments[2] ? length.bits : UINT64_MAX;
    run->has_lone_length = length.side && !lengths;
    /* A length from one side alone is no key. It holds only for elements that all share it. */
    if (run->hypothesis && run->has_lone_length)
        run->hypothesis->has_pinned = true;
    const uint64_t limit =
        lengths || !snq_signatures[function].arguments[2] ? UINT64_MAX : snq_settle(run, length, 8);
    struct snq_value texts[] = {arguments[0], arguments[1]};
    for (size_t i = 0; i < 2; i++) {
        const uint8_t own_length = lengths ? lengths->as_lengths[texts[i].side - SNQ_FIRST] : 0;
        texts[i].step =
            snq_add_step(run, (struct snq_step){limit, SNQ_TEXT_KEY, 8, texts[i].step,
                                                .detail = (uint8_t)function, .length = own_length});
        texts[i].is_vague = !snq_note_read(run, texts[i]) && run->graph->varies[texts[i].step];
    }
    if (run->obstacle)
        return SNQ_UNKNOWN;
    const uint64_t answer =
        run->hypothesis ? 0
                        : snq_call_function(function, texts[0].bits, texts[1].bits, length.bits);
    const unsigned relation = snq_relation_of(answer, 0, SNQ_SIGNED, sizeof(int));
    const struct snq_comparison comparison = {
        texts[0], texts[1], sizeof(int),
        .meeting = snq_add_meeting(run, texts[0], texts[1], relation, relation)};
    struct snq_value result = snq_difference(run, &comparison, false);
    result.bits = result.step ? answer : 0;
    result.known = sizeof(int);
    return result;
}

/* As in `strcmp(a ? a : "", b ? b : "")`, a constant text may be the key of a whole class. */
static void find_constant_key(struct snq_run *run, enum snq_function function,
                              struct snq_value *arguments)
{
    const size_t constant = arguments[0].step != SNQ_CONSTANT;
    const unsigned side = arguments[!constant].side;
    if (!run->hypothesis || run->classes[0] == run->classes[1] || !side ||
        arguments[constant].step || !snq_is_static(arguments[constant].bits, 1) ||
        run->classes[side - 1] != run->hypothesis->main_class ||
        run->classes[side - 1]->place[step_for_call(run, function, arguments).step])
        return;
    arguments[constant].step = step_of(run, arguments[constant]);
    arguments[constant].side = (uint8_t)(SNQ_BOTH - side);
}

/* Returns false if it is not of the kind that library.h names. */
static bool take_argument(struct snq_run *run, char kind, struct snq_value *value)
{
    *value = !kind ? snq_constant(0) : kind == 'i' ? snq_low_bytes(run, *value, 4) : *value;
    return value->known == 8 && value->side != SNQ_BOTH && !snq_points_to_stack(*value) &&
           (kind != 't' || is_safe_text(run, *value)) &&
           (kind != '0' || (!value->step && !value->bits));
}

struct snq_value snq_call_known(struct snq_run *run, enum snq_function function,
                                struct snq_value *arguments)
{
    const struct snq_signature *signature = &snq_signatures[function];
    for (size_t i = 0; i < SNQ_MAX_ARGUMENTS; i++)
        if (run->obstacle || !take_argument(run, signature->arguments[i], &arguments[i]))
            return snq_give_up(run, SNQ_TRACE_TOO_COMPLEX);
    if (!signature->order)
        return call_on_one(run, function, arguments);
    if (!arguments[0].step && !arguments[1].step && arguments[0].bits == arguments[1].bits)
        return (struct snq_value){.known = sizeof(int)};
    find_constant_key(run, function, arguments);
    return (arguments[0].side | arguments[1].side) == SNQ_BOTH
               ? compare_texts(run, function, arguments)
               : call_on_one(run, function, arguments);
}
