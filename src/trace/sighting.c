#include "trace/sighting.h"

#include "trace/prover.h"

#include <errno.h>
#include <math.h>

/* In the subtraction itself, or where the answer is the difference without its high bytes. */
static bool overflows(const struct snq_sighting *seen, unsigned width, int answer)
{
    int64_t exact;
    if (__builtin_sub_overflow(seen->values[0].integer, seen->values[1].integer, &exact) ||
        snq_signed((uint64_t)exact, width) != exact)
        return true;
    for (unsigned bytes = 1; bytes <= sizeof answer; bytes *= 2) {
        const int64_t cut = snq_signed((uint64_t)exact, bytes);
        if (cut != exact && (answer == cut || answer == -cut))
            return true;
    }
    return false;
}

static struct snq_sighting at_meeting(const struct snq_run *run, const struct snq_meeting *meeting,
                                      int answer)
{
    const struct snq_step *key = snq_step_at(run, meeting->keys[0]);
    const bool is_unsigned = meeting->number == SNQ_UNSIGNED;
    struct snq_sighting seen = {.length = run->text_length};
    if (meeting->values[0].is_vague || meeting->values[1].is_vague)
        return seen;
    if (key->operation == SNQ_TEXT_KEY) {
        const bool is_last = meeting == &run->meetings[run->meeting_count - 1];
        seen.kind = run->text_length && is_last ? SNQ_TEXTS : SNQ_NO_VALUES;
        seen.flaw = run->has_lone_length ? SNQ_LONE_LENGTH : SNQ_NO_KNOWN_FLAW;
    } else {
        seen.kind = key->number == SNQ_FLOAT ? SNQ_REALS
                    : is_unsigned            ? SNQ_NATURALS
                                             : SNQ_INTEGERS;
    }
    for (size_t i = 0; i < 2; i++) {
        const uint64_t bits = meeting->values[i].bits;
        if (seen.kind == SNQ_TEXTS)
            seen.values[i].text = snq_at_address(bits);
        else if (seen.kind == SNQ_REALS)
            seen.values[i].real = snq_as_double(bits, meeting->width);
        else if (seen.kind == SNQ_INTEGERS)
            seen.values[i].integer = (int64_t)(bits << (64 - key->detail)) >> (64 - key->detail);
        else
            seen.values[i].natural = bits;
    }
    if (key->operation == SNQ_TEXT_KEY)
        return seen;
    if (seen.kind == SNQ_REALS && !isnan(seen.values[0].real) != !isnan(seen.values[1].real))
        seen.flaw = SNQ_NAN;
    else if (seen.kind != SNQ_REALS && meeting->is_subtracted &&
             overflows(&seen, meeting->width, answer))
        seen.flaw = SNQ_OVERFLOW;
    else if (meeting->is_subtracted && answer == 0 && (meeting->relations[0] & SNQ_DIFFERENT))
        seen.flaw = SNQ_TOLERANCE;
    return seen;
}

struct snq_sighting snq_look_at_pair(const struct snq_call *call, const char *first,
                                     const char *second, int answer)
{
    struct snq_sighting seen = {0};
    struct snq_prover *prover = snq_claim_prover(call, &(struct snq_examples){{first, second}, 2});
    if (!prover)
        return seen;
    const int saved_errno = errno;
    const uint32_t float_state = snq_hold_float_state();
    const struct snq_run *run = &prover->run;
    prover->max_instructions = INT32_MAX;
    snq_start_prover(prover);
    snq_run_on_examples(prover);
    for (size_t i = 0; i < run->meeting_count && !seen.flaw; i++)
        seen = at_meeting(run, &run->meetings[i], answer);
    if (run->obstacle && !seen.flaw) /* the values that decide may be yet to come */
        seen.kind = SNQ_NO_VALUES;
    snq_restore_float_state(float_state);
    errno = saved_errno;
    snq_release_prover(prover);
    return seen;
}
