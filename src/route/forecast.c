#include "route/forecast.h"

#include "order/read_text.h"

/* The costs are fitted to the benchmark of wasted effort. */
enum {
    /* A level of merges takes half a call an element if the input is in order. At random it takes
     * a whole one, and half a misprediction. */
    RANDOM_LEVEL = 7,
    TEXT_CALL = 2,
    COLLATING_CALL = 12,
    /* The merges of a stretch with what follows it, up to the top of the tree. */
    STRETCH_LEVELS = 3,
    /* A sample of fewer elements would take too many of their calls. */
    SAMPLED_MIN = 100,
    /* Setting up an order and its verification, for all elements together. */
    KEY_SETUP = 100,
    RECORD_COST = 5,
    BYTES_MOVED_PER_UNIT = 12,
    VERIFYING_COST = 2,
    TIE_COST = 14,
    TEXT_ROUND = 18,
    /* Of ties that the comparator breaks by calling a function, which is likely to read text. */
    FURTHER_TEXT_COST = 3 * TEXT_ROUND,
    /* A further round has short groups, each of which costs mispredictions. */
    LATER_ROUND = 26,
    /* Beyond the cache, each level of merges behind pointers waits for memory again. So does each
     * round of texts, so there it changes nothing. */
    CACHED_ELEMENTS = 1 << 17,
};

/* Elements at intervals. Each is compared with its neighbour, and with the next of the sample. */
struct sample {
    size_t count, stride;
};

enum { FEWEST_SAMPLED = 10, MOST_SAMPLED = 40 };

SNQ_INLINE struct sample sample_of(size_t n)
{
    enum { ELEMENTS_EACH = 64 };
    const size_t count = snq_min(snq_max(n / ELEMENTS_EACH, FEWEST_SAMPLED), MOST_SAMPLED);
    return (struct sample){count, (n - 1) / (count + 1)};
}

/* A bit for each of `count` answers. */
struct answers {
    uint64_t positive, negative;
    unsigned count;
};

SNQ_INLINE void note(struct answers *answers, bool is_positive, bool is_negative)
{
    answers->positive += answers->positive + is_positive;
    answers->negative += answers->negative + is_negative;
    answers->count++;
}

/* The answers that send the merge to another side than the one before. */
SNQ_INLINE uint64_t turns_of(const struct answers *answers)
{
    return (answers->positive ^ answers->positive >> 1) &
           ((UINT64_C(1) << (answers->count - 1)) - 1);
}

static unsigned count_of(uint64_t bits)
{
    return (unsigned)__builtin_popcountll(bits);
}

SNQ_INLINE unsigned share(unsigned part, unsigned all)
{
    return (unsigned)snq_min(SNQ_WHOLE * part / all, SNQ_WHOLE);
}

/*
 * At random, two answers in three differ from the one before. Ties make streaks. A comparator that
 * has never said "less" may answer 0 for that, so its zeros are not taken for ties.
 */
SNQ_INLINE unsigned disorder_along(const struct answers *answers)
{
    /* One stray in a sample makes two turns, and may be the only one in the array. */
    const unsigned turns = (unsigned)snq_max(count_of(turns_of(answers)), 2) - 2;
    const unsigned turning = share(3 * turns, 2 * (answers->count - 1) - 6);
    return answers->negative
               ? turning * count_of(answers->positive | answers->negative) / answers->count
               : turning;
}

/* Until it is sampled, what follows a long stretch counts as orderly, and else as random. */
SNQ_INLINE struct snq_forecast after_stretch(size_t n, struct snq_stretch stretch)
{
    /* A stretch that may not be sorted spares only about a quarter of the calls in it. */
    const size_t sorted =
        stretch.length ? stretch.length / (n / SNQ_WHOLE + 1) / (stretch.is_sorted ? 1 : 4) : 0;
    return (struct snq_forecast){stretch.length > n / 3 ? 0 : SNQ_WHOLE,
                                 (uint8_t)(SNQ_WHOLE - sorted)};
}

/* The merges within a stretch are easy to foresee, whatever follows it. */
SNQ_INLINE uint8_t disorder_of_all(size_t of_rest, size_t n, struct snq_stretch stretch)
{
    const size_t merged = stretch.is_sorted ? 0 : stretch.length / (n / SNQ_WHOLE + 1);
    return (uint8_t)(of_rest - of_rest * merged / SNQ_WHOLE);
}

