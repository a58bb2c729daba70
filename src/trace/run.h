/*
 * One interpreted call of the comparator, on elements of two classes. A real run goes the way that
 * their examples do. A symbolic run goes one of the ways that any two such elements can, and holds
 * for all that go that way. Nothing here depends on the CPU.
 */
#pragma once

#include "trace/code.h"
#include "trace/evaluate.h"
#include "trace/library.h"
#include "trace/proof.h"

/* The elements that a value depends on. One that depends on neither is a constant or a fact. */
enum snq_side { SNQ_NEITHER, SNQ_FIRST, SNQ_SECOND, SNQ_BOTH };

struct snq_value {
    uint64_t bits; /* for the examples */
    uint8_t known; /* low bytes; the rest is whatever a register held before the call */
    uint8_t step;  /* SNQ_CONSTANT if it is one. With SNQ_BOTH it counts the run's mixes instead. */
    uint8_t side;
    bool is_vague; /* it comes of a load that was not safe to make, so its bits mean nothing */
};

/*
 * A set of risky reads: those that can fault unless the comparator makes them too. Reads within the
 * element, of a global and of the thread's own block are not among them.
 */
typedef uint64_t snq_reads;

/* glibc moves small elements, so the address of a slot is no property of its element. */
#define SNQ_READS_POSITION (UINT64_C(1) << 63)

enum { SNQ_MAX_STEPS = 255 };

enum { SNQ_OF_BYTE = 1, SNQ_OF_TURNS = 2 };

/* All steps that the runs of one trace have taken, each after its operands. */
struct snq_graph {
    struct snq_step steps[SNQ_MAX_STEPS]; /* entry 0 stands for SNQ_CONSTANT */
    snq_reads reads[SNQ_MAX_STEPS];       /* that each needs, its own included */
    snq_reads own_read[SNQ_MAX_STEPS];
    bool varies[SNQ_MAX_STEPS];     /* with the element */
    uint8_t in_loop[SNQ_MAX_STEPS]; /* whether it depends on SNQ_BYTE, and on SNQ_TURNS */
    bool marks[SNQ_MAX_STEPS];      /* for snq_follows_from, which has no stack for them */
    uint8_t count, read_count;
};

/* Elements that pass the same guards. */
struct snq_class {
    const char *example;
    snq_reads permitted; /* real runs have made these for the example */
    snq_reads unsafe;    /* the comparator may not make these for every element that gets to them */
    /* Its guards, reads and stores, in the order of their first use. Only `fixed` have had that. */
    uint8_t course[SNQ_MAX_RECIPE_STEPS], length, fixed;
    uint8_t place[SNQ_MAX_STEPS];     /* of each step in that order, counting from 1 */
    uint8_t ties_with[SNQ_MAX_STEPS]; /* for a possible key, the witness's that it must equal */
    uint8_t key;
};

/* A place where a value of one element is compared with one of the other. */
struct snq_meeting {
    uint8_t keys[2];       /* each element's SNQ_NUMBER_KEY or SNQ_TEXT_KEY */
    uint8_t relations[2];  /* of the first to the second that are still open: signed and unsigned */
    uint8_t as_lengths[2]; /* the same keys, as narrow as each is beside one of its own class */
    uint8_t lengths;       /* for text, the meeting that chose the shorter length; from 1 */
    uint8_t number;        /* by which the code has asked for their order */
    bool is_ordered;
    bool is_given;    /* guards hold all elements to a tie here */
    bool has_no_sign; /* guards keep the highest bit clear, so signed and unsigned orders agree */
    uint8_t width;    /* of the comparison; this and the next are for sighting.c */
    bool is_subtracted;
    struct snq_value values[2];
};

/* What the real runs have shown of one of the first class's possible keys. */
struct snq_lead {
    uint8_t key, number;
    bool differs, is_ordered, has_direction, descending;
};

enum { SNQ_MAX_LEADS = 24 };

/* A loop over the bytes from `base + offset` on: see loop.h. */
struct snq_loop {
    uint64_t offset;
    uint8_t base, text; /* steps; the second is a SNQ_TEXT_KEY, or 0 if there is no loop */
    bool end_is_least;  /* the code need not ask for the terminator's weight */
    bool follows_byte;  /* the byte before the text was tried first */
    /* It may count its bytes, up to one of these: see count.h. */
    uint8_t length; /* the step that loads each element's */
    uint32_t limit;
    /* The runs set the rest. */
    uint8_t next_length; /* the bounds that another trial might have */
    uint32_t next_limit;
    uint8_t weight, number; /* the SNQ_NUMBER_KEY by which it compares bytes */
    bool is_ordered, end_weighs_zero, has_closed, has_failed;
};

