/*
 * Texts whose prefix stopped at the end of a page. One may be read on only if another text agrees
 * with it that far. Then its neighbour in the result agrees as far too, and glibc compares
 * neighbours. If none agrees, the bytes that are known already decide its place.
 */
#include "base/move.h"
#include "order/text.h"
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

/* Cut words in [from, to) that name the very same text, and so are no company for each other. */
struct copies {
    size_t from, to;
};

static const char *text_of(const struct snq_text_round *round, uint64_t word)
{
    return snq_text_at(round->key, word & round->index_mask);
}

/* Whether the word of another text starts with the first `known` bytes of `word`. */
static bool has_companion(const struct snq_text_round *round, struct lists lists,
                          struct copies copies, uint64_t word, size_t known)
{
    const unsigned shift = round->prefix_bits + round->index_bits - 8 * (unsigned)known;
    const uint64_t *words = lists.words, start = word >> shift;
    const size_t at = count_below(words, lists.whole, start << shift);
    return (at < lists.whole && words[at] >> shift == start) ||
           (copies.from > lists.whole && words[copies.from - 1] >> shift == start) ||
           (copies.to < lists.n && words[copies.to] >> shift == start);
}

/* Returns whether the words have gained bytes. */
static bool read_on(const struct snq_text_round *round, size_t depth, struct lists lists,
                    struct copies copies)
{
    bool gained = false;
    for (size_t i = copies.from; i < copies.to; i++) {
        const uint64_t before = lists.words[i], index = before & round->index_mask;
        const struct snq_span text = snq_span_of(round->key, index);
        struct snq_chunk chunk = {0};
        do {
            chunk =
                snq_chunk_of(text, depth, chunk.known + 1, round->key->text.order, round->rules);
            lists.words[i] = snq_word_for(round, chunk.bytes, index);
        } while (8 * chunk.known < round->prefix_bits &&
                 has_companion(round, lists, copies, lists.words[i], chunk.known));
        gained |= lists.words[i] != before;
    }
    return gained;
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
        for (struct copies copies = {lists.whole, lists.whole}; copies.to < n;
             copies.from = copies.to) {
            const char *const text = text_of(round, words[copies.from]);
            while (++copies.to < n && text_of(round, words[copies.to]) == text)
                ;
            gained |= read_on(round, depth, lists, copies);
        }
        snq_kernel(64)->sort_with_buffer(words + lists.whole, n - lists.whole, NULL, NULL);
    }
    merge_in(words, lists.whole, n - lists.whole);
}
