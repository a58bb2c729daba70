/* Text that a comparator reads by its own loop, or finds in an interpreter's strings. */
#include "proofs.h"
#include "tangle.h"

#include <ctype.h>
#include <errno.h>

static char words[MAX_N][64];
static const char *texts[MAX_N];

/* Each has the prefix, and up to 9 more letters. */
static void spell(const char *prefix, const char *letters)
{
    for (size_t i = 0; i < MAX_N; i++) {
        char *end = stpcpy(words[i], prefix);
        for (size_t length = random_below(10); length > 0; length--)
            *end++ = letters[random_below(strlen(letters))];
        *end = '\0';
        texts[i] = words[i];
    }
}

#define LOOP(name, ...)                                                                            \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        const char *s = *(const char *const *)a, *t = *(const char *const *)b;                     \
        __VA_ARGS__;                                                                               \
    }

#define BY(compare) ((struct sorting){compare, sizeof *texts})

static void assert_like_libc_on_untidy_text(struct sorting sorting)
{
    const char *const alphabets[] = {"abAB_", "a\x7f\x80\xff", "01a9.", "ab/"};
    for (size_t round = 0; round < 2 * COUNT(alphabets); round++) {
        spell(round % 2 ? "/usr/share/doc/a/rather/long/prefix/" : "", alphabets[round / 2]);
        tangle(texts, MAX_N, round % 3 ? 10 : 2, &rng);
        FOR_EACH_LENGTH (n)
            assert_like_libc(sorting, texts, n);
    }
}

static unsigned char weights[256];

#define WEIGHT(at) weights[(unsigned char)*(at)]

LOOP(by_signed_bytes, while (*s && *s == *t) s++, t++; return *s - *t)
LOOP(by_lower_case, int c, d; do c = tolower((unsigned char)*s++), d = tolower((unsigned char)*t++);
     while (c && c == d); return d - c)
LOOP(by_weights, while (*s && *t && WEIGHT(s) == WEIGHT(t)) s++, t++; return WEIGHT(s) - WEIGHT(t))
/* As GCC may write a loop, with one pointer and the distance to the other. */
LOOP(by_distance, volatile uintptr_t distance = (uintptr_t)s - (uintptr_t)t; char c = *s;
     while (c && c == *t) c = *snq_at_address((uintptr_t)++t + distance); return c - *t)
static size_t limit = 39;
LOOP(by_first_bytes, size_t i = 0; while (i < limit && s[i] && s[i] == t[i]) i++;
     return s[i] - t[i])
LOOP(by_count_down, int r = 0;
     for (size_t n = limit; n-- && !(r = WEIGHT(s) - WEIGHT(t)) && *s;) s++, t++; return r)
LOOP(by_versions, return strverscmp(s, t))
LOOP(by_extension, s = strrchr(s, '.'), t = strrchr(t, '.'); return s && t ? strcmp(s, t) : !t - !s)

static void fill_weights(unsigned char first)
{
    for (size_t byte = 0; byte < 256; byte++)
        weights[byte] = (unsigned char)(first + byte * 7);
}

static void loops_and_functions_are_proved(void **state)
{
    compare_fn *const comparators[] = {by_signed_bytes, by_lower_case, by_weights,  by_distance,
                                       by_first_bytes,  by_count_down, by_versions, by_extension};
    fill_weights(0);
    for (size_t at = 0; at < 2 * COUNT(comparators); at++) {
        snq_forget_plans();
        spell(at % 2 ? "/usr/share/doc/a/rather/long/prefix." : "x.", "abcdefghijklmnop");
        learn(BY(comparators[at / 2]), texts);
        assert_like_libc_on_untidy_text(BY(comparators[at / 2]));
        assert_int_equal(count_retired_proofs(), 0);
    }
}

static void weights_are_read_again_for_each_sort(void **state)
{
    fill_weights(0);
    spell("", "abcdefgh");
    learn(BY(by_weights), texts);
    fill_weights(100); /* the terminator goes in the middle */
    weights['a'] = weights['b'];
    assert_like_libc_on_untidy_text(BY(by_weights));
    weights['a'] = weights[0];
    assert_like_libc_on_untidy_text(BY(by_weights));
}

static void a_limit_is_read_again_for_each_sort(void **state)
{
    fill_weights(0);
    spell("", "abcdefgh");
    learn(BY(by_count_down), texts);
    for (size_t at = 0; at < 8; at++) {
        limit = (size_t[]){38, 40, 7, 3, 2, 1, 0, 39}[at];
        assert_like_libc_on_untidy_text(BY(by_count_down));
    }
}

