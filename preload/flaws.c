#include "flaws.h"

#include "base/move.h"

#include <inttypes.h>
#include <locale.h>
#include <stdio.h>

enum {
    /* For each distance between two elements but the shortest. */
    MAX_ASKED = 4096,
    /* Sound comparators give lopsided answers too, so a process looks into only so many. */
    MAX_VAIN_LOOKS = 4096,
    PAGE = 4096,
};

static char *slot_at(const struct snq_call *call, size_t position)
{
    return call->base + position * call->size;
}

static void swap(const struct snq_call *call, size_t first, size_t second)
{
    snq_swap(slot_at(call, first), slot_at(call, second), call->size);
}

/* The comparator always gets the lower address first, so the two may change places meanwhile. */
static int ask(const struct snq_call *call, size_t first, size_t second)
{
    if (first < second)
        return snq_ask(&call->comparator, slot_at(call, first), slot_at(call, second));
    swap(call, first, second);
    const int answer = ask(call, second, first);
    swap(call, first, second);
    return answer;
}

static void show_text(char *shown, const char *text)
{
    enum { MAX_SHOWN = SNQ_SHOWN_SIZE - sizeof "\"\"..." };
    const size_t readable = snq_min(MAX_SHOWN, PAGE - (uintptr_t)text % PAGE);
    const size_t length = strnlen(text, readable);
    snprintf(shown, SNQ_SHOWN_SIZE, "\"%.*s\"%s", (int)length, text,
             length < readable ? "" : "...");
}

static void show_bytes(char *shown, const char *element, size_t size)
{
    enum { MAX_SHOWN = (SNQ_SHOWN_SIZE - sizeof "bytes ...") / 2 };
    shown = stpcpy(shown, "bytes ");
    for (size_t i = 0; i < snq_min(size, MAX_SHOWN); i++)
        shown += snprintf(shown, sizeof "ff", "%02x", (uint8_t)element[i]);
    stpcpy(shown, size > MAX_SHOWN ? "..." : "");
}

static void show_real(char *shown, double value)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), programs = uselocale(plain);
    snprintf(shown, SNQ_SHOWN_SIZE, "%.15g", value);
    uselocale(programs);
    if (plain)
        freelocale(plain);
}

/* Asks again, and records the answer with the values that the code compared. */
static struct snq_sighting take_down(const struct snq_call *call, size_t first, size_t second,
                                     struct snq_answer *answer)
{
    const char *slots[] = {slot_at(call, snq_min(first, second)),
                           slot_at(call, snq_max(first, second))};
    if (first > second)
        swap(call, first, second);
    *answer = (struct snq_answer){
        snq_ask(&call->comparator, slots[0], slots[1]), {(uint32_t)first, (uint32_t)second}, {""}};
    const struct snq_sighting seen = snq_look_at_pair(call, slots[0], slots[1], answer->value);
    for (size_t i = 0; i < 2; i++) {
        char *shown = answer->shown[i];
        if (seen.kind == SNQ_INTEGERS)
            snprintf(shown, SNQ_SHOWN_SIZE, "%" PRId64, seen.values[i].integer);
        else if (seen.kind == SNQ_NATURALS)
            snprintf(shown, SNQ_SHOWN_SIZE, "%" PRIu64, seen.values[i].natural);
        else if (seen.kind == SNQ_REALS)
            show_real(shown, seen.values[i].real);
        else if (seen.kind == SNQ_TEXTS)
            show_text(shown, seen.values[i].text);
        else
            show_bytes(shown, slots[i], call->size);
    }
    if (first > second)
        swap(call, first, second);
    return seen;
}

