#include "route/attempt.h"

#include "base/move.h"
#include "base/permute.h"
#include "guess/guess.h"
#include "typed/kernel.h"

enum {
    /* A group of ties this long guesses its own further key. Shorter ones share a few guesses. */
    OWN_GUESS_MIN = 2048,
    MAX_SHARED_GUESSES = 8,
    MAX_FAILED_TRACES = 4,
    FURTHER_KEY_STACK = 3000,
};

static SNQ_NOINLINE void guess_for(const struct snq_subset *group, struct snq_plan *plan)
{
    struct snq_evidence evidence;
    snq_take_sample(&evidence, group, 0);
    snq_guess(&evidence, plan);
}

/* Traces, or guesses, or takes the field that served the last group. */
static SNQ_NOINLINE bool find_further_key(struct snq_attempts *attempts,
                                          const struct snq_subset *group, struct snq_field *known,
                                          struct snq_plan *plan)
{
    const struct snq_call *call = group->call;
    const bool is_sought = !known->bytes || group->n >= OWN_GUESS_MIN;
    if (is_sought && attempts->failed_traces < MAX_FAILED_TRACES &&
        snq_group_repays_trace(&attempts->budget, call, group->n)) {
        struct snq_trace_request request = {.elements = *group};
        if (snq_trace(&request, plan)) {
            *known = snq_field_in(plan, call);
            return true;
        }
        attempts->failed_traces++;
    }
    const size_t guesses = snq_min(call->n / snq_guess_cost(call->size), MAX_SHARED_GUESSES);
    *plan = snq_plan_of(call, *known, SNQ_GUESSED);
    if (is_sought && (group->n >= OWN_GUESS_MIN || attempts->shared_guesses < guesses)) {
        attempts->shared_guesses += group->n < OWN_GUESS_MIN;
        guess_for(group, plan);
    }
    *known = plan->key.field;
    return known->bytes != 0;
}

static enum snq_verdict sort_words(struct snq_attempts *attempts, const struct snq_plan *plan,
                                   uint64_t *words, size_t n, unsigned level);

/* `level` is that of the key on which the group ties. */
static SNQ_NOINLINE enum snq_further_key sort_group(struct snq_attempts *attempts,
                                                    const struct snq_subset *group, unsigned level)
{
    const struct snq_call *call = group->call;
    struct snq_plan plan;
    if (!snq_may_use_heap(call->n, call->size) ||
        !snq_has_stack_for(call->scratch, FURTHER_KEY_STACK) ||
        !find_further_key(attempts, group, &attempts->further[level], &plan))
        return SNQ_NONE_FOUND;
    if (sort_words(attempts, &plan, group->words, group->n, level + 1) == SNQ_AGREED)
        return SNQ_SORTED_BY_IT;
    attempts->further[level].bytes = 0;
    return SNQ_IT_FAILED;
}

static enum snq_verdict sort_words(struct snq_attempts *attempts, const struct snq_plan *plan,
                                   uint64_t *words, size_t n, unsigned level)
{
    const struct snq_call *call = attempts->inquiry.call;
    struct snq_rough_order order;
    struct snq_verification verification;
    verification.inquiry = &attempts->inquiry;
    verification.elements = (struct snq_subset){call, snq_index_mask(call->n), words, n};
    verification.level = level;
    snq_order_roughly(plan, &verification.elements, level > 0, &order);
    enum snq_verdict verdict = snq_verify_words(&verification, plan, &order);
    while (verdict == SNQ_NEEDS_KEY)
        verdict =
            snq_resume_verifying(&verification, sort_group(attempts, &verification.group, level));
    return verdict;
}

/* Records stay put while their words are ordered and verified. */
static enum snq_verdict sort_records(struct snq_attempts *attempts, const struct snq_plan *plan)
{
    const struct snq_call *call = attempts->inquiry.call;
    const struct snq_scratch *scratch = call->scratch;
    attempts->inquiry.why->first = NULL;
    if (snq_is_field(&plan->key, call->base) && !snq_lay_out_order(call))
        return SNQ_NO_ROOM;
    const struct snq_subset all = {call, snq_index_mask(call->n), scratch->words, call->n};
    const enum snq_verdict verdict = sort_words(attempts, plan, all.words, all.n, 0);
    size_t in_place = 0; /* an array that is in order may be read-only */
    while (!attempts->inquiry.may_write && in_place < all.n &&
           (all.words[in_place] & all.index_mask) == in_place)
        in_place++;
    if (verdict == SNQ_AGREED && in_place < all.n)
        snq_permute(call->base, call->n, call->size,
                    (struct snq_permutation){all.words, all.index_mask}, scratch->spare,
                    scratch->spare_size);
    return verdict;
}

/* Bare numbers are sorted in place, and backwards: see verify/numbers.c. */
static enum snq_verdict sort_numbers(struct snq_inquiry *inquiry, struct snq_field field)
{
    const struct snq_call *call = inquiry->call;
    if (!snq_lay_out_copy(call))
        return SNQ_NO_ROOM;
    if (!snq_earn_writing(inquiry))
        return SNQ_UNCONFIRMED;
    snq_copy(call->scratch->spare, call->base, call->n * call->size);
    const struct snq_map map = snq_map_for(field.number, 8U * field.bytes, field.descending);
    snq_sort_numbers(call->base, call->n, call->size,
                     &(struct snq_map){map.fold, ~map.flip, -map.bias});
    return snq_verify_numbers(inquiry, field);
}

enum snq_verdict snq_attempt(struct snq_attempts *attempts, const struct snq_plan *plan)
{
    struct snq_inquiry *inquiry = &attempts->inquiry;
    const struct snq_call *call = inquiry->call;
    const struct snq_field field = snq_field_in(plan, call);
    SNQ_ASSERT(!plan->if_tied && call->size > 0 && snq_fits(field, call->size));
    attempts->budget.took_a_pass = true;
    inquiry->why->first = NULL;
    inquiry->why->confirmed = 0;
    if (call->n > SNQ_MAX_GROUPED)
        return SNQ_NO_ROOM;
    const bool are_bare = field.bytes == call->size && field.encoding == SNQ_NATIVE;
    const enum snq_verdict verdict = are_bare ? sort_numbers(inquiry, field) : SNQ_NEEDS_POSITIONS;
    return verdict == SNQ_NEEDS_POSITIONS ? sort_records(attempts, plan) : verdict;
}