struct snq_forecast snq_forecast_by_asking(const struct snq_call *call, struct snq_stretch stretch)
{
    struct snq_forecast forecast = after_stretch(call->n, stretch);
    if (call->n - stretch.length < SAMPLED_MIN)
        return forecast;
    const struct sample sample = sample_of(call->n - stretch.length);
    const char *const rest = call->base + stretch.length * call->size;
    struct answers near = {0}, far = {0};
    const char *at = rest + snq_sample_position(0, sample.stride) * call->size;
    for (size_t i = 1; i <= sample.count; i++) {
        const char *next = rest + snq_sample_position(i, sample.stride) * call->size;
        const int of_near = snq_ask(&call->comparator, at, at + call->size);
        const int of_far = snq_ask(&call->comparator, at, next);
        note(&near, of_near > 0, of_near < 0);
        note(&far, of_far > 0, of_far < 0);
        at = next;
    }
    /* Disorder of one kind alone, as in a few sorted parts, costs only a few levels. */
    const size_t rarer = snq_min(count_of(near.positive), near.count - count_of(near.positive));
    const size_t local = share(5 * (unsigned)rarer, 2 * near.count), global = disorder_along(&far);
    forecast.disorder = disorder_of_all((4 * snq_min(local, global) + snq_max(local, global)) / 5,
                                        call->n, stretch);
    return forecast;
}

/* Only the turns count, so the sign and the direction of the field do not matter. */
SNQ_INLINE int64_t value_at(const char *at, unsigned bytes, bool is_text)
{
    const uint64_t bits = snq_load_native(at, bytes);
    return (int64_t)(is_text ? __builtin_bswap64(bits) : bits);
}

SNQ_INLINE struct answers along_as(const char *at, size_t step, unsigned pairs, unsigned bytes,
                                   bool is_text)
{
    struct answers answers = {0};
    int64_t before = value_at(at, bytes, is_text);
#pragma GCC unroll 1
    for (unsigned i = 0; i < pairs; i++) {
        const int64_t value = value_at(at += step, bytes, is_text);
        note(&answers, before > value, before < value);
        before = value;
    }
    return answers;
}

enum { FEW_PAIRS = SNQ_FEW - 1, MANY_PAIRS = 11 };

/* There must be more elements from `from` on than `pairs`. */
SNQ_INLINE struct answers along_field(const struct snq_call *call, struct snq_field field,
                                      size_t from, unsigned pairs)
{
    const size_t step = (call->n - from - 1) / pairs * call->size;
    const char *at = call->base + from * call->size + field.offset;
    if (field.encoding == SNQ_NATIVE && field.bytes == 4)
        return along_as(at, step, pairs, 4, false);
    if (field.encoding == SNQ_EXTENDED || (field.encoding == SNQ_NATIVE && field.bytes == 8))
        return along_as(at + field.bytes - 8, step, pairs, 8, false);
    return along_as(at, step, pairs, field.bytes, field.encoding != SNQ_NATIVE);
}

SNQ_INLINE bool has_over(uint64_t bits, unsigned count)
{
    for (; count > 0; count--)
        bits &= bits - 1;
    return bits;
}

/* About one random array in eighty fails this. */
SNQ_INLINE bool is_disorderly(const struct snq_call *call, struct snq_field field, unsigned pairs)
{
    const struct answers far = along_field(call, field, 0, pairs);
    const uint64_t ties = ~(far.positive | far.negative) & ((1U << pairs) - 1);
    return has_over(far.positive, pairs / 4) && has_over(far.negative, pairs / 4) &&
           has_over(turns_of(&far), pairs / 4) && !has_over(ties, pairs / 4);
}

bool snq_is_disorderly(const struct snq_call *call, struct snq_field field)
{
    return call->n > MANY_PAIRS ? is_disorderly(call, field, MANY_PAIRS)
                                : is_disorderly(call, field, FEW_PAIRS);
}

struct snq_forecast snq_forecast_by_field(const struct snq_call *call, struct snq_field field,
                                          struct snq_stretch stretch)
{
    struct snq_forecast forecast = after_stretch(call->n, stretch);
    if (call->n - stretch.length > MANY_PAIRS) {
        const struct answers far = along_field(call, field, stretch.length, MANY_PAIRS);
        forecast.disorder = disorder_of_all(disorder_along(&far), call->n, stretch);
    }
    return forecast;
}

unsigned snq_cost_of_merges(struct snq_forecast forecast, size_t n, enum snq_text_order kind)
{
    /* A short tail is merged in the cache, while a key is fetched for the stretch too. */
    if (forecast.unsorted <= SNQ_WHOLE / 4)
        return STRETCH_LEVELS + 2U * forecast.unsorted;
    const unsigned call = kind == SNQ_STRCOLL   ? COLLATING_CALL
                          : kind                ? TEXT_CALL
                          : n < CACHED_ELEMENTS ? 1
                                                : 2;
    const unsigned level = call * SNQ_WHOLE + (call + RANDOM_LEVEL - 2) * forecast.disorder;
    const unsigned levels = snq_bit_width(n + n / 2) - 1;
    return levels * level * forecast.unsorted / (SNQ_WHOLE * SNQ_WHOLE) +
           STRETCH_LEVELS * call * (SNQ_WHOLE - forecast.unsorted) / SNQ_WHOLE;
}