/* A length from one side is to blame only if the elements' lengths differ. */
static struct snq_contradiction take_down_all(const struct snq_call *call, const size_t (*pairs)[2],
                                              uint32_t count)
{
    struct snq_contradiction found = {.count = count};
    uint64_t length = 0;
    bool has_length = false;
    for (size_t i = 0; i < count; i++) {
        const struct snq_sighting seen =
            take_down(call, pairs[i][0], pairs[i][1], &found.answers[i]);
        if (seen.flaw != SNQ_LONE_LENGTH || (has_length && seen.length != length))
            found.flaw = (uint32_t)snq_max(found.flaw, seen.flaw);
        length = seen.flaw == SNQ_LONE_LENGTH ? seen.length : length;
        has_length |= seen.flaw == SNQ_LONE_LENGTH;
    }
    return found;
}

/* Returns false if the answers are not the same again: the comparator may have state. */
static bool take_down_circle(const struct snq_call *call, size_t first, size_t second, size_t third,
                             struct snq_contradiction *found)
{
    *found = take_down_all(
        call, (const size_t[][2]){{first, second}, {second, third}, {first, third}}, 3);
    const struct snq_answer *again = found->answers;
    return again[0].value <= 0 && again[1].value <= 0 && again[2].value > 0;
}

/*
 * `low` goes after `high`. Halves the way between them until it meets a circle: an element that may
 * follow the first and precede the last. It ends at two neighbours if those only reverse a tie.
 */
static bool closes_circle(const struct snq_call *call, size_t low, size_t high,
                          struct snq_contradiction *found)
{
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (ask(call, low, middle) > 0) {
            high = middle;
        } else if (ask(call, middle, high) > 0) {
            low = middle;
        } else {
            return take_down_circle(call, low, middle, high, found);
        }
    }
    return false;
}

static bool has_circle(const struct snq_call *call, struct snq_contradiction *found)
{
    for (size_t distance = 2; distance < call->n; distance += 1 + distance / 2)
        for (size_t i = 0; i + distance < call->n; i += distance == 2 ? 1 : 1 + call->n / MAX_ASKED)
            if (ask(call, i, i + distance) > 0 && closes_circle(call, i, i + distance, found))
                return true;
    return false;
}

/* A NaN may tie with all, and yet have left the others in order. */
static bool has_nan_between(const struct snq_call *call, struct snq_contradiction *found)
{
    size_t high = 1;
    while (high < call->n && ask(call, high, high - 1) <= 0)
        high++;
    for (size_t i = 0; i < call->n && high < call->n; i++)
        if (i != high && i != high - 1 && ask(call, high, i) == 0 && ask(call, i, high - 1) == 0)
            return take_down_circle(call, high, i, high - 1, found) && found->flaw;
    return false;
}

/*
 * Two neighbours whose answers are not each other's opposite. glibc is content with many such
 * comparators, as with one that returns 0 and 1, so this counts only where the code shows why.
 */
static bool has_lopsided_pair(const struct snq_call *call, struct snq_contradiction *found)
{
    static atomic_uint vain_looks;
    for (size_t i = 1; i < call->n && vain_looks < MAX_VAIN_LOOKS; i++) {
        const int forth = ask(call, i - 1, i), back = ask(call, i, i - 1);
        if ((forth > 0) == (back < 0) && (forth < 0) == (back > 0))
            continue;
        *found = take_down_all(call, (const size_t[][2]){{i - 1, i}, {i, i - 1}}, 2);
        if (found->flaw == SNQ_LONE_LENGTH || (found->flaw == SNQ_NAN && forth > 0 && back > 0))
            return true;
        vain_looks++;
    }
    return false;
}

bool snq_find_contradiction(const struct snq_call *call, const struct snq_outcome *outcome,
                            struct snq_evidence_of_flaw *evidence)
{
    struct snq_contradiction found;
    if (call->n > UINT32_MAX ||
        !(has_circle(call, &found) ||
          (snq_can_trace() && (has_nan_between(call, &found) || has_lopsided_pair(call, &found)))))
        return false;
    if (!found.flaw && !snq_can_trace() && outcome->path == SNQ_MANY_NANS)
        found.flaw = SNQ_NAN;
    if (!atomic_exchange(&evidence->is_claimed, 1)) {
        evidence->contradiction = found;
        evidence->is_written = 1;
    }
    return true;
}
