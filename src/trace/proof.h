/* What a trace has found, in the form in which it is remembered. */
#pragma once

#include "plan/archive.h"
#include "trace/code.h"
#include "trace/recipe.h"
#include "trace/trace.h"

enum {
    SNQ_MAX_CLASSES = 8,
    SNQ_MAX_RECIPE_STEPS = 96, /* of all recipes together */
    SNQ_MAX_WATCHED = 192,
    SNQ_MAX_SEGMENTS = 4,
    SNQ_MAX_WITNESSED = 8,
    SNQ_PLACES = 7, /* for the results that a recipe has in use at once, and the constant */
};

/* An aligned word of code, or of a table of jumps, as the trace saw it. */
struct snq_watched {
    uintptr_t address;
    uint64_t bits;
};

/*
 * The watched words of one object that may be unloaded. Segment 0 is the comparator's own, which
 * each sort checks first; the words of all permanent objects go with it. Any other is checked by a
 * step SNQ_ENTER, after the guards that lead there: until then another thread may be unloading it.
 */
struct snq_segment {
    struct snq_code code; /* empty if the comparator is permanent too */
    uint8_t first_word, word_count;
};

struct snq_watch {
    struct snq_watched words[SNQ_MAX_WATCHED]; /* in the order of execution */
    uint8_t segment_of[SNQ_MAX_WATCHED];
    struct snq_code segments[SNQ_MAX_SEGMENTS];
    size_t count;
};

/* What a class's elements are to those of the main class. */
enum snq_yield { SNQ_KEY, SNQ_BEFORE, SNQ_AFTER, SNQ_CONTRADICTS, SNQ_UNEXPLAINED };

struct snq_recipe {
    uint8_t first_step, step_count;
    uint8_t yield;
    uint8_t key_at, length_at; /* among the replay's results, or SNQ_CONSTANT if there is none */
};

/* How a loop gets from a byte to the weight by which it compares that. */
struct snq_weighing {
    struct snq_recipe recipe;
    uint8_t bits;
    bool is_signed;
    bool end_is_least, end_weighs_zero; /* the proof relies on these, of the terminator */
};

/* The watched words follow it, and then the steps. */
struct snq_proof {
    struct snq_archived archived;
    struct snq_finding finding;
    uint8_t watched_count, class_count;
    /*
     * The preamble is replayed once a sort, on a few elements. It checks the facts, and finds the
     * witness and a second element of the main class. Without guards on elements it needs none.
     */
    struct snq_recipe preamble, recipes[SNQ_MAX_CLASSES];
    struct snq_weighing weighing;
    bool needs_elements, has_ranks;
    bool needs_only_code; /* which is permanent; and perhaps plain modes, to be used directly */
    struct snq_segment segments[SNQ_MAX_SEGMENTS];
};

SNQ_INLINE const struct snq_watched *snq_watched_of(const struct snq_proof *proof)
{
    return (const struct snq_watched *)(proof + 1);
}

SNQ_INLINE const struct snq_step *snq_steps_of(const struct snq_proof *proof,
                                               const struct snq_recipe *recipe)
{
    return (const struct snq_step *)(snq_watched_of(proof) + proof->watched_count) +
           recipe->first_step;
}

/* What each architecture's folder provides. */

/* Keeps floating-point steps from trapping or leaving flags. Returns the state to go back to. */
uint32_t snq_hold_float_state(void);
void snq_restore_float_state(uint32_t state);

/* Whether it rounds to the nearest, keeps subnormals, and traps on nothing. */
bool snq_float_modes_are_plain(bool with_extended);