/* What symbolic runs set out to prove, and what they find that it takes. */
struct snq_hypothesis {
    const struct snq_lead *leads, *key; /* the key is null if there is none */
    size_t lead_count;
    const struct snq_class *main_class;
    struct snq_loop loop;
    bool pins; /* a value that is only tested for equality gets a class for each of its values */
    /* The runs set the rest. */
    bool has_pinned;
    struct snq_conditions conditions;
};

/* A value that depends on both elements. */
struct snq_mix {
    enum { SNQ_OPAQUE, SNQ_DIFFERENCE, SNQ_FLOAT_DIFFERENCE, SNQ_EXCLUSIVE_OR, SNQ_SUM } kind;
    uint8_t width;
    uint8_t meeting; /* a difference is `factor` times the distance between its keys, or slots */
    int64_t factor;
    struct snq_value parts[2]; /* of an exclusive or, a sum or a distance */
    bool is_distance;          /* it is just the first part minus the second, in 64 bits */
};

/* What the comparator has stored. Real memory is never written to. */
struct snq_store {
    struct snq_value value, base;
    uint64_t offset;
    uint8_t width;
};

enum { SNQ_MAX_MEETINGS = 16, SNQ_MAX_MIXES = 32, SNQ_MAX_STORES = 64, SNQ_MAX_FORKS = 16 };

/* The comparator gets a pretended stack, at addresses that no real memory has. */
#define SNQ_STACK_TOP UINT64_C(0x5afe57ac00000000)
enum { SNQ_PRETENDED_STACK = 4096 };

/* The bytes that a counted text is sure to have, apart from the turns since the widening. */
struct snq_room {
    uint32_t bytes;
    bool is_exact;
};

/* How far a run has got in the hypothesis's loop. */
struct snq_turn {
    uint8_t count, meeting; /* of the weights */
    uint8_t loaded;         /* the sides whose byte this turn has read */
    bool goes_on, ends[2];
    bool is_widened, has_closed;
    struct snq_room rooms[2];
};

/* The registers and stores as the last turn started. */
struct snq_saved_state {
    struct snq_value values[SNQ_MAX_STORES + 32];
    uint64_t places[SNQ_MAX_STORES + 32], instruction;
    size_t count;
    struct snq_room rooms[2];
    bool has_effect;
};

struct snq_run {
    /* These outlast the run. */
    struct snq_graph *graph;
    struct snq_watch *watch;
    struct snq_hypothesis *hypothesis; /* null in a real run */
    struct snq_class *classes[2];
    struct snq_class *on_trial; /* the one whose safe reads are being found, or null */
    size_t size;
    unsigned instructions;
    bool has_stored, has_read_globals, has_jumped_on_order, has_called_on_tie;

    struct snq_value arguments[3];
    uint32_t script; /* bit i is the way to take at fork i */
    uint8_t forks;
    struct snq_meeting meetings[SNQ_MAX_MEETINGS];
    struct snq_mix mixes[SNQ_MAX_MIXES];
    struct snq_store stores[SNQ_MAX_STORES];
    uint8_t meeting_count, mix_count, store_count;
    uint8_t obstacle; /* enum snq_obstacle; once it is set, nothing more is read */
    bool has_effect, has_refined;
    /* For each side: the reads made in turn, and the latest place of a guard that has been relied
     * on. */
    snq_reads reads[2];
    uint8_t guarded_to[2];
    uint8_t loaded[SNQ_MAX_STEPS]; /* the sides for which each step has been loaded */
    uint64_t instruction, effect_at;
    uint64_t text_length; /* of the last two texts that a function compared */
    bool has_lone_length; /* that came from one element alone */
    struct snq_code code; /* around the instruction */
    uint8_t segment;      /* its number in the watch */
    struct snq_turn turn;
    struct snq_saved_state saved;
};

#define SNQ_UNKNOWN ((struct snq_value){0})

SNQ_INLINE struct snq_value snq_constant(uint64_t bits)
{
    return (struct snq_value){.bits = bits, .known = 8};
}

SNQ_INLINE bool snq_is_on_stack(uint64_t address)
{
    return SNQ_STACK_TOP - address <= SNQ_PRETENDED_STACK;
}

/*
 * Such an address means nothing outside the run. So it may only be moved within the stack, or be
 * compared with another or with null. Any other use of it yields an unknown value.
 */