LOOP(by_weights_in_argument, const unsigned char *table = arg;
     while (*s && table[*s & 0xff] == table[*t & 0xff]) s++, t++;
     return table[*s & 0xff] - table[*t & 0xff])

static void a_table_may_end_after_the_bytes_that_occur(void **state)
{
    unsigned char *table = beside_guard_page(128, true);
    for (size_t byte = 0; byte < 128; byte++)
        table[byte] = (unsigned char)byte;
    spell("", "abcdefgh");
    assert_like_libc((struct sorting){by_weights_in_argument, sizeof *texts, table}, texts, MAX_N);
}

/* Each is strcmp for a few turns, or on tidy text. */
LOOP(stops_at_slash, while (*s && *s != '/' && *s == *t) s++, t++; return *s - *t)
LOOP(turns_round_late, int sign = 1;
     for (size_t i = 0; *s && *s == *t; s++, t++) sign = ++i < 38 ? 1 : -1; return sign * (*s - *t))
LOOP(alternates, int sign = 1; while (*s && *s == *t) s++, t++, sign = -sign;
     return sign * (*s - *t))
LOOP(recalls_last_byte, int last = 0; while (*s && *s == *t) last = (unsigned char)*s++, t++;
     return last == '_' ? *t - *s : *s - *t)
LOOP(changes_its_mind, volatile int now = 1, soon = 1, later = 1;
     for (; *s && *s == *t; s++, t++) now = soon, soon = later, later = -1; return now * (*s - *t))
LOOP(narrows, while (*s && *s == *t) s++, t++; return (signed char)(*s - *t))
LOOP(puts_the_end_first, for (; *s && *t; s++, t++) if (*s != *t) return *s - *t;
     return !!*s - !!*t)
LOOP(signs_only_the_first_byte, const signed char c = *s, d = *t; if (c != d) return c < d ? -1 : 1;
     if (!c) return 0; unsigned char e, f; do e = *++s, f = *++t; while (e == f && e);
     return e == f  ? 0
            : e < f ? -1
                    : 1)

static int wide_weights[256];

LOOP(by_wide_weights, while (*s && wide_weights[*s & 0xff] == wide_weights[*t & 0xff]) s++, t++;
     return wide_weights[*s & 0xff] - wide_weights[*t & 0xff])

static void weights_must_span_no_more_than_a_byte(void **state)
{
    for (int byte = 0; byte < 256; byte++)
        wide_weights[byte] = byte;
    spell("", "abcdefgh");
    learn(BY(by_wide_weights), texts);
    wide_weights['a'] = 256;
    assert_like_libc_on_untidy_text(BY(by_wide_weights));
}

static void loops_that_only_start_like_strcmp(void **state)
{
    compare_fn *const comparators[] = {stops_at_slash,     turns_round_late,         alternates,
                                       recalls_last_byte,  changes_its_mind,         narrows,
                                       puts_the_end_first, signs_only_the_first_byte};
    for (size_t at = 0; at < COUNT(comparators); at++) {
        spell("", "abcdefgh");
        for (int round = 0; round < 3; round++) {
            const struct snq_outcome outcome = assert_like_libc(BY(comparators[at]), texts, MAX_N);
            assert_false(is_proved(outcome) && outcome.trace.text_order);
        }
        assert_like_libc_on_untidy_text(BY(comparators[at]));
    }
}

static struct slice {
    const unsigned char *start;
    long length;
} slices[MAX_N];

#define COUNTED(name, ...)                                                                         \
    static int name(const void *a, const void *b, void *arg)                                       \
    {                                                                                              \
        const struct slice *p = a, *q = b;                                                         \
        const unsigned char *s = p->start, *t = q->start;                                          \
        const long m = p->length, n = q->length, shorter = m < n ? m : n;                          \
        int r = 0;                                                                                 \
        __VA_ARGS__;                                                                               \
    }

#define UP_TO(end)                                                                                 \
    for (long i = 0; i < (end); i++)                                                               \
        if ((r = s[i] - t[i]))                                                                     \
    return r

COUNTED(by_slices, UP_TO(shorter); return ORDER(m, n))
COUNTED(by_slices_falling, for (long k = shorter; k > 0; k--) if ((r = *t++ - *s++)) return r;
        return ORDER(n, m))
COUNTED(by_weights_then_place,
        for (long i = 0; i < shorter; i++) if ((r = weights[s[i]] - weights[t[i]])) return r;
        return m != n ? ORDER(m, n) : ORDER(t, s))
