#include "route/attempt.h"

#include "base/move.h"
#include "base/permute.h"
#include "guess/guess.h"
#include "route/numbers.h"

enum {
    /* A group of ties this long guesses its own further key. Shorter ones share a few guesses. */
    OWN_GUESS_MIN = 2048,
    MAX_SHARED_GUESSES = 8,
    /* The whole sort pays for this many traces of groups. Then each group must pay for its own. */
    MAX_SHARED_TRACES = 6,
    /* Under a key that is not proved, a shorter group is sorted sooner by a guess. */
    TRACED_GROUP_MIN = 48,
    FURTHER_KEY_STACK = 3900,
};

static SNQ_NOINLINE void guess_for(const struct snq_subset *group, struct snq_plan *plan)
{
    struct snq_evidence evidence;
    snq_take_sample(&evidence, group, 0);
    snq_guess(&evidence, plan);
}

/* Guesses, or takes the field that served the last group. */
static SNQ_NOINLINE bool guess_further_key(struct snq_attempts *attempts,
                                           const struct snq_subset *group, struct snq_field *known,
                                           struct snq_plan *plan)
{
    const struct snq_call *call = group->call;
    const bool is_sought = !known->bytes || group->n >= OWN_GUESS_MIN;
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

/* For the group at which a verification has paused. */
static SNQ_NOINLINE enum snq_further_key sort_group(struct snq_attempts *attempts,
                                                    struct snq_verification *verification)
{
    const struct snq_subset *group = &verification->group;
    const struct snq_call *call = group->call;
    const bool is_proved = verification->plan->key.origin == SNQ_PROVED;
    struct snq_field *known = &attempts->further[verification->level];
    if (!snq_may_use_heap(call->n, call->size) ||
        !snq_has_stack_for(call->scratch, FURTHER_KEY_STACK))
        return SNQ_NONE_FOUND;
    struct snq_plan plan;
    struct snq_trace_request request = {*group, verification->level + 1,
                                        .payers = attempts->traces < MAX_SHARED_TRACES ? call->n
                                                                                       : group->n};
    const bool traces = snq_may_trace() && !verification->plan->is_from_loop &&
                        (is_proved || (group->n >= TRACED_GROUP_MIN && !known->bytes));
    const enum snq_certainty certainty = traces ? snq_trace(&request, &plan) : SNQ_UNFOLLOWED;
    attempts->traces += request.has_traced;
    plan.record = request.record;
    /* A proved key's ties are merged unless the code shows their key, to keep the certainty. */
    const bool is_shown = certainty == SNQ_CERTAIN ||
                          (certainty == SNQ_LIKELY &&
                           (!is_proved || request.summary.obstacle == SNQ_TRACE_COLLATION));
    if (!is_shown && (is_proved || certainty > SNQ_UNFOLLOWED ||
                      !guess_further_key(attempts, group, known, &plan)))
        return SNQ_NONE_FOUND;
    attempts->has_verified |= certainty == SNQ_LIKELY;
    if (sort_words(attempts, &plan, group->words, group->n, request.level) == SNQ_AGREED)
        return SNQ_SORTED_BY_IT;
    known->bytes = 0;
    return SNQ_IT_FAILED;
}

SNQ_INLINE enum snq_verdict finish(struct snq_attempts *attempts,
                                   struct snq_verification *verification, enum snq_verdict verdict)
{
    while (verdict == SNQ_NEEDS_KEY)
        verdict = snq_resume_verifying(verification, sort_group(attempts, verification));
    return verdict;
}

/* Only the groups that the proof leaves open are put to the comparator. */
static SNQ_NOINLINE enum snq_verdict break_proved_ties(struct snq_attempts *attempts,
                                                       struct snq_verification *verification,
                                                       const struct snq_plan *plan)
{
    const struct snq_subset all = verification->elements;
    if (plan->ties == SNQ_TIES_NEED_MORE)
        return finish(attempts, verification, snq_verify_ties(verification, plan));
    if (plan->ties == SNQ_TIES_KEEP_ORDER && !plan->first_group_is_ranked &&
        !plan->last_group_is_ranked && !(plan->key.text.order && snq_any_unfinished(&all)))
        return SNQ_AGREED;
    enum snq_verdict verdict = SNQ_AGREED;
    for (size_t from = 0, to; from < all.n && verdict == SNQ_AGREED; from = to) {
        const bool is_open = snq_needs_more(plan, &all, all.words[from]);
        to = is_open || plan->ties == SNQ_TIES_REVERSE
                 ? snq_group_end(all.index_mask, all.words, from, all.n)
                 : from + 1;
        if (to - from < 2)
            continue;
        verification->elements.words = all.words + from;
        verification->elements.n = to - from;
        if (is_open)
            verdict = finish(attempts, verification, snq_verify_ties(verification, plan));
        else
            snq_reverse((char *)(all.words + from), to - from, sizeof *all.words);
    }
    return verdict;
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
    if (plan->key.origin != SNQ_PROVED)
        return finish(attempts, &verification, snq_verify_words(&verification, plan, &order));
    if (!order.is_exact)
        snq_finish_order(plan, &verification.elements, 0, n);
    return snq_confirm_words(plan, &verification.elements)
               ? break_proved_ties(attempts, &verification, plan)
               : SNQ_UNCONFIRMED;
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
    snq_sort_numbers(call, call->size, &(struct snq_map){map.fold, ~map.flip, -map.bias});
    return snq_verify_numbers(inquiry, field);
}

static SNQ_NOINLINE enum snq_verdict sort_proved_numbers(const struct snq_call *call,
                                                         const struct snq_plan *plan)
{
    return snq_sort_proved(call, plan->key.field, plan->record, plan->ties, NULL);
}

/* A proof that all elements tie has fetched nothing, and needs no scratch. */
static enum snq_verdict sort_ties(const struct snq_call *call, const struct snq_plan *plan)
{
    const char *first = call->base, *last = first + (call->n - 1) * call->size;
    const bool reverses = plan->ties == SNQ_TIES_REVERSE;
    if (!snq_confirms(call, plan->record, reverses ? last : first, reverses ? first : last))
        return SNQ_UNCONFIRMED;
    if (reverses)
        snq_reverse(call->base, call->n, call->size);
    return SNQ_AGREED;
}

enum snq_verdict snq_attempt(struct snq_attempts *attempts, const struct snq_plan *plan)
{
    struct snq_inquiry *inquiry = &attempts->inquiry;
    const struct snq_call *call = inquiry->call;
    const struct snq_field field = snq_field_in(plan, call);
    SNQ_ASSERT(call->size > 0 && snq_fits(field, call->size));
    attempts->budget.took_a_pass = true;
    inquiry->why->first = NULL;
    inquiry->why->confirmed = 0;
    if (call->n > SNQ_MAX_GROUPED)
        return SNQ_NO_ROOM;
    if (plan->key.stride == 0)
        return sort_ties(call, plan);
    const bool are_bare = field.bytes == call->size && field.encoding == SNQ_NATIVE;
    const bool needs_no_call = plan->key.origin == SNQ_PROVED && plan->ties != SNQ_TIES_NEED_MORE;
    const enum snq_verdict verdict = !are_bare       ? SNQ_NEEDS_POSITIONS
                                     : needs_no_call ? sort_proved_numbers(call, plan)
                                                     : sort_numbers(inquiry, field);
    return verdict == SNQ_NEEDS_POSITIONS ? sort_records(attempts, plan) : verdict;
}