SNQ_INLINE bool snq_points_to_stack(struct snq_value value)
{
    return !value.step && snq_is_on_stack(value.bits);
}

SNQ_INLINE struct snq_value snq_give_up(struct snq_run *run, enum snq_obstacle obstacle)
{
    if (!run->obstacle)
        run->obstacle = (uint8_t)obstacle;
    return SNQ_UNKNOWN;
}

SNQ_INLINE const struct snq_step *snq_step_at(const struct snq_run *run, unsigned step)
{
    return &run->graph->steps[step];
}

SNQ_INLINE void snq_note_effect(struct snq_run *run)
{
    run->has_effect = true;
    run->effect_at = run->instruction;
}

SNQ_INLINE bool snq_is_in_loop_trial(const struct snq_run *run)
{
    return run->hypothesis && run->hypothesis->loop.text;
}

/* graph.c */

void snq_start_graph(struct snq_graph *graph);

/* Returns the number of the step, which may be an earlier one that is the same. */
uint8_t snq_add_step(struct snq_run *run, struct snq_step step);

/* Whether a step is the address of its slot plus a constant. */
bool snq_is_in_slot(const struct snq_graph *graph, unsigned step, uint64_t *offset);

/* Whether elements that agree in `source` agree in `step`. */
bool snq_follows_from(struct snq_graph *graph, unsigned step, unsigned source);

/* Whether a guard compares an element with a place that the comparator stores to. */
bool snq_shows_cache(const struct snq_graph *graph);

/* values.c */

void snq_start_run(struct snq_run *run, uint32_t script);

/* SNQ_ELEMENT, SNQ_CONTEXT or SNQ_THREAD. */
struct snq_value snq_root(struct snq_run *run, enum snq_operation operation, uint64_t bits,
                          enum snq_side side);

/* The step names the operation, its width and its details. */
struct snq_value snq_compute(struct snq_run *run, struct snq_step step, struct snq_value a,
                             struct snq_value b);

SNQ_INLINE struct snq_value snq_apply(struct snq_run *run, enum snq_operation operation,
                                      unsigned width, struct snq_value a, struct snq_value b)
{
    return snq_compute(
        run, (struct snq_step){.operation = (uint8_t)operation, .width = (uint8_t)width}, a, b);
}

/* The bytes of a value that may be other than zero. */
unsigned snq_width_of(const struct snq_run *run, struct snq_value value);

/* The low bytes, with zeros above them. */
struct snq_value snq_low_bytes(struct snq_run *run, struct snq_value value, unsigned width);

/* slices.c */

/* A value that is some bits of another, shifted; perhaps with copies of the highest above them. */
struct snq_slice {
    uint8_t base;
    int offset;           /* bit i of the value is bit i + offset of the base */
    uint64_t mask, signs; /* in the value */
};

/* At worst the value is its own base. */
struct snq_slice snq_slice_of(const struct snq_graph *graph, unsigned step, unsigned width);

/* The SNQ_NUMBER_KEY of those bits, moved down to bit 0. `value` is what the slice describes. */
struct snq_value snq_key_of_slice(struct snq_run *run, struct snq_value value,
                                  struct snq_slice slice);

/* meetings.c */

/* Two values as a comparison or subtraction has them. */
struct snq_comparison {
    struct snq_value left, right;
    uint8_t width;
    uint8_t meeting; /* counting from 1, if this is one */
    uint8_t shift;   /* of the keys within the two values */
    bool is_unsigned, fills_width;
};

/* Two slots meet without a record, since the first is always the lower. */
enum { SNQ_SLOTS = UINT8_MAX };

struct snq_comparison snq_meet(struct snq_run *run, struct snq_value left, struct snq_value right,
                               unsigned width, bool is_float);

/* For two keys of different sides. Returns the meeting's number. */
uint8_t snq_add_meeting(struct snq_run *run, struct snq_value left, struct snq_value right,
                        unsigned relation_if_signed, unsigned relation_if_unsigned);

/* Whether the first element stands in one of the relations to the second. A run may fork here. */
bool snq_relates(struct snq_run *run, unsigned meeting, enum snq_number number, unsigned relations);

/* Returns the way that the run's script takes next: false at first. */
bool snq_fork(struct snq_run *run);

/* Has guards keep the highest bit of both values clear, if the examples allow that. */
bool snq_rule_out_sign(struct snq_run *run, struct snq_meeting *meeting);

/* Whether the run has found that the two keys are texts at one address. */
bool snq_texts_are_one(const struct snq_run *run);

