/*
 * A loop that counts its bytes, up to a constant limit or to a length that each element holds. The
 * run forks where the code tests the count: the text ends just there, or it goes on.
 *
 * The key still ends at a zero byte too. A loop that goes on there leaves ties to the comparator.
 */
#pragma once

#include "trace/run.h"

/* For each value that is loaded. A length gets its guards, which give empty texts a class. */
void snq_note_length(struct snq_run *run, struct snq_value value);

/*
 * Decides a test of the count, or returns false if it is none. While the loop has no bound, this
 * notes what may be one for the next trial.
 */
bool snq_decide_by_count(struct snq_run *run, const struct snq_condition *condition, bool *holds);

/* Lets the rooms, the meetings of the lengths and that of the texts learn from each other. */
void snq_reconcile_count(struct snq_run *run);

/* Whether both texts are sure to have a byte for one more turn. */
bool snq_has_room(struct snq_run *run);

/* Whether the text on that side, counting from 0, has no byte after this turn's. */
SNQ_INLINE bool snq_has_run_out(const struct snq_run *run, unsigned side)
{
    return run->turn.rooms[side].is_exact && run->turn.rooms[side].bytes == run->turn.count;
}