COUNTED(by_end_pointer, const unsigned char *volatile end = s + shorter;
        for (; s != end; s++, t++) if ((r = *s - *t)) return r; return ORDER(m, n))
COUNTED(by_length_and_distance, volatile uintptr_t distance = (uintptr_t)t - (uintptr_t)s;
        for (long i = 0; i < shorter;
             i++,
             s++) if ((r = *s - (unsigned char)*snq_at_address((uintptr_t)s + distance))) return r;
        return ORDER(m, n))
/* Each is one of those on some data. */
COUNTED(ties_prefixes, UP_TO(shorter); return 0)
COUNTED(puts_prefixes_last, UP_TO(shorter); return ORDER(n, m))
COUNTED(skips_last_byte, UP_TO(shorter - 1); return ORDER(m, n))
COUNTED(counts_one_side, UP_TO(m + 0 * shorter); return ORDER(m, n))
COUNTED(counts_in_a_byte, UP_TO((unsigned char)shorter % 32); return ORDER(m, n))

/* Some are empty, share their start, or hold zeros. */
static void cut_slices(bool is_tidy)
{
    for (size_t i = 0; i < MAX_N; i++) {
        const char *text = texts[is_tidy || random_below(9) ? i : 0];
        const size_t length = strlen(text), kind = is_tidy ? 0 : random_below(12);
        slices[i] = (struct slice){(const unsigned char *)text,
                                   (long)(kind == 1   ? random_below(length + 1)
                                          : kind == 2 ? length + random_below(9)
                                          : kind == 3 ? random_below(2)
                                                      : length)};
    }
}

static void assert_like_libc_on_untidy_slices(struct sorting sorting)
{
    for (size_t round = 0; round < 6; round++) {
        spell(round % 2 ? "/usr/share/doc/a/rather/long/prefix/" : "",
              round < 2 ? "ab" : "a\x7f\x80\xff");
        tangle(texts, MAX_N, round % 3 ? 10 : 2, &rng);
        cut_slices(false);
        FOR_EACH_LENGTH (n)
            assert_like_libc(sorting, slices, n);
    }
}

static void loops_up_to_a_length_are_proved(void **state)
{
    compare_fn *const comparators[] = {by_slices, by_slices_falling, by_weights_then_place,
                                       by_end_pointer, by_length_and_distance};
    for (size_t at = 0; at < 2 * COUNT(comparators); at++) {
        const struct sorting sorting = {comparators[at / 2], sizeof *slices};
        snq_forget_plans();
        fill_weights(0);
        spell(at % 2 ? "/usr/share/doc/a/rather/long/prefix." : "x", "abcdefghijklmnop");
        cut_slices(true);
        learn(sorting, slices);
        assert_true(assert_like_libc(sorting, slices, MAX_N).trace.text_order || !EXPECTS_TRACES);
        assert_like_libc_on_untidy_slices(sorting);
        fill_weights(100); /* the zero byte no longer weighs least */
        assert_like_libc_on_untidy_slices(sorting);
        assert_int_equal(count_retired_proofs(), 0);
    }
}

LOOP(by_length_byte, const size_t m = (unsigned char)*s++, n = (unsigned char)*t++;
     for (size_t i = 0; i < m && i < n; i++) if (s[i] != t[i]) return (unsigned char)s[i] -
     (unsigned char)t[i];
     return ORDER(m, n))

static void a_text_may_start_with_its_length(void **state)
{
    spell("-x", "abcdefghijklmnop");
    for (size_t i = 0; i < MAX_N; i++)
        words[i][0] = (char)strlen(words[i] + 1);
    learn(BY(by_length_byte), texts);
    assert_true(assert_like_libc(BY(by_length_byte), texts, MAX_N).trace.text_order ||
                !EXPECTS_TRACES);
    for (size_t i = 0; i < MAX_N; i++)
        words[i][0] = (char)random_below(12);
    FOR_EACH_LENGTH (n)
        assert_like_libc(BY(by_length_byte), texts, n);
}

static void loops_that_miscount(void **state)
{
    compare_fn *const comparators[] = {ties_prefixes, puts_prefixes_last, skips_last_byte,
                                       counts_one_side, counts_in_a_byte};
    for (size_t at = 0; at < COUNT(comparators); at++) {
        const struct sorting sorting = {comparators[at], sizeof *slices};
        spell("x", "abcdefgh");
        cut_slices(true);
        for (int round = 0; round < 3; round++) {
            const struct snq_outcome outcome = assert_like_libc(sorting, slices, MAX_N);
            assert_false(is_proved(outcome) && outcome.trace.text_order);
        }
        assert_like_libc_on_untidy_slices(sorting);
    }
}

