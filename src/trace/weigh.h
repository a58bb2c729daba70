/* The weights of a text's bytes, worked out anew for each sort: a table or a locale may change. */
#pragma once

#include "trace/proof.h"

/*
 * Returns SNQ_CERTAIN; SNQ_LIKELY if the loop may contradict these weights at the end of a text; or
 * SNQ_UNFOLLOWED if they are of no use.
 */
enum snq_certainty snq_weigh(const struct snq_proof *proof, const struct snq_call *call,
                             struct snq_weights *weights);
