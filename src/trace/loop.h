/*
 * A hand-written loop over two texts is proved by induction. Its bytes are symbols, and each turn
 * forks: both bytes go on and weigh alike, or they differ or end in one of a few ways.
 *
 * Once two turns start at one instruction, each value that has moved by 1 between them is taken to
 * count the turns, and each that has changed otherwise is forgotten. That state stands for all
 * later turns if the next turn leads back to it. So the ways that leave the loop cover any length.
 */
#pragma once

#include "trace/run.h"

/* Whether a lead is a byte of the element's, which may start a text. If so, it places the loop. */
bool snq_suggests_loop(struct snq_run *run, unsigned lead, struct snq_loop *loop);

/* Adds the step of the loop's key. Returns false if there is no room for it. */
bool snq_name_text_of_loop(struct snq_run *run, struct snq_loop *loop);

/* Whether loading a byte from there would start the next turn. */
bool snq_starts_turn(const struct snq_run *run, struct snq_address address);

/* Before that load. The CPU's other registers and its flags must be forgotten. */
void snq_start_turn(struct snq_run *run, struct snq_value *registers, size_t count);

/* Returns false if the address is not that of this turn's byte. */
bool snq_load_in_turn(struct snq_run *run, struct snq_address address, struct snq_value *byte);

/* Whether a loop is on trial, and the value is an address in or near its text. */
bool snq_points_to_text(const struct snq_run *run, struct snq_value value);

/* GCC may step one pointer, and add the distance to the other. Returns false for any other sum. */
bool snq_cross_over(struct snq_run *run, const struct snq_mix *distance, struct snq_value pointer,
                    struct snq_value *sum);

/*
 * One text's pointer may run up to its start plus the other's length. Turns the test for that end
 * into one of the length and the count. Returns false for any other comparison with a sum.
 */
bool snq_cancel_pointer(struct snq_run *run, const struct snq_mix *end,
                        struct snq_comparison *comparison);

/* snq_add_meeting and snq_decide, where a value depends on a turn. */
uint8_t snq_meet_in_turn(struct snq_run *run, struct snq_value first, struct snq_value second);
bool snq_decide_in_turn(struct snq_run *run, const struct snq_condition *condition);

/* Code that knows a text to have ended may use the terminator's weight as a constant or a fact. */
void snq_recognise_end(struct snq_run *run, struct snq_comparison *comparison);

/* The code has asked for the order of this turn's weights. */
void snq_note_sign_of_weights(struct snq_run *run, enum snq_number number);

/* Forks on the two bytes of a new turn. */
void snq_choose_bytes(struct snq_run *run);