bool snq_is_key_meeting(const struct snq_run *run, const struct snq_meeting *meeting);

/*
 * The relations of the two elements' keys that lead this way; none if no two elements do.
 * `*tied` becomes the meeting that makes them tie, or else another tie on the way, or null.
 */
unsigned snq_key_relations(const struct snq_run *run, const struct snq_meeting **tied);

/* What follows a tie is not explored: it is traced as a further key, if the data has such ties. */
SNQ_INLINE bool snq_is_past_tie(const struct snq_run *run)
{
    const bool is_within_turn = run->turn.count > 0 && run->turn.loaded != SNQ_BOTH;
    return run->hypothesis && !is_within_turn &&
           snq_key_relations(run, &(const struct snq_meeting *){0}) == SNQ_EQUAL;
}

/* calls.c. A function of library.h, on its first three arguments. It changes those. */
struct snq_value snq_call_known(struct snq_run *run, enum snq_function function,
                                struct snq_value *arguments);

/* mixes.c */

struct snq_value snq_opaque(struct snq_value value);

/* snq_compute for an operand of each element, and for one that is a mix. `result` has its bits. */
struct snq_value snq_mix_sides(struct snq_run *run, struct snq_step step, struct snq_value a,
                               struct snq_value b, struct snq_value result);
struct snq_value snq_mix(struct snq_run *run, struct snq_step step, struct snq_value a,
                         struct snq_value b, struct snq_value result);

struct snq_value snq_difference(struct snq_run *run, const struct snq_comparison *comparison,
                                bool is_float);

/* The relations in which a mix may stand to a constant. */
unsigned snq_relations_of_mix(struct snq_run *run, struct snq_value value, uint64_t constant,
                              enum snq_number number, unsigned width);

/* guards.c */

/* Whether two values stand in one of some relations. */
struct snq_condition {
    struct snq_comparison of;
    uint8_t number, relations;
};

bool snq_tests_for_zero(const struct snq_condition *condition);

/* The rest of the run holds only for elements that get the same answer. */
bool snq_decide(struct snq_run *run, const struct snq_condition *condition);

/* The same where the left value has a step, and both are of one element or of none. */
bool snq_decide_by_guard(struct snq_run *run, const struct snq_condition *condition);

/* The same for whether a value equals a constant. */
bool snq_is_equal(struct snq_run *run, struct snq_value value, uint64_t constant, unsigned width);

/* Fixes a value, such as a jump's target, by a guard. */
uint64_t snq_settle(struct snq_run *run, struct snq_value value, unsigned width);

/* The value as a constant, if a guard of its class has fixed it. */
struct snq_value snq_if_settled(struct snq_run *run, struct snq_value value, unsigned width);

/* The side whose class answers for a value. A fact goes to the one that is not the main class. */
unsigned snq_owner_of(const struct snq_run *run, struct snq_value value);

/* Puts a guard, an entry or a store into the course of a side's class, unless its reads are unsafe
 * there. */
void snq_rely_on(struct snq_run *run, unsigned side, uint8_t step);

/* Does so for a load or a text. Returns whether it may be made for the example. */
bool snq_note_read(struct snq_run *run, struct snq_value value);

/* The guard that a key equals the witness's, or else differs from it. */
uint8_t snq_beside_witness(struct snq_run *run, unsigned key, unsigned witness_key, bool equals);

/* Whether no element of one class agrees in a step with one of the other. */
bool snq_classes_part_on(const struct snq_run *run, unsigned step);

/* memory.c */

struct snq_address {
    struct snq_value base;
    uint64_t offset;
};

struct snq_value snq_load(struct snq_run *run, struct snq_address address, unsigned width);
void snq_store(struct snq_run *run, struct snq_address address, unsigned width,
               struct snq_value value);

/* Makes room by forgetting the stack below a pointer. */
void snq_forget_stack_below(struct snq_run *run, uint64_t pointer);

/* Call it before an instruction is read. Returns false if there is no readable code. */
bool snq_enter_code(struct snq_run *run, uint64_t address);

/* The proof holds only while these bytes of the running code's object stay as they are. */
void snq_watch(struct snq_run *run, uint64_t address, size_t bytes);

/* What each architecture's folder provides. */

enum { SNQ_MACHINE_WORDS = 176 };

/*
 * Interprets a call of `function` on the run's arguments. Returns its result, or sets the obstacle.
 * The registers are kept in `machine`, which has that many words.
 */
struct snq_value snq_interpret(struct snq_run *run, void *machine, uintptr_t function);
