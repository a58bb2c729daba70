#include "trace/weigh.h"

#include "trace/code.h"
#include "trace/evaluate.h"
#include "trace/library.h"
#include "trace/replay.h"

#include <ctype.h>
#include <langinfo.h>

/* A locale's table of case starts at -128, for the sake of signed bytes. */
enum { NEGATIVE_ENTRIES = 128, ENTRIES = 384 };

static bool is_in_case_table(const int32_t **table, uint64_t address, unsigned width)
{
    return (address == (uintptr_t)table && width == sizeof *table) ||
           address - (uintptr_t)(*table - NEGATIVE_ENTRIES) <= ENTRIES * sizeof **table - width;
}

/* The comparator looks up only the bytes that it meets, so the rest must be known to be there. */
static bool is_readable(uint64_t address, unsigned width, uint64_t *readable_page)
{
    enum { PAGE = 4096 };
    if (*readable_page && address - *readable_page <= PAGE - width)
        return true;
    *readable_page = address / PAGE * PAGE;
    return address == (uintptr_t)__builtin_thread_pointer() ||
           is_in_case_table(__ctype_tolower_loc(), address, width) ||
           is_in_case_table(__ctype_toupper_loc(), address, width) || snq_is_static(address, width);
}

enum { REMEMBERED_PAGES = 4 };

static bool weigh_byte(const struct snq_replay *replay, uint64_t byte, uint64_t *pages,
                       int64_t *weight)
{
    const struct snq_weighing *weighing = &replay->proof->weighing;
    const struct snq_step *step = snq_steps_of(replay->proof, &weighing->recipe);
    uint64_t results[SNQ_PLACES] = {0};
    size_t loads = 0;
    for (const struct snq_step *end = step + weighing->recipe.step_count; step < end; step++) {
        results[SNQ_CONSTANT] = step->constant;
        const uint64_t left = results[step->left];
        if ((step->operation == SNQ_CALL && snq_reads_text(step->detail)) ||
            (step->operation == SNQ_LOAD &&
             !is_readable((step->left ? left : 0) + step->constant, step->width,
                          &pages[loads++ % REMEMBERED_PAGES])))
            return false;
        results[step->result] = step->operation == SNQ_BYTE
                                    ? byte
                                    : snq_result_of(replay, step, left, results[step->right], 0);
    }
    const uint64_t bits = results[weighing->recipe.key_at];
    const unsigned unused = 64U - weighing->bits;
    *weight = weighing->is_signed ? (int64_t)(bits << unused) >> unused : (int64_t)bits;
    return (weighing->is_signed || *weight >= 0) && *weight == (int32_t)*weight;
}

/* Up to the first digit, strverscmp is strcmp. It puts all digits on one side of any other byte. */
static void weigh_versions(struct snq_weights *weights)
{
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++)
        weights->of[byte] = (uint8_t)(byte - '0' < 10 ? '0' : byte);
    weights->of_last = '0';
}

/* The inline tolower would not do: its table is stale in a thread that began before setlocale. */
static void weigh_without_case(struct snq_weights *weights)
{
    const int32_t *lower = (const int32_t *)nl_langinfo(_NL_CTYPE_TOLOWER) + NEGATIVE_ENTRIES;
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++)
        weights->of[byte] = (uint8_t)lower[byte];
    weights->of_last = 0;
}

enum snq_certainty snq_weigh(const struct snq_proof *proof, const struct snq_call *call,
                             struct snq_weights *weights)
{
    const enum snq_text_order order = proof->finding.summary.text_order;
    if (order != SNQ_WEIGHTED) {
        (order == SNQ_STRVERSCMP ? weigh_versions : weigh_without_case)(weights);
        return SNQ_CERTAIN;
    }
    const struct snq_replay replay = {.proof = proof, .call = call};
    uint64_t pages[REMEMBERED_PAGES] = {0};
    int64_t least = INT64_MAX, greatest = INT64_MIN, of_end = 0;
    for (uint64_t byte = 0; byte <= UINT8_MAX; byte++) {
        int64_t weight;
        if (!weigh_byte(&replay, byte, pages, &weight) || (byte > 0 && weight == of_end))
            return SNQ_UNFOLLOWED;
        of_end = byte > 0 ? of_end : weight;
        least = weight < least ? weight : least;
        greatest = weight > greatest ? weight : greatest;
        weights->of[byte] = (uint8_t)weight;
    }
    if (greatest - least > UINT8_MAX || (proof->weighing.end_weighs_zero && of_end != 0))
        return SNQ_UNFOLLOWED;
    for (size_t byte = 0; byte <= UINT8_MAX; byte++)
        weights->of[byte] = (uint8_t)(weights->of[byte] - least);
    weights->of_last = weights->of[0];
    return proof->weighing.end_is_least && of_end > least ? SNQ_LIKELY : SNQ_CERTAIN;
}