/* It looks no further than this, so that long texts cost it little. */
enum { FAR_IN_TEXT = 256 };

static size_t agreement(const struct snq_key *key, size_t a, size_t b)
{
    if (snq_is_missing(key, a) || snq_is_missing(key, b))
        return snq_is_missing(key, a) && snq_is_missing(key, b) ? SNQ_TEXTS_TIE : 0;
    /* Texts that agree in their bytes agree in any order that we know. */
    return snq_first_difference(snq_span_of(key, a), snq_span_of(key, b), 0, FAR_IN_TEXT,
                                key->text.order == SNQ_MEMCMP ? SNQ_MEMCMP : SNQ_STRCMP,
                                SNQ_NO_RULES);
}

/*
 * A round reads about six bytes. Neighbours that agree beyond those need another, unless all texts
 * agree that far. Neighbours that tie have been read at least as far as distant ones agree.
 */
static unsigned cost_of_text(const struct snq_call *call, const struct snq_key *key)
{
    enum { ROUND_BYTES = 6, PREFIX_BYTES_PER_UNIT = 4, MAX_LATER_ROUNDS = 3 };
    const struct sample sample = sample_of(call->n);
    size_t common = snq_min(agreement(key, 0, call->n - 1), FAR_IN_TEXT), cost = 0;
    /* memcmp's ties are read to their ends, through any padding. */
    const size_t whole = key->text.order == SNQ_MEMCMP ? snq_min(key->text.limit, FAR_IN_TEXT) : 0;
    const size_t later_round = LATER_ROUND + snq_min(call->size, 128) / BYTES_MOVED_PER_UNIT;
    uint16_t depths[MOST_SAMPLED];
    for (size_t i = 0; i < sample.count; i++) {
        const size_t at = snq_sample_position(i, sample.stride);
        size_t same = agreement(key, at, at + 1);
        if (same == SNQ_TEXTS_TIE) {
            same = agreement(key, at, (at + call->n / 4) % call->n);
            cost += TEXT_ROUND + TIE_COST + whole / PREFIX_BYTES_PER_UNIT;
        }
        depths[i] = (uint16_t)(same == SNQ_TEXTS_TIE ? 0 : same);
        common = snq_min(common, same);
    }
    for (size_t i = 0; i < sample.count; i++) {
        const size_t further = depths[i] - snq_min(depths[i], common);
        cost += TEXT_ROUND + later_round * snq_min(further / ROUND_BYTES, MAX_LATER_ROUNDS);
    }
    cost = cost / sample.count + snq_min(common, 64) / PREFIX_BYTES_PER_UNIT;
    return (unsigned)(key->text.order == SNQ_STRCOLL      ? 3 * cost
                      : key->text.order >= SNQ_STRCASECMP ? cost + cost / 4
                                                          : cost);
}

unsigned snq_cost_of_key(const struct snq_call *call, const struct snq_plan *plan,
                         struct snq_forecast forecast)
{
    const struct snq_key *key = &plan->key;
    if (key->text.order != SNQ_NOT_TEXT)
        return snq_is_random(forecast) ? TEXT_ROUND : cost_of_text(call, key);
    const unsigned setup = (unsigned)(KEY_SETUP / call->n);
    const bool is_field = snq_is_field(key, call->base);
    if (is_field && key->field.bytes == call->size)
        return SNQ_NUMBER_COST + setup;
    const unsigned usual =
        setup + (is_field ? RECORD_COST + (unsigned)snq_min(call->size, 64) / BYTES_MOVED_PER_UNIT
                          : SNQ_FETCHED_COST);
    if (key->origin == SNQ_PROVED && !snq_leaves_ties_open(plan))
        return usual - VERIFYING_COST;
    /* Equal keys are all but always equal bytes. */
    const struct sample sample = sample_of(call->n);
    const unsigned bytes = (unsigned)snq_min(key->field.bytes, 8);
    unsigned tied = 0;
    for (size_t i = 0; i < sample.count; i++) {
        const char *at = snq_row(key, i * sample.stride) + key->field.offset;
        tied += snq_load_native(at, bytes) == snq_load_native(at + key->stride, bytes);
    }
    return usual +
           (plan->calls_on_ties ? FURTHER_TEXT_COST : TIE_COST) * tied / (unsigned)sample.count;
}