/* A large group of ties must not be traced to the same loop again. */
static void repeated_slices_keep_their_proof(void **state)
{
    fill_weights(0);
    spell("x", "abcdefgh");
    for (size_t i = 0; i < MAX_N; i++)
        slices[i] = (struct slice){(const unsigned char *)texts[i % 5 < 3 ? 0 : i], 12};
    learn((struct sorting){by_slices, sizeof *slices}, slices);
}

/* A short one lies in its object, with a length of five bits. */
static struct string {
    uint64_t flags;
    union {
        char own[16];
        struct {
            int64_t length;
            const char *start;
        };
    };
} strings[MAX_N];

enum { IS_STRING = 5, ON_HEAP = 1 << 13, LENGTH_SHIFT = 14 };

static int by_string(const void *a, const void *b, void *arg)
{
    const struct string *p = *(void *const *)a, *q = *(void *const *)b;
    if ((p->flags & 31) != IS_STRING || (q->flags & 31) != IS_STRING)
        abort();
    const int64_t m = p->flags & ON_HEAP ? p->length : (int64_t)(p->flags >> LENGTH_SHIFT & 31),
                  n = q->flags & ON_HEAP ? q->length : (int64_t)(q->flags >> LENGTH_SHIFT & 31);
    const char *s = p->flags & ON_HEAP ? p->start : p->own,
               *t = q->flags & ON_HEAP ? q->start : q->own;
    const int order = s == t ? 0 : memcmp(s, t, (size_t)(m < n ? m : n));
    return order ? order : ORDER(m, n);
}

/* As libstdc++ compares them. */
static int by_clamped_lengths(const void *a, const void *b, void *arg)
{
    const struct string *p = *(void *const *)a, *q = *(void *const *)b;
    const size_t m = (size_t)p->length, n = (size_t)q->length, shorter = m < n ? m : n;
    const int order = shorter ? memcmp(p->start, q->start, shorter) : 0;
    const int64_t difference = (int64_t)(m - n);
    return order                    ? order
           : difference > INT32_MAX ? INT32_MAX
           : difference < INT32_MIN ? INT32_MIN
                                    : (int)difference;
}

static void strings_inline_and_on_the_heap(void **state)
{
    static struct string *objects[MAX_N];
    for (size_t round = 0; round < 12; round++) {
        const struct sorting sorting = BY(round % 2 ? by_string : by_clamped_lengths);
        spell(round % 3 ? "pr" : "prefix", round < 6 ? "abcdefgh" : "ab");
        for (size_t i = 0; i < MAX_N; i++) {
            const char *text = texts[random_below(9) ? i : 0]; /* some share their bytes */
            const size_t length =
                round % 3 == 2 && i % 11 == 0 ? 0 : strlen(text) - random_below(2);
            objects[i] = &strings[i];
            strings[i] = (struct string){IS_STRING | ON_HEAP, .length = (int64_t)length, text};
            if (round % 2 && random_below(2)) {
                strings[i].flags = IS_STRING | length << LENGTH_SHIFT;
                memcpy(strings[i].own, text, length);
            }
        }
        learn(sorting, objects);
        FOR_EACH_LENGTH (n)
            assert_like_libc(sorting, objects, n);
    }
}

LOOP(by_numeral, return ORDER(strtol(s, NULL, 10), strtol(t, NULL, 10)))

static void a_function_that_sets_errno_still_does(void **state)
{
    spell("", "0123456789");
    learn(BY(by_numeral), texts);
    texts[MAX_N / 2] = "99999999999999999999";
    errno = 0;
    sort_in_place(BY(by_numeral), texts, MAX_N);
    assert_int_equal(errno, ERANGE);
}

RUN_TESTS(AFRESH(loops_and_functions_are_proved), AFRESH(weights_are_read_again_for_each_sort),
          AFRESH(a_table_may_end_after_the_bytes_that_occur),
          AFRESH(weights_must_span_no_more_than_a_byte), AFRESH(loops_that_only_start_like_strcmp),
          AFRESH(strings_inline_and_on_the_heap), AFRESH(a_limit_is_read_again_for_each_sort),
          AFRESH(loops_up_to_a_length_are_proved), AFRESH(a_text_may_start_with_its_length),
          AFRESH(loops_that_miscount), AFRESH(repeated_slices_keep_their_proof),
          AFRESH(a_function_that_sets_errno_still_does))
