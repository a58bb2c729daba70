/*
 * Texts whose prefix stopped at the end of a page. One may be read on only if another text agrees
 * with it that far. Then its neighbour in the result agrees as far too, and glibc compares
 * neighbours. If none agrees, the bytes that are known already decide its place.
 */
#include "base/move.h"
#include "key/text.h"
#include "typed/kernel.h"

static size_t count_below(const uint64_t *words, size_t n, uint64_t word)
{
    size_t below = 0;
    while (below < n) {
        const size_t middle = below + (n - below) / 2;
        if (words[middle] < word)
            below = middle + 1;
        else
            n = middle;
    }
    return below;
}

/* Two sorted lists, one after the other: the whole words, and those that were cut. */
struct lists {
    uint64_t *words;
    size_t whole, n;
};

/* Whether another word starts with the first `known` bytes of word i, which is a cut one. */
static bool has_companion(const struct snq_text_round *round, struct lists lists, size_t i,
                          size_t known)
{
    const unsigned shift = round->prefix_bits + round->index_bits - 8 * (unsigned)known;
    const uint64_t *words = lists.words, start = words[i] >> shift;
    const size_t at = count_below(words, lists.whole, start << shift);
    return (at < lists.whole && words[at] >> shift == start) ||
           (i > lists.whole && words[i - 1] >> shift == start) ||
           (i + 1 < lists.n && words[i + 1] >> shift == start);
}

/* Returns whether word i has gained bytes. */
static bool read_on(const struct snq_text_round *round, size_t depth, struct lists lists, size_t i)
{
    const uint64_t before = lists.words[i], index = before & round->index_mask;
    const struct snq_span text = snq_span_of(round->column, index);
    struct snq_chunk chunk = {0};
    do {
        chunk =
            snq_chunk_of(text, depth, chunk.known + 1, round->column->text.order, round->collation);
        lists.words[i] = snq_word_for(round, chunk.bytes, index);
    } while (8 * chunk.known < round->prefix_bits && has_companion(round, lists, i, chunk.known));
    return lists.words[i] != before;
}

/* Merges a few words into the many before them, in place, with few passes over the many. */
static void merge_in(uint64_t *words, size_t many, size_t few)
{
    enum { PIECES = 64 };
    while (few > 0 && many > 0) {
        char scratch[128];
        const size_t later = few / PIECES, moving = few - later;
        const size_t place = count_below(words, many, words[many + moving - 1]);
        snq_rotate((char *)(words + place), (many - place) * sizeof *words, moving * sizeof *words,
                   scratch, sizeof scratch);
        merge_in(words + place + moving, many - place, later);
        many = place;
        few = moving - 1;
    }
}

void snq_place_cut_words(const struct snq_text_round *round, size_t depth, uint64_t *words,
                         size_t n)
{
    const struct lists lists = {words, count_below(words, n, SNQ_CUT), n};
    for (size_t i = lists.whole; i < n; i++)
        words[i] &= ~SNQ_CUT;
    /* The bytes that one text gains may make it the companion of another that was cut later. */
    for (bool gained = true; gained;) {
        gained = false;
        for (size_t i = lists.whole; i < n; i++)
            gained |= read_on(round, depth, lists, i);
        snq_kernel(64)->sort(words + lists.whole, n - lists.whole, NULL);
    }
    merge_in(words, lists.whole, n - lists.whole);
}
