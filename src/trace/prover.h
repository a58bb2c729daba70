/*
 * From examples to a proof: ways.c runs the comparator, prove.c chooses the key and the classes,
 * and compose.c writes down the result.
 */
#pragma once

#include "trace/run.h"

/* The first two show the main class and its key. Each later one has fitted no class so far. */
struct snq_examples {
    const char *at[SNQ_MAX_CLASSES + 1];
    size_t count;
};

enum { SNQ_MAX_EVIDENCE = 3 };

/* What the ways through the comparator end in. */
enum {
    SNQ_KEEPS = 1,
    SNQ_SWAPS = 2,
    SNQ_ANSWERS = SNQ_KEEPS | SNQ_SWAPS,
    SNQ_UNANSWERED = 4,
    SNQ_IMPURE = 8,
    /* Unanswered, in code that no sound key would need: verification could miss its flaw. */
    SNQ_SUSPECT = 16,
};

/* A class, and what the runs beside the main class have shown of it. */
struct snq_member {
    struct snq_class class;
    /* The reads that are skipped when the elements tie in each of the prover's `tied_keys`. */
    snq_reads skipped[SNQ_MAX_EVIDENCE];
    uint8_t yield;
    uint8_t real_endings[2]; /* with the main class's example as the first, and as the second */
    bool is_kept; /* otherwise its example belongs to an earlier class, or is yet to be looked at */
};

/* What the ways for one pair of classes end in, by the relation of their keys. */
struct snq_tally_of_ways {
    uint8_t if_less, if_equal, if_greater;
    snq_reads sure[2]; /* made on each side on every way that has no excuse */
};

/* A sort of a few elements has 2 KiB of stack, so all that is large lives here. */
struct snq_prover {
    const struct snq_call *call;
    size_t max_instructions;
    struct snq_examples examples;
    struct snq_run run;
    struct snq_tally_of_ways tallies[2];
    uint64_t machine[SNQ_MACHINE_WORDS];
    struct snq_graph graph;
    struct snq_watch watch;
    struct snq_hypothesis hypothesis;
    struct snq_lead leads[SNQ_MAX_LEADS];
    struct snq_loop loop; /* the last that was tried */
    struct snq_lead loop_lead;
    bool had_guards; /* the main class, under any of the keys that were tried */
    uint8_t tied_keys[SNQ_MAX_EVIDENCE];
    uint8_t doubts, ties; /* what the ways end in where the keys differ, and where they tie */
    struct snq_member members[SNQ_MAX_CLASSES + 1];
    size_t member_count;
    /* compose.c's own. */
    struct snq_draft {
        bool is_needed[SNQ_MAX_STEPS], is_wanted[SNQ_MAX_STEPS], is_listed[SNQ_MAX_STEPS];
        uint8_t list[SNQ_MAX_RECIPE_STEPS], length;
        uint8_t last_use[SNQ_MAX_STEPS], place[SNQ_MAX_STEPS];
        uint8_t witnessed[SNQ_MAX_WITNESSED], witnessed_count, step_count;
    } draft;
    struct snq_proof proof;
    uint64_t rest_of_proof[2 * (SNQ_MAX_WATCHED + SNQ_MAX_RECIPE_STEPS)];
};

/* One of the static provers, or null if all are in use. */
struct snq_prover *snq_claim_prover(const struct snq_call *call,
                                    const struct snq_examples *examples);
void snq_release_prover(const struct snq_prover *prover);

/* Forgets the last trace, and gives each example a class. */
void snq_start_prover(struct snq_prover *prover);

/* One real run, on the first two examples in their order. */
void snq_run_on_examples(struct snq_prover *prover);

/* Runs an example beside the first, in both orders, and notes the keys that this suggests. */
void snq_run_for_real(struct snq_prover *prover, struct snq_member *member);

/* Takes every way. The reads of the class on trial, if there is one, are put in their order. */
void snq_explore(struct snq_prover *prover, struct snq_member *first, struct snq_member *second,
                 struct snq_member *on_trial, struct snq_tally_of_ways *tally);

/* From the prover's call and examples. The proof may only say why there is none. */
void snq_prove(struct snq_prover *prover);

/* Fills in the recipes and what follows from them. Returns false if they do not fit. */
bool snq_compose(struct snq_prover *prover);

/* Makes the proof a record of a failure. */
void snq_compose_failure(struct snq_prover *prover, enum snq_certainty certainty);

/* access.c. Returns the step of the table's base in `*table`, if there is a table. */
struct snq_access snq_access_to(const struct snq_graph *graph, unsigned key, uint8_t *table);
