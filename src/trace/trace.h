/* Reads from a comparator's machine code what it orders by: see docs/tracing.md. */
#pragma once

#include "base/layout.h"
#include "merge/merge.h"
#include "plan/archive.h"
#include "verify/conditions.h"

/* A shorter sort uses only direct findings and keys in its elements: see docs/benchmarks.md. */
enum { SNQ_TRACE_MIN = 128 };

/* What stood in the way of a proof. */
enum snq_obstacle {
    SNQ_TRACE_NOT_STOPPED,
    SNQ_TRACE_FOREIGN_CODE, /* outside the readable code of the loaded objects */
    SNQ_TRACE_INSTRUCTION,
    SNQ_TRACE_WRITES,
    SNQ_TRACE_TOO_COMPLEX, /* over a budget, or a value that cannot be followed */
    SNQ_TRACE_NO_KEY,
    SNQ_TRACE_NO_MEMORY,
    SNQ_TRACE_MIXED, /* it uses both elements at once, but not as keys */
    SNQ_TRACE_EFFECT,
    SNQ_TRACE_COLLATION,
    SNQ_TRACE_FLOAT_MODES,
    SNQ_TRACE_RETIRED,
    SNQ_TRACE_MISFITS,
};

/* What the code says about the elements at hand. */
enum snq_certainty {
    SNQ_UNTRACED,    /* nothing yet, so only the merges are sure to be right */
    SNQ_UNFOLLOWED,  /* it shows no key; one may still be guessed */
    SNQ_NO_ORDER,    /* it contradicts itself, or may do so where verification would not see */
    SNQ_FEW_MISFITS, /* likewise, but so few are to blame that most subtrees have none */
    SNQ_LIKELY,
    SNQ_CERTAIN,
};

struct snq_trace_summary {
    uintptr_t stopped_at; /* the instruction, if there was an obstacle */
    uint8_t obstacle;     /* enum snq_obstacle */
    /* The key, if there is one. */
    uint8_t text_order, number, bytes;
    uint8_t hops; /* the pointers or indices followed from the element */
    bool descending;
    bool is_extended; /* it is the leading part of a long double */
};

/* The place of a key that takes few steps to find: `table + hop * scale + distance`. */
struct snq_access {
    uint64_t distance;
    uint32_t offset, scale;
    uint8_t hop_bytes; /* of the pointer or index at that offset; 0 if the key itself is there */
    bool exists, hop_is_signed;
    bool points_to_text; /* the place holds a pointer to the text, and not the text */
};

/* `hop_bytes` repeats the access's, so that a loop can pass it as a constant. */
SNQ_INLINE const char *snq_place_of_key(const struct snq_access *access, uint64_t table,
                                        const char *element, unsigned hop_bytes)
{
    if (!hop_bytes)
        return element + access->offset;
    const uint64_t hop = snq_load_native(element + access->offset, hop_bytes);
    const uint64_t mask = access->hop_is_signed ? UINT64_MAX : UINT64_MAX >> (64 - 8 * hop_bytes);
    return snq_at_address((hop & mask) * access->scale + table + access->distance);
}

/*
 * A number key with its bits at the top of an int64_t has the key's order once it is folded, if
 * negative, and flipped. The limits make sure of the conditions, with a little to spare.
 */
struct snq_scale {
    int64_t fold, flip, least, greatest;
    uint64_t max_span;
};

struct snq_finding {
    struct snq_scale scale;
    struct snq_access access; /* for every element that has a key */
    struct snq_conditions conditions;
    struct snq_trace_summary summary;
    uint64_t text_limit;
    uint8_t certainty, ties, habit; /* enums snq_certainty, snq_ties and snq_habit */
    uint8_t fallback;               /* the certainty if it is of no use for the elements at hand */
    bool has_lengths, has_guards, is_from_loop, calls_on_ties;
    bool has_all_answers; /* the key decides each, on ties too, whatever effects there are */
    bool is_direct;       /* it is certain, and has an access and no guard */
};

/* A number key as a field of its own value, or of the place that its access leads to. */
SNQ_INLINE struct snq_field snq_fetched_field(const struct snq_finding *finding)
{
    const struct snq_trace_summary *key = &finding->summary;
    return (struct snq_field){0, key->bytes, key->number, SNQ_NATIVE, key->descending, true};
}

/* The same as a field of the element, if it lies there. */
SNQ_INLINE struct snq_field snq_field_found(const struct snq_finding *finding)
{
    struct snq_field field = snq_fetched_field(finding);
    if (finding->summary.is_extended)
        field = (struct snq_field){0, 10, SNQ_FLOAT, SNQ_EXTENDED, field.descending, true};
    field.offset = finding->access.offset;
    return field;
}

/* Whether the key is a number in the element. */
SNQ_INLINE bool snq_is_inside(const struct snq_finding *finding)
{
    return finding->access.exists && !finding->access.hop_bytes && !finding->summary.text_order;
}

/* A remembered finding that holds for this call, and the base of its table of keys. */
struct snq_direct {
    const struct snq_archived *record;
    const struct snq_finding *finding;
    uint64_t table;
};

struct snq_trace_request {
    struct snq_subset elements; /* a group of ties, or a whole array without words */
    unsigned level;
    size_t payers;        /* the elements whose sort may pay for a new trace */
    bool only_screens;    /* it wants the certainty, and no keys */
    bool prefers_buckets; /* likewise, if the proof allows route/buckets.h */
    /* The trace sets the rest. */
    struct snq_trace_summary summary;
    const struct snq_archived *record; /* null if there was no room to remember it */
    bool has_only_screened, has_traced, took_a_pass, has_nans;
    bool shows_order;     /* on these elements, the comparator is proved to define one */
    struct snq_plan rest; /* of the key: the lengths of texts, or the last bits of long doubles */
};

#ifdef SNQ_TRACER
#define snq_can_trace() true

/* The newest finding on the comparator's present code, or null. Its facts may have changed. */
const struct snq_finding *snq_last_finding(const struct snq_call *call);

/*
 * Finds the first key on which the requested elements differ. From SNQ_LIKELY up there is a plan,
 * whose key lies in the array or has been fetched into the scratch. Fetched text must be ordered
 * before the next call of the comparator, which may free it.
 */
enum snq_certainty snq_trace(struct snq_trace_request *request, struct snq_plan *plan);

/* The same by the request's record alone, for a part of an array for which that has just held. */
enum snq_certainty snq_fetch_again(struct snq_trace_request *request, struct snq_plan *plan);
#else
#define snq_can_trace() false
#define snq_last_finding(call) ((const struct snq_finding *)NULL)
#define snq_fetch_again(request, plan) SNQ_UNFOLLOWED
#define snq_trace(request, plan) ((void)(request), (void)(plan), SNQ_UNFOLLOWED)
#endif
