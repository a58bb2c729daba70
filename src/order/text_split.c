/* Splits groups of texts that agree for long and uneven stretches, as suffixes of one text do. */
#include "order/text.h"

static size_t differ_at(const struct snq_text_round *round, uint64_t a, uint64_t b, size_t depth,
                        size_t bound)
{
    const struct snq_key *key = round->key;
    const struct snq_span x = snq_span_of(key, a & round->index_mask),
                          y = snq_span_of(key, b & round->index_mask);
    if (key->text.order == SNQ_STRCMP)
        return snq_first_difference(x, y, depth, bound, SNQ_STRCMP, SNQ_NO_RULES);
    return snq_first_difference(x, y, depth, bound, key->text.order, round->rules);
}

static unsigned byte_at(const struct snq_text_round *round, uint64_t word, size_t depth)
{
    const struct snq_key *key = round->key;
    const struct snq_span text = snq_span_of(key, word & round->index_mask);
    return (unsigned)(snq_chunk_of(text, depth, 1, key->text.order, round->rules).bytes >> 56);
}

/* The greatest distance from `agreed` that a prefix can tell of. */
static size_t reach_of(const struct snq_text_round *round)
{
    enum { BYTE_AND_SIDE_BITS = 10, MAX_REACH_BITS = 24 };
    SNQ_ASSERT(round->prefix_bits >= BYTE_AND_SIDE_BITS);
    return (size_t)1 << snq_min(round->prefix_bits - BYTE_AND_SIDE_BITS, MAX_REACH_BITS);
}

/*
 * The longer a text agrees with the pivot's, the nearer to it does it sort. So a prefix is made of
 * the text's side, the place where it leaves the pivot's, and its byte there. Later rounds go on
 * from that place, and so no byte is read twice.
 *
 *     pivot  banana    ape < bag < ban < [ banana ] < band < bat < cat
 *     place             0     2     3       reach      3      2     0
 */
void snq_split_at_pivot(const struct snq_text_round *round, struct snq_text_depth *depth,
                        uint64_t *words, size_t n)
{
    const uint64_t mask = round->index_mask, pivot = words[snq_sample_position(0, n)] & mask;
    const size_t from = depth->agreed, reach = reach_of(round);
    for (size_t i = 0; i < n; i++) {
        const uint64_t index = words[i] & mask;
        const size_t at = differ_at(round, pivot, index, from, from + reach);
        uint64_t rank = (uint64_t)reach << 8;
        if (at - from < reach) {
            const unsigned byte = byte_at(round, index, at);
            const size_t place = at - from;
            rank = (uint64_t)(byte < byte_at(round, pivot, at) ? place : 2 * reach - place) << 8 |
                   byte;
        }
        words[i] = snq_word_for(round, rank << (64 - round->prefix_bits), index);
    }
    depth->pivot = (size_t)pivot + 1;
    depth->read = 0;
}

/*
 * A group's texts all left the pivot's at one place, which any of them shows. But one may tie with
 * the pivot's while others agree beyond the reach: by being the same pointer, or by a short length.
 */
bool snq_pass_pivot(const struct snq_text_round *round, struct snq_text_depth *depth,
                    const uint64_t *words, size_t n)
{
    const struct snq_key *key = round->key;
    const size_t pivot = depth->pivot - 1, from = depth->agreed;
    depth->pivot = 0;
    for (size_t i = 0; i < n; i++) {
        depth->agreed = differ_at(round, pivot, words[i], from, from + reach_of(round));
        if (depth->agreed != SNQ_TEXTS_TIE)
            return true;
        if (!key->text.lengths &&
            snq_text_at(key, words[i] & round->index_mask) != snq_text_at(key, pivot))
            break;
    }
    return false;
}

static bool goes_before(const struct snq_text_round *round, size_t depth, uint64_t a, uint64_t b)
{
    const size_t at = differ_at(round, a, b, depth, SNQ_TEXTS_TIE);
    if (at == SNQ_TEXTS_TIE)
        return (a & round->index_mask) < (b & round->index_mask);
    return (byte_at(round, a, at) < byte_at(round, b, at)) != round->key->field.descending;
}

static void sift_down(const struct snq_text_round *round, size_t depth, uint64_t *words,
                      size_t parent, size_t n)
{
    const uint64_t sinking = words[parent];
    for (size_t child = 2 * parent + 1; child < n; parent = child, child = 2 * child + 1) {
        child += child + 1 < n && goes_before(round, depth, words[child], words[child + 1]);
        if (!goes_before(round, depth, sinking, words[child]))
            break;
        words[parent] = words[child];
    }
    words[parent] = sinking;
}

/* Heapsort, which needs no memory. Each prefix then counts the different texts before it. */
enum snq_split snq_split_by_comparing(const struct snq_text_round *round, size_t depth,
                                      uint64_t *words, size_t n)
{
    for (size_t parent = n / 2; parent-- > 0;)
        sift_down(round, depth, words, parent, n);
    for (size_t end = n; end-- > 1;) {
        const uint64_t greatest = words[0];
        words[0] = words[end];
        words[end] = greatest;
        sift_down(round, depth, words, 0, end);
    }
    const uint64_t last_rank = (UINT64_C(1) << round->prefix_bits) - 1;
    uint64_t rank = 0;
    for (size_t i = 0; i < n; i++) {
        rank += i > 0 && rank < last_rank &&
                differ_at(round, words[i - 1], words[i], depth, SNQ_TEXTS_TIE) != SNQ_TEXTS_TIE;
        words[i] = rank << round->index_bits | (words[i] & round->index_mask);
    }
    return rank > 0 ? SNQ_SPLIT : SNQ_ALL_TIE;
}
